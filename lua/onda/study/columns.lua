-- Nested values as named columns, and the cells of a CSV file that keep their types.
local core = require "onda.core"
local errors = require "onda.schema.errors"

local columns = {}

---@class onda.Leaf
---@field name string such as `result.peaks[2]`
---@field path (string|number)[] the keys that lead to it
---@field value any anything but a table with entries

local DEEPEST = 32

---@param x number
---@return string # the fewest digits that read back as x; a float has a point or an exponent
function columns.number(x)
  if math.type(x) == "integer" then return ("%d"):format(x) end
  if x - x ~= 0 then return x ~= x and "nan" or x > 0 and "inf" or "-inf" end
  local text
  for digits = 15, 17 do
    text = ("%." .. digits .. "g"):format(x)
    if tonumber(text) == x then break end
  end
  text = text:gsub(",", ".") -- of a locale
  return text:find "[.e]" and text or text .. ".0"
end

---@param text string
---@param class string a pattern for the characters to write as \ddd, besides the backslash and control characters
---@return string
local function escape(text, class)
  return (text:gsub("[\\\0-\31\127" .. class .. "]", function(c) return ("\\%03d"):format(c:byte()) end))
end

---@param text string
---@return string
local function unescape(text)
  return (text:gsub("\\([012]%d%d)", function(code) return string.char(tonumber(code) % 256) end))
end

---@param key string|number
---@return string
local function step_name(key)
  if type(key) == "number" then return ("[%s]"):format(columns.number(key)) end
  return key:find "^[A-Za-z_][A-Za-z0-9_]*$" and "." .. key or ("['%s']"):format(escape(key, "'"))
end

---@param a string|number
---@param b string|number
---@return boolean
local function precedes(a, b)
  if type(a) ~= type(b) then return type(a) == "number" end
  return a < b
end

---@param value any
---@param root string the name of the whole
---@return onda.Leaf[] # in the order of their keys
function columns.leaves(value, root)
  local leaves = {}
  local function visit(item, name, path)
    if type(item) ~= "table" or next(item) == nil then
      leaves[#leaves + 1] = { name = name, path = path, value = item }
      return
    end
    if #path == DEEPEST then errors.raise("'%s' holds itself, or is more than %d tables deep", root, DEEPEST) end
    local keys = {}
    for key in next, item do
      if type(key) ~= "string" and not (type(key) == "number" and key - key == 0) then
        errors.raise("'%s' has %s for a key; keys must be strings or finite numbers", name, errors.describe(key))
      end
      keys[#keys + 1] = key
    end
    table.sort(keys, precedes)
    for _, key in ipairs(keys) do
      local longer = { table.unpack(path) }
      longer[#longer + 1] = key
      visit(rawget(item, key), name .. step_name(key), longer)
    end
  end
  if value ~= nil then visit(value, root, {}) end
  return leaves
end

---@param name string as `leaves` gives it
---@return string? root, (string|number)[]? path # nil if it is no such name
function columns.path_of(name)
  local root, at = name:match "^(%a+)()"
  local path = {}
  while root and at <= #name do
    local key, after = name:match("^%.([A-Za-z_][A-Za-z0-9_]*)()", at)
    if not key then
      key, after = name:match("^%['([^']*)'%]()", at)
      key = key and unescape(key)
    end
    if not key then
      key, after = name:match("^%[([-+%d.e]+)%]()", at)
      key = key and tonumber(key)
    end
    if not key then return nil end
    path[#path + 1], at = key, after
  end
  return root, path
end

---Sets a leaf.
---@param whole any nil at first
---@param path (string|number)[]
---@param value any
---@return any whole
function columns.put(whole, path, value)
  local holder = { whole }
  local inner = holder
  local key = 1 ---@type string|number
  for _, next_key in ipairs(path) do
    if type(inner[key]) ~= "table" then inner[key] = {} end
    inner, key = inner[key], next_key
  end
  inner[key] = value
  return holder[1]
end

local WORDS = { ["true"] = true, ["false"] = false, inf = math.huge, ["-inf"] = -math.huge, nan = 0 / 0 }
local MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"

---Whether a spreadsheet, or `columns.value`, would take it for anything but this text.
---@param text string
---@return boolean
local function needs_mark(text)
  local lower = text:lower()
  if not text:find "^[A-Za-z]" or text:find "[\0-\31\127]" or WORDS[lower] ~= nil then return true end
  return text:find "%d" ~= nil and MONTHS:find("%f[%a]" .. (lower:match "^%a%a%a" or "none")) ~= nil
end

---@param value number|string|boolean|table a leaf that is not complex
---@return string # the text of its cell. An apostrophe marks text that a spreadsheet would compute or convert.
function columns.cell(value)
  if type(value) == "number" then return columns.number(value) end
  if type(value) == "string" then return needs_mark(value) and "'" .. escape(value, "") or value end
  return type(value) == "table" and "{}" or tostring(value)
end

---@param cell string not empty
---@return any # nil if `columns.cell` writes no such text
function columns.value(cell)
  if cell:sub(1, 1) == "'" then return unescape(cell:sub(2)) end
  if WORDS[cell:lower()] ~= nil then return WORDS[cell:lower()] end
  if cell:find "^[A-Za-z]" then return cell end
  return cell == "{}" and {} or cell:find "^[-+.%d][-+.%deE]*$" and tonumber(cell) or nil
end

---@param cells string[] with no line break
---@return string # a line of CSV, with its end
function columns.line(cells)
  local quoted = {}
  for i, cell in ipairs(cells) do
    quoted[i] = cell:find "[,;\" ]" and '"' .. cell:gsub('"', '""') .. '"' or cell
  end
  return table.concat(quoted, ",") .. "\n"
end

---@param line string of CSV, without its end
---@return string[]? # nil if its quotes do not match
function columns.split(line)
  local cells, at = {}, 1
  repeat
    local cell
    if line:sub(at, at) == '"' then
      local start = at
      while line:sub(at, at) == '"' do
        at = line:match('^"[^"]*"()', at)
        if not at then return nil end
      end
      cell = line:sub(start + 1, at - 2):gsub('""', '"')
    else
      cell, at = line:match("^([^,]*)()", at)
    end
    if at <= #line and line:sub(at, at) ~= "," then return nil end
    cells[#cells + 1], at = cell, at + 1
  until at > #line + 1
  return cells
end

---Adds a value's columns to two lists. A complex number takes two, `re(name)` and `im(name)`.
---@param value any
---@param root string
---@param names string[]
---@param cells string[]
function columns.spread(value, root, names, cells)
  for _, leaf in ipairs(columns.leaves(value, root)) do
    local kind, count = type(leaf.value), #names
    if errors.class_name(leaf.value) == "complex" then
      names[count + 1], names[count + 2] = ("re(%s)"):format(leaf.name), ("im(%s)"):format(leaf.name)
      cells[count + 1], cells[count + 2] = columns.number(leaf.value.re), columns.number(leaf.value.im)
    elseif kind == "userdata" or kind == "function" or kind == "thread" then
      errors.raise("sweep: '%s' is %s, but only numbers, complex numbers, strings, booleans and tables of them can \z
        be kept", leaf.name, errors.describe(leaf.value))
    else
      names[count + 1], cells[count + 1] = leaf.name, columns.cell(leaf.value)
    end
  end
end

---The reverse of `spread`.
---@param names string[]
---@param cells string[] an empty or missing one has no value
---@param first integer the column to start from
---@return table<string, any>? values, string? fault # by root
function columns.gather(names, cells, first)
  local values, real_parts = {}, {}
  for i = first, #cells do
    if cells[i] ~= "" then
      local part, name = (names[i] or ""):match "^(%a%a)%((.*)%)$"
      local root, path = columns.path_of(name or names[i] or "")
      local value = columns.value(cells[i])
      if not (root and path) then return nil, ("column %d has no name that a sweep gives"):format(i) end
      if value == nil or part and type(value) ~= "number" or part == "im" and not real_parts[name] then
        return nil, ("its '%s' is %s"):format(names[i], errors.describe(cells[i]))
      end
      if part == "re" then
        real_parts[name] = value
      else
        values[root] = columns.put(values[root], path, part and core.complex(real_parts[name], value) or value)
        real_parts[name or ""] = nil
      end
    end
  end
  if next(real_parts) then return nil, ("its 'im(%s)' is missing"):format((next(real_parts))) end
  return values
end

return columns
