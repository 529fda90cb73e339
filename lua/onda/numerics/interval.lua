-- The intervals that series and one-dimensional solutions live on.
local api = require "onda.schema.api"
local errors = require "onda.schema.errors"

local interval = {}

---@param ends [number, number]
---@return number # the size of its coordinates
local function reach(ends)
  return math.max(math.abs(ends[1] + 0.0), math.abs(ends[2] + 0.0))
end

-- An interval with room for a grid of distinct points.
interval.type = api.where(
  api.interval,
  "an interval { a, b } with a < b, ends that differ within ten digits, and a size from 1e-100 to 1e100",
  function(ends) return ends[2] - (ends[1] + 0.0) >= math.max(1e-10 * reach(ends), 1e-100) and reach(ends) <= 1e100 end
)

---Raises unless the value is in the interval, give or take rounding.
---@param name string of the variable
---@param value number
---@param ends [number, number]
---@return number value
function interval.require_inside(name, value, ends)
  local beyond = math.max(ends[1] - value, value - ends[2])
  if beyond > 0 and beyond > 1e-14 * reach(ends) then
    errors.raise("%s = %.15g is outside the interval from %.15g to %.15g", name, value, ends[1], ends[2])
  end
  return value
end

return interval
