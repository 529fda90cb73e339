-- What tells one sweep's function from another: its text, and the variables that it closes over.
local api = require "onda.schema.api"
local errors = require "onda.schema.errors"

local MOST_ITEMS = 10000

---@param run function
---@return string # its source without spaces, or else its code
local function text_of(run)
  local info = debug.getinfo(run, "S")
  if info.what == "C" then return errors.function_names[run] or "C" end
  local file <close> = info.source:sub(1, 1) == "@" and io.open(info.source:sub(2), "rb") or nil
  if not file then return string.dump(run, true) end
  local lines, number = {}, 0
  for line in file:lines() do
    number = number + 1
    if number >= info.linedefined and number <= info.lastlinedefined then lines[#lines + 1] = line:gsub("%s+", "") end
  end
  local text = table.concat(lines)
  return text:match "function.*end" or text -- its first and last lines may hold the sweep's values too
end

local STEADY = { complex = true, material = true, shape = true, source = true, stack = true, scene = true }

---It cannot see globals, nor what a file holds, and tells Onda's objects apart only as far as they print.
---@param run function
---@return string
return function(run)
  local parts, seen = {}, { [_G] = true }
  local function visit(value)
    local kind = type(value)
    if #parts > MOST_ITEMS or seen[value] then return end
    if kind == "function" then
      seen[value], parts[#parts + 1] = true, errors.function_names[value] or text_of(value)
      for i = 1, errors.function_names[value] and 0 or debug.getinfo(value, "u").nups do
        visit((select(2, debug.getupvalue(value, i))))
      end
    elseif kind == "table" and (getmetatable(value) or api.RESULT) == api.RESULT then
      seen[value] = true
      local keys = {}
      for key in next, value do keys[#keys + 1] = (type(key) == "string" or type(key) == "number") and key or nil end
      table.sort(keys, function(a, b) return type(a) == type(b) and a < b or type(a) < type(b) end)
      for _, key in ipairs(keys) do
        parts[#parts + 1] = tostring(key)
        visit(value[key])
      end
    elseif kind == "number" or kind == "string" or kind == "boolean" then
      parts[#parts + 1] = ("%q"):format(value)
    elseif STEADY[errors.class_name(value) or ""] then
      parts[#parts + 1] = tostring(value)
    end
  end
  visit(run)
  return table.concat(parts, "\n")
end
