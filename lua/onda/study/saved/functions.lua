-- The user's functions, which are saved as series through their values. A file holds no code.
local core = require "onda.core"
local errors = require "onda.schema.errors"
local records = require "onda.study.saved.records"

local functions = {}

local MATERIAL_TILES, SOURCE_TILES = 512, 8192
local PROBES = 9 -- along each side, to learn which entries a tensor has
local DIAGONAL, ENTRIES = { xx = true, yy = true, zz = true }, { "xx", "xy", "yx", "yy", "zz" }
local JET = { "value", "dx", "dy" }

---@class onda.Sampling
---@field box number[] { x0, x1, y0, y1 }
---@field noise number the relative scatter that is put up with

---The results of a function, or nothing where it fails. It may not expect points outside its object.
---@param f function
---@param x number
---@param y number
---@return any ...
local function tried(f, x, y)
  local ok, value, dx, dy = pcall(f, x, y)
  if ok then return value, dx, dy end
  if tostring(value):find "interrupted" then error(value, 0) end
end

---A function that returns tensors as a tensor of functions. One that returns numbers stays as it is.
---@param f function
---@param box number[]
---@return function|table<string, function>
local function by_entries(f, box)
  local entries = {}
  local function add(key)
    entries[key] = function(x, y)
      local value = f(x, y)
      if type(value) ~= "table" then return DIAGONAL[key] and value or 0 end
      return value[key] or key == "yx" and value.xy or not DIAGONAL[key] and 0
    end
  end
  for i = 0, PROBES * PROBES - 1 do
    local s, t = (i % PROBES + 0.5) / PROBES, (i // PROBES + 0.5) / PROBES
    local value = tried(f, box[1] + s * (box[2] - box[1]), box[3] + t * (box[4] - box[3]))
    for key in pairs(type(value) == "table" and value or {}) do add(key) end
  end
  return next(entries) and entries or f
end

---A material's ε or μ: a number, a function, or a tensor of those.
---@param archive userdata
---@param name string
---@param value onda.TensorCoefficient
---@param sampling fun(): onda.Sampling
function functions.put_property(archive, name, value, sampling)
  if type(value) == "function" and not name:find "/[xyz][xyz]$" then value = by_entries(value, sampling().box) end
  if type(value) == "function" then
    local how = sampling()
    local function sample(x, y) return (tried(value, x, y)) end
    core.archive_put_function(archive, name .. "/function", sample, how.box, how.noise, MATERIAL_TILES)
  elseif type(value) == "table" then
    for _, key in ipairs(ENTRIES) do
      if value[key] then functions.put_property(archive, name .. "/" .. key, value[key], sampling) end
    end
  else
    records.put_value(archive, name .. "/value", "complex", value)
  end
end

---@param archive userdata
---@param name string
---@return onda.TensorCoefficient, boolean is_whole
function functions.get_property(archive, name)
  if core.archive_has(archive, name .. "/value") then
    return records.get_value(archive, name .. "/value", "complex"), true
  end
  if core.archive_has(archive, name .. "/function") then
    local f, is_whole = core.archive_get_function(archive, name .. "/function")
    return function(x, y)
      return f(x, y) or errors.raise("it was not smooth enough near (%g, %g) to be saved; solve again for this", x, y)
    end, is_whole
  end
  local tensor, is_whole = {}, true
  for _, key in ipairs(name:find "/[xyz][xyz]$" and {} or ENTRIES) do
    if core.archive_has(archive, name .. "/" .. key) then
      local entry, is_entry_whole = functions.get_property(archive, name .. "/" .. key)
      tensor[key], is_whole = entry, is_whole and is_entry_whole
    end
  end
  return next(tensor) and tensor or records.damaged(name), is_whole
end

---A given incident field. It may be singular at points, but not along lines.
---@param archive userdata
---@param name string
---@param f fun(x: number, y: number): any, any, any
---@param sampling onda.Sampling
function functions.put_field(archive, name, f, sampling)
  for i, part in ipairs(JET) do
    local function sample(x, y) return (select(i, tried(f, x, y))) end
    local group = name .. "/" .. part
    if core.archive_put_function(archive, group, sample, sampling.box, sampling.noise, SOURCE_TILES) > 1e-6 then
      records.refuse "its source's function is too rough or too fine across the domain for a series to follow"
    end
  end
end

---@param archive userdata
---@param name string
---@return fun(x: number, y: number): onda.complex, onda.complex, onda.complex
function functions.get_field(archive, name)
  local parts = {}
  for i, part in ipairs(JET) do parts[i] = core.archive_get_function(archive, name .. "/" .. part) end
  return function(x, y)
    local value, dx, dy = parts[1](x, y), parts[2](x, y), parts[3](x, y)
    if value and dx and dy then return value, dx, dy end
    errors.raise("it was saved only where it is smooth, in and near the domain, and not at (%g, %g)", x, y)
  end
end

return functions
