-- Legendre expansions of a function of one or two variables.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local interval = require "onda.numerics.interval"

local DEFAULT_TOLERANCE = 1e-13

local Series = class.define {
  name = "series",
  doc = "A function as a Legendre series, or in two variables as a short sum of products of them.",
  summary = function(state)
    local rank = state.y and (" and rank %d"):format(state.rank) or ""
    return ("series of degree %d%s, error about %.1e"):format(state.degree, rank, state.error_estimate)
  end,
  close = function(state) state.handle:close() end,
  fields = {
    { "degree", "integer", doc = "The highest degree, in either variable." },
    { "rank", "integer?", doc = "The number of products, in two variables." },
    { "error_estimate", "number", doc = "The error, relative to the function's largest magnitude." },
  },
}

Series:call {
  doc = "The value at a point of its interval or rectangle: a Lua number if the function was real.",
  args = {
    { "x", api.number, doc = "The first variable." },
    { "y", api.number, optional = true, doc = "The second, if it has one." },
  },
  returns = "number|onda.complex",
  run = function(self, x, y)
    local state = Series:state(self)
    if (y == nil) ~= (state.y == nil) then errors.raise("call this series as %s", y and "s(x)" or "s(x, y)") end
    interval.require_inside("x", x, state.x)
    if not y then return core.series_at(state.handle, x) end
    return core.low_rank_at(state.handle, x, interval.require_inside("y", y, state.y))
  end,
}

Series:method {
  name = "coefficients",
  doc = "In one variable, the coefficients of P₀, P₁, ..., with the interval mapped to (−1, 1) and Pₖ(1) = 1.",
  returns = "(number|onda.complex)[]",
  example = "onda.expand { math.exp, interval = { -1, 1 } }:coefficients()",
  run = function(self)
    local state = Series:state(self)
    if state.y then errors.raise "only a series in one variable has a list of coefficients" end
    return core.series_coefficients(state.handle)
  end,
}

---@param options table
---@return table state
local function expand(options)
  local f, x, y, tolerance = options.f, options.x, options.y, options.tolerance or DEFAULT_TOLERANCE
  local state = { x = options.interval or x, y = y }
  if options.interval and not (x or y) then
    state.handle, state.degree, state.error_estimate = core.series_new(f, options.interval, tolerance)
  elseif x and y and not options.interval then
    state.handle, state.degree, state.error_estimate, state.rank = core.low_rank_new(f, x, y, tolerance)
  else
    errors.raise "expand takes either 'interval', for f(x), or both 'x' and 'y', for f(x, y)"
  end
  if options.tolerance and state.error_estimate > tolerance then
    errors.warn("rounding limits the series to an error of about %.1e, above %g", state.error_estimate, tolerance)
  end
  return state
end

return api.define {
  name = "expand",
  doc = "The shortest series that matches a smooth function. A function that is too rough is an error.",
  options = {
    { "f", api.func, position = 1, required = true, doc = "f(x) or f(x, y), real or complex." },
    { "interval", interval.type, doc = "The range of x, for one variable." },
    { "x", interval.type, doc = "The range of x, for two variables." },
    { "y", interval.type, doc = "The range of y." },
    {
      "tolerance", api.range(1e-16, 0.1),
      doc = "The error, relative to the largest magnitude. By default 1e-13, or the rounding of f if that is more.",
    },
  },
  returns = "series",
  example = "onda.expand { function(x) return math.cos(100 * x) end, interval = { -1, 1 } }.degree",
  run = function(options) return Series:new(expand(options)) end,
}
