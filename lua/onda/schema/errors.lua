-- Errors and warnings that point at the scene's line, and the wording that they share.
local core = require "onda.core"

local errors = {}

---@type table<function, string> of the public functions
errors.function_names = {}

core.set_library_folder(debug.getinfo(1, "S").source:match "^(.*[/\\])schema[/\\]" or "@onda/")

---Raises an error at the scene's line.
---@param format string as for string.format
---@param ... any
function errors.raise(format, ...)
  error(core.scene_line() .. format:format(...), 0)
end

local holder ---@type fun(format: string, ...: any)?

---Writes a warning, with the scene's line, to standard error.
---@param format string as for string.format
---@param ... any
function errors.warn(format, ...)
  if holder then return holder(format, ...) end
  io.stderr:write(core.scene_line(), "warning: ", format:format(...), "\n")
end

---Sends warnings to a function instead, for a job that would repeat them.
---@param hold fun(format: string, ...: any)
---@return table guard # for a <close> variable
function errors.hold_warnings(hold)
  local outer = holder
  holder = hold
  return setmetatable({}, { __close = function() holder = outer end })
end

---The class of one of Onda's objects, "complex" included.
---@param value any
---@return string?
function errors.class_name(value)
  local metatable = type(value) == "userdata" and debug.getmetatable(value)
  return metatable and tostring(metatable.__name):match "^onda%.(.*)" or nil
end

---@param noun string
---@return string # the noun after "a" or "an"
function errors.a(noun)
  return (noun:find "^[aeiou]" and "an " or "a ") .. noun
end

---Joins words as "a, b or c".
---@param words string[]
---@param conjunction string
---@return string
function errors.join(words, conjunction)
  if #words < 2 then return words[1] or "" end
  return ("%s %s %s"):format(table.concat(words, ", ", 1, #words - 1), conjunction, words[#words])
end

---A few words for a value, to follow "got".
---@param value any
---@return string
function errors.describe(value)
  local kind, class = type(value), errors.class_name(value)
  if value ~= value then return kind == "number" and "NaN" or tostring(value) end
  if kind == "string" then return ('"%s"'):format(#value > 40 and value:sub(1, 37) .. "..." or value) end
  if kind == "nil" or kind == "number" or kind == "boolean" or class == "complex" then return tostring(value) end
  if errors.function_names[value] then return ("the function %s, not called"):format(errors.function_names[value]) end
  if kind ~= "table" then return errors.a(class or kind) end
  local items = {}
  for key, item in next, value do
    if #items == 4 or key ~= #items + 1 or type(item) == "table" then return "a table" end
    items[key] = errors.describe(item)
  end
  return #items == 0 and "an empty table" or ("{ %s }"):format(table.concat(items, ", "))
end

---The number of insertions, deletions, replacements and swaps of neighbours that turn a into b.
---@param a string
---@param b string
---@return integer
local function edit_distance(a, b)
  local rows = {}
  for i = 0, #a do
    local row = { [0] = i }
    for k = 1, #b do
      local best = k
      if i > 0 then
        local above = rows[i - 1]
        best = math.min(above[k] + 1, row[k - 1] + 1, above[k - 1] + (a:byte(i) == b:byte(k) and 0 or 1))
        if i > 1 and k > 1 and a:byte(i) == b:byte(k - 1) and a:byte(i - 1) == b:byte(k) then
          best = math.min(best, rows[i - 2][k - 2] + 1)
        end
      end
      row[k] = best
    end
    rows[i] = row
  end
  return rows[#a][#b]
end

---The end of a message about an unknown name: the nearest valid one, or else all of them.
---@param name any
---@param valid string[]
---@return string
function errors.suggest(name, valid)
  local given = tostring(name):lower():sub(1, 64)
  local nearest, least = nil, math.min(math.max(2, #given // 3), #given - 1) + 1
  for _, candidate in ipairs(valid) do
    local lower = candidate:lower()
    local distance = edit_distance(given, lower)
    local abbreviates = math.min(#given, #lower) >= 3 and (lower:find(given, 1, true) or given:find(lower, 1, true))
    if abbreviates then distance = math.min(distance, 1.5) end
    if distance < least then nearest, least = candidate, distance end
  end
  if nearest then return ("; did you mean '%s'?"):format(nearest) end
  return #valid > 0 and "; the choices are " .. errors.join(valid, "and") or ""
end

return errors
