-- The declarations, arranged for reading. The help and the reference page are both made from this.
local api = require "onda.schema.api"

local manual = {}

---@param keep fun(declaration: onda.Declaration): boolean
---@return onda.Declaration[] # by name
local function select_declarations(keep)
  local selected = {}
  for _, declaration in ipairs(api.declarations) do
    if keep(declaration) then selected[#selected + 1] = declaration end
  end
  table.sort(selected, function(a, b) return a.name < b.name end)
  return selected
end

---@return onda.Declaration[] # the functions and constants
function manual.functions()
  return select_declarations(function(declaration) return not declaration.class end)
end

---@param class_name string
---@return onda.Declaration[]
function manual.methods(class_name)
  return select_declarations(function(declaration) return declaration.class == class_name end)
end

---@param declaration onda.Declaration
---@return string # such as "onda.shape.circle { center, radius } -> shape"
function manual.heading(declaration)
  local usage = type(declaration.value) == "function" and api.signature(declaration) or declaration.name
  return (declaration.class and "" or "onda.") .. usage .. (declaration.returns and " -> " .. declaration.returns or "")
end

---@param declaration onda.Declaration
---@return string # without the indentation of its source
function manual.example(declaration)
  local text, margin = "\n" .. declaration.example:gsub("%s+$", ""), math.maxinteger
  for spaces in text:gmatch "\n( *)%S" do margin = math.min(margin, #spaces) end
  return text:gsub("\n" .. (" "):rep(margin), "\n"):sub(2)
end

---@param value any
---@return string # as it is written in Lua
local function literal(value)
  if type(value) == "string" then return ("%q"):format(value) end
  if math.type(value) == "float" then return (("%.14g"):format(value):gsub("e([+-])0", "e%1")) end
  local declaration = api.declaration_of(value)
  if declaration then return "onda." .. declaration.name end
  if type(value) ~= "table" then return tostring(value) end
  local items = {}
  for i, item in ipairs(value) do items[i] = literal(item) end
  for _, key in ipairs(api.sorted_keys(value)) do items[#items + 1] = key .. " = " .. literal(value[key]) end
  return items[1] and ("{ %s }"):format(table.concat(items, ", ")) or "{}"
end

---@class onda.Parameter
---@field name string with its path, as "regions[].alpha"
---@field type string
---@field doc string
---@field default? string
---@field required? boolean

---@type fun(rows: onda.Parameter[], name: string, entry: onda.Entry, required?: boolean)
local add_entry

---Adds the documented entries of the tables within a type.
---@param rows onda.Parameter[]
---@param path string
---@param outer onda.Type
local function add_inner(rows, path, outer)
  if outer.item then add_inner(rows, path .. "[]", outer.item) end
  if outer.list then add_inner(rows, path .. "[]", outer.list[2]) end
  for _, alternative in ipairs(outer.alternatives or {}) do add_inner(rows, path, alternative) end
  for _, entry in ipairs(outer.entries or {}) do
    if entry.doc then add_entry(rows, path .. "." .. entry[1], entry, entry.required) end
  end
end

function add_entry(rows, name, entry, required)
  local doc = (entry.doc or ""):gsub("[^.]$", "%0.")
  rows[#rows + 1] = {
    name = name,
    type = entry[2].description,
    doc = doc .. (entry.position and (" Entry %d, without its name."):format(entry.position) or ""),
    default = entry.default ~= nil and literal(entry.default) or nil,
    required = required,
  }
  add_inner(rows, name, entry[2])
end

---The arguments, then the options.
---@param declaration onda.Declaration
---@return onda.Parameter[]
function manual.parameters(declaration)
  local rows, options = {}, declaration.options or {}
  for _, argument in ipairs(declaration.args or {}) do
    add_entry(rows, argument[1], argument, argument.default == nil and not argument.optional)
  end
  if options.list then add_entry(rows, options.list[1] .. "[]", options.list, (options.list.min or 0) > 0) end
  for _, entry in ipairs(options) do add_entry(rows, entry[1], entry, entry.required) end
  return rows
end

return manual
