-- Small tables in a saved file. Each is a group, with a dataset for each of its entries.
local core = require "onda.core"
local errors = require "onda.schema.errors"

local records = {}

---By key: "integer", "real", "finite", "complex", "text" or "boolean", with "[]" after it for a list; or a layout.
---@alias onda.RecordLayout table<string, string|table>

---Raises, so that nothing is ever saved in part.
---@param format string
---@param ... any
function records.refuse(format, ...)
  errors.raise("this solution cannot be saved: %s", format:format(...))
end

---@param name string
function records.damaged(name)
  errors.raise("it is damaged, at /%s", name)
end

---@param kind string
---@return string type, integer? columns
local function storage_of(kind)
  local item = kind:match "^%a+"
  return item == "boolean" and "integer" or item, kind:find "%[" and 0 or nil
end

---@param archive userdata
---@param name string
---@param kind string
---@param value any
function records.put_value(archive, name, kind, value)
  local item, columns = storage_of(kind)
  core.archive_put(archive, name, item, columns, kind == "boolean" and (value and 1 or 0) or value)
end

---@param archive userdata
---@param name string
---@param kind string
---@return any
function records.get_value(archive, name, kind)
  local value = core.archive_get(archive, name, storage_of(kind))
  if kind == "boolean" then return value ~= 0 end
  return value
end

---@param map table
---@return string[]
local function sorted_keys(map)
  local keys = {}
  for key in pairs(map) do keys[#keys + 1] = key end
  table.sort(keys)
  return keys
end

---@param archive userdata
---@param group string
---@param layout onda.RecordLayout
---@param record table any entry may be missing, but none may be unknown
function records.put(archive, group, layout, record)
  for _, key in ipairs(sorted_keys(record)) do
    local kind, name = layout[key], group .. "/" .. key
    if not kind then
      records.refuse("the format has no place for the '%s' of its %s", key, group:match "(%a+)[/%d]*$")
    end
    local put = type(kind) == "table" and records.put or records.put_value
    put(archive, name, kind, record[key])
  end
end

---@param archive userdata
---@param group string
---@param layout onda.RecordLayout
---@return table
function records.get(archive, group, layout)
  local record = {}
  for key, kind in pairs(layout) do
    local get, name = type(kind) == "table" and records.get or records.get_value, group .. "/" .. key
    if core.archive_has(archive, name) then record[key] = get(archive, name, kind) end
  end
  return record
end

---Its items are the groups 1, 2 and so on.
---@generic T
---@param archive userdata
---@param group string
---@param list T[]
---@param put fun(name: string, item: T, index: integer)
function records.put_list(archive, group, list, put)
  records.put_value(archive, group .. "/count", "integer", #list)
  for i, item in ipairs(list) do put(group .. "/" .. i, item, i) end
end

---@generic T
---@param archive userdata
---@param group string
---@param get fun(name: string): T
---@return T[]
function records.get_list(archive, group, get)
  local list = {}
  for i = 1, records.get_value(archive, group .. "/count", "integer") do
    if not core.archive_has(archive, group .. "/" .. i) then records.damaged(group .. "/count") end
    list[i] = get(group .. "/" .. i)
  end
  return list
end

return records
