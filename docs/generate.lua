-- Usage: onda docs/generate.lua reference|definitions
-- Prints the reference page, or the definitions for LuaLS, from the declarations in lua/onda.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local manual = require "onda.schema.manual"

-- Each section takes the functions under these names, then these classes. The last takes what is left.
local SECTIONS = {
  { "Numbers", { "complex", "j", "math", "expand" }, { "series" } },
  { "Shapes", { "shape" }, { "shape" } },
  { "Meshes", { "mesh" }, { "mesh" } },
  { "General problems", { "pde", "ode" }, { "pde", "ode", "ode_solution", "ode_field" } },
  {
    "Scattering scenes", { "scene", "material", "stack", "source", "pml" },
    { "scene", "system", "material", "stack", "source", "pml" },
  },
  { "Solvers", { "solver" }, { "solver" } },
  { "Results", {}, { "solution", "field" } },
  { "Exact solutions", { "exact" }, { "exact_solution", "exact_field" } },
  { "Figures", { "plot" }, { "plot" } },
  { "Other", {}, {} },
}

---@param format string
---@param ... any
local function emit(format, ...)
  io.write(format:format(...), "\n")
end

---@param text? string
---@return string # on one line
local function flatten(text)
  return ((text or ""):gsub("%s+", " "):match "^ ?(.-) ?$")
end

---@param header string[]
---@param rows string[][]
local function emit_table(header, rows)
  if #rows == 0 then return end
  emit("| %s |\n|%s", table.concat(header, " | "), (" --- |"):rep(#header))
  for _, row in ipairs(rows) do
    for i, cell in ipairs(row) do row[i] = flatten(cell):gsub("|", "\\|") end
    emit("| %s |", table.concat(row, " | "))
  end
  emit ""
end

---@param declaration onda.Declaration
local function emit_entry(declaration)
  local name = declaration.name == declaration.class and api.signature(declaration) or declaration.name
  emit("### %s%s\n", declaration.class and "" or "onda.", name)
  emit("`%s`\n\n%s\n", manual.heading(declaration), flatten(declaration.doc))
  local rows = {}
  for i, parameter in ipairs(manual.parameters(declaration)) do
    local default = parameter.required and "required" or parameter.default and ("`%s`"):format(parameter.default) or ""
    rows[i] = { ("`%s`"):format(parameter.name), parameter.type, default, parameter.doc }
  end
  emit_table({ "Name", "Type", "Default", "Meaning" }, rows)
  if declaration.example then emit("```lua\n%s\n```\n", manual.example(declaration)) end
end

---@param described onda.Class
local function emit_class(described)
  emit("### The %s object\n\n%s\n", described.name, flatten(described.doc))
  local rows = {}
  for i, field in ipairs(described.fields) do rows[i] = { ("`%s`"):format(field[1]), field[2], field.doc or "" } end
  emit_table({ "Field", "Type", "Meaning" }, rows)
  for _, method in ipairs(manual.methods(described.name)) do emit_entry(method) end
end

local function reference()
  emit "# Reference\n"
  emit "`make reference` generates this page from the declarations that check the arguments."
  emit "In the REPL, `?NAME` shows the same text.\n"
  local section_of, placed = {}, {}
  for _, section in ipairs(SECTIONS) do
    emit("- [%s](#%s)", section[1], section[1]:lower():gsub(" ", "-"))
    for _, name in ipairs(section[2]) do section_of[name] = section end
    for _, name in ipairs(section[3]) do placed[name] = true end
  end
  emit ""
  local other = SECTIONS[#SECTIONS]
  for _, name in ipairs(api.sorted_keys(class.all)) do
    if not placed[name] then table.insert(other[3], name) end
  end
  for _, section in ipairs(SECTIONS) do
    emit("## %s\n", section[1])
    for _, declaration in ipairs(manual.functions()) do
      if (section_of[declaration.name:match "^[^.]*"] or other) == section then emit_entry(declaration) end
    end
    for _, name in ipairs(section[3]) do
      if class.all[name] then emit_class(class.all[name]) end
    end
  end
end

---@param text string types, where a class goes by its short name
---@return string
local function qualified(text)
  return (text:gsub("[%w_.]+", function(name) return (class.all[name] or name == "complex") and "onda." .. name end))
end

---@param entries onda.Entry[]|{ list: onda.Entry? }
---@param name string of the class
local function define_options(entries, name)
  emit("---@class %s", name)
  for _, entry in ipairs(entries) do
    local key = entry.position and ("[%d]"):format(entry.position) or entry[1]
    local optional = (entry.position or not entry.required) and "?" or ""
    emit("---@field %s%s %s # %s", key, optional, entry[2].annotation, flatten(entry.doc))
  end
  if entries.list then emit("---@field [integer] %s # %s", entries.list[2].annotation, flatten(entries.list.doc)) end
  emit ""
end

---@param declaration onda.Declaration
---@return string # the class of its options
local function options_class(declaration)
  return ("onda.%s.options"):format(declaration.name:gsub(":", "."))
end

---@param declaration onda.Declaration
---@return [string, string, string][] # name, with "?" if optional; type; doc
local function typed_parameters(declaration)
  local list = {}
  for i, argument in ipairs(declaration.args or {}) do
    local optional = (argument.optional or argument.default ~= nil) and "?" or ""
    list[i] = { argument[1] .. optional, argument[2].annotation, flatten(argument.doc) }
  end
  if declaration.options then
    local optional = api.record(declaration.options).check {} and "?" or ""
    list[#list + 1] = { "options" .. optional, options_class(declaration), "" }
  end
  return list
end

---@param declaration? onda.Declaration what calling the table or object does
local function define_call(declaration)
  if not declaration then return end
  local list = typed_parameters(declaration)
  for i, parameter in ipairs(list) do list[i] = parameter[1] .. ": " .. parameter[2] end
  emit("---@overload fun(%s): %s", table.concat(list, ", "), qualified(declaration.returns or "nil"))
end

---@param declaration onda.Declaration
---@param target string where it is stored
local function define_member(declaration, target)
  emit("---%s", flatten(declaration.doc))
  if type(declaration.value) ~= "function" then
    local annotation = declaration.returns or require("onda.schema.errors").class_name(declaration.value)
    return emit("---@type %s\n%s = nil\n", qualified(annotation or "any"), target)
  end
  local names = {}
  for i, parameter in ipairs(typed_parameters(declaration)) do
    emit("---@param %s %s%s", parameter[1], parameter[2], parameter[3] ~= "" and " # " .. parameter[3] or "")
    names[i] = parameter[1]:match "[^?]*"
  end
  if declaration.returns then emit("---@return %s", qualified(declaration.returns)) end
  emit("function %s(%s) end\n", target, table.concat(names, ", "))
end

---@param defined onda.Class
local function define_class(defined)
  local variable = defined.name:gsub("%W", "_") .. "_object"
  emit("---%s\n---@class onda.%s", flatten(defined.doc), defined.name)
  for _, field in ipairs(defined.fields) do
    emit("---@field %s %s # %s", field[1], qualified(field[2]), flatten(field.doc))
  end
  for _, event in ipairs { "band", "bor", "sub" } do
    if defined.operators["__" .. event] then emit("---@operator %s: onda.%s", event, defined.name) end
  end
  if defined.operators.__len then emit "---@operator len: integer" end
  define_call(defined.call_declaration)
  emit("local %s = {}\n", variable)
  for _, method in ipairs(manual.methods(defined.name)) do
    if method.name ~= defined.name then define_member(method, variable .. method.name:match ":.*") end
  end
end

local function define_complex()
  emit "---@class onda.complex\n---@field re number\n---@field im number"
  emit "---@field abs fun(self): number\n---@field arg fun(self): number\n---@field conj fun(self): onda.complex"
  for _, event in ipairs { "add", "sub", "mul", "div", "pow" } do
    emit("---@operator %s(number|onda.complex): onda.complex", event)
  end
  emit "---@operator unm: onda.complex\n"
end

local function definitions()
  emit "---@meta\n-- For editors (LuaLS); never run. `make reference` generates it from the declarations.\n"
  emit "---@class onda\nonda = {}\n"
  define_complex()
  local namespaces = {}
  for members, name in pairs(api.namespaces) do namespaces[name] = members end
  for _, name in ipairs(api.sorted_keys(namespaces)) do
    if name ~= "onda" then
      emit("---@class %s.module", name)
      define_call(api.declaration_of(namespaces[name]))
      emit("%s = {}\n", name)
    end
  end
  for _, declaration in ipairs(manual.functions()) do
    if declaration.options then define_options(declaration.options, options_class(declaration)) end
    if not namespaces["onda." .. declaration.name] then define_member(declaration, "onda." .. declaration.name) end
  end
  for _, name in ipairs(api.sorted_keys(class.all)) do
    for _, method in ipairs(manual.methods(name)) do
      if method.options then define_options(method.options, options_class(method)) end
    end
    define_class(class.all[name])
  end
  emit "return onda"
end

local generators = { reference = reference, definitions = definitions }
assert(generators[arg[1]], "usage: onda docs/generate.lua reference|definitions")()
