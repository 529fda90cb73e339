-- The boundary value problem in one dimension.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local interval = require "onda.numerics.interval"

local Field = class.define {
  name = "ode_field",
  doc = "The solution of a problem in one dimension, as a function.",
  summary = function(state) return ("field from %g to %g"):format(state.ends[1], state.ends[2]) end,
}

local POSITION = { { "x", api.number, doc = "A point of the interval." } }

---@param field userdata
---@param x number
---@param slope boolean
---@return onda.complex
local function evaluate(field, x, slope)
  local state = Field:state(field)
  return core.ode_at(state.handle, interval.require_inside("x", x, state.ends), slope)
end

Field:call {
  doc = "u(x).",
  args = POSITION,
  returns = "complex",
  run = function(self, x) return evaluate(self, x, false) end,
}

Field:method {
  name = "gradient",
  doc = "du/dx; at a break, from the right.",
  args = POSITION,
  returns = "complex",
  run = function(self, x) return evaluate(self, x, true) end,
}

local Solution = class.define {
  name = "ode_solution",
  doc = "The result of solving a problem in one dimension.",
  summary = function(state)
    return ("solution with %d unknowns, error about %.1e"):format(state.stats.unknowns, state.error_estimate)
  end,
  close = function(state) state.handle:close() end,
  fields = {
    { "field", "ode_field", doc = "u." },
    { "error_estimate", "number", doc = "The error in u, relative to its largest magnitude." },
    { "stats", "table", doc = "`elements`, `unknowns`, `bandwidth` and `seconds`." },
  },
}

local Problem = class.define {
  name = "ode",
  doc = "A boundary value problem on an interval.",
  summary = function(state) return ("ode from %g to %g"):format(state.interval[1], state.interval[2]) end,
}

---@param condition { dirichlet: any, gamma: any, q: any }
---@return number|onda.complex|false gamma, number|onda.complex value
local function unpack_end(condition)
  if condition.dirichlet then return false, condition.dirichlet end
  return condition.gamma or 0, condition.q or 0
end

Problem:method {
  name = "solve",
  doc = "Chooses elements and degrees, and solves. It warns if it cannot reach the tolerance.",
  options = {
    { "tolerance", api.range(1e-15, 0.1), default = 1e-6, doc = "The error in u, relative to its largest magnitude." },
  },
  returns = "ode_solution",
  run = function(self, options)
    local problem, start = Problem:state(self), core.seconds()
    local gamma, value = unpack_end(problem.left)
    local handle, stats, estimate, place = core.ode_solve(
      problem.alpha, problem.beta, problem.f, problem.points, options.tolerance, gamma, value, unpack_end(problem.right)
    )
    stats.seconds = core.seconds() - start
    if estimate > options.tolerance then
      local text = "the error is about %.1e, above the tolerance of %g, from rounding or a singularity (see x = %.6g)"
      errors.warn(text, estimate, options.tolerance, place)
    end
    local field = Field:new { handle = handle, ends = problem.interval }
    return Solution:new { handle = handle, field = field, error_estimate = estimate, stats = stats }
  end,
}

---@param ends [number, number]
---@param breaks number[]
---@return number[] # the ends and the distinct breaks, ascending
local function ascending_points(ends, breaks)
  local points = { ends[1] }
  table.sort(breaks)
  for _, x in ipairs(breaks) do
    interval.require_inside("ode: the entry of 'breaks' at x", x, ends)
    if math.min(x - points[#points], ends[2] - x) > 1e-30 * (ends[2] - ends[1]) then points[#points + 1] = x end
  end
  points[#points + 1] = ends[2]
  return points
end

local COEFFICIENT = api.any_of(api.complex, api.callback "x")

local END = api.where(
  api.record {
    { "gamma", api.complex, position = 1, doc = "γ in n·α du/dx + γu = q, with n the outward normal. 0 by default." },
    { "q", api.complex, position = 2, doc = "0 by default." },
    { "dirichlet", api.complex, doc = "The value of u." },
  },
  "either { dirichlet = p } or { gamma = g, q = q }",
  function(given) return not (given.dirichlet and (given.gamma or given.q)) end
)

return api.define {
  name = "ode",
  doc = "The problem −(αu′)′ + βu = f on an interval.",
  options = {
    { "interval", interval.type, required = true, doc = "The domain." },
    { "alpha", COEFFICIENT, default = 1, doc = "α." },
    { "beta", COEFFICIENT, default = 0, doc = "β." },
    { "f", COEFFICIENT, default = 0, doc = "The source." },
    {
      "breaks", api.list(api.number), default = {},
      doc = "Known discontinuities. Others are found, but a feature under 1/1000 of the interval can be missed.",
    },
    { "left", END, default = {}, doc = "The condition at the left end. Zero flux by default." },
    { "right", END, default = {}, doc = "The condition at the right end." },
  },
  returns = "ode",
  example = "onda.ode { interval = { 0, 1 }, beta = -100, left = { dirichlet = 1 } }:solve().field(0.5)",
  run = function(options)
    options.points = ascending_points(options.interval, options.breaks)
    return Problem:new(options)
  end,
}
