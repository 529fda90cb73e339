-- onda.optimize: the parameters at which an objective is locally best.
local adjoint = require "onda.study.adjoint"
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local gradient = require "onda.study.gradient"
local history_plot = require "onda.plot.history"
local solving = require "onda.study.solving"
local task = require "onda.study.task"

---@class onda.DesignState
---@field parameters number[] the best so far
---@field value number
---@field gradient number[]
---@field history number[]
---@field path number[][]
---@field failures integer
---@field maximize boolean
---@field status "converged"|"iterations"|"interrupted"

---@param key string
---@param kind string
---@param doc string
---@return table
local function copied(key, kind, doc)
  return { key, kind, doc = doc, get = function(state) return solving.copy(state[key]) end }
end

local Design = class.define {
  name = "design",
  doc = "The best point that `onda.optimize` found.",
  ---@param state onda.DesignState
  summary = function(state)
    local endings = { converged = "converged", iterations = "out of iterations", interrupted = "interrupted" }
    return ("design of %d parameter%s with the value %.6g, from %.6g; %s after %d trials"):format(#state.parameters,
      #state.parameters == 1 and "" or "s", state.value, state.history[1], endings[state.status],
      #state.history + state.failures)
  end,
  fields = {
    copied("parameters", "number[]", "The best that were tried."),
    { "value", "number", doc = "The objective there." },
    copied("gradient", "number[]", "Its gradient there."),
    copied("history", "number[]", "The objective at each trial that gave one, from the start on."),
    copied("path", "number[][]", "The parameters of those trials."),
    { "failures", "integer", doc = "How many trials gave none, and were stepped back from." },
    { "status", "string", doc = 'Why it stopped: `"converged"`, `"iterations"` or `"interrupted"`.' },
  },
}

local EXAMPLE = [[
local air, glass = onda.material {}, onda.material { n = 1.5 }
local coating = onda.optimize {
  parameters = { 0.15, 1.3 }, lower = { 0.05, 1 }, upper = { 0.3, 1.5 }, iterations = 4,
  scene = function(p)
    return onda.scene {
      wavelength = 1,
      background = onda.stack { air, { p[1], onda.material { n = p[2] } }, glass },
      source = onda.source.plane_wave { angle = -math.pi / 2 },
    }
  end,
  objective = function(solution) return solution:reflectance() end,
}
]]

Design:method {
  name = "plot",
  doc = "A plot of the objective at each trial, and of the best so far.",
  options = history_plot.OPTIONS,
  returns = "plot",
  example = EXAMPLE .. "print(coating:plot())",
  run = function(self, options)
    local state = Design:state(self)
    return history_plot.plot(state.history, state.maximize, options)
  end,
}

---@param options table
---@param key "lower"|"upper"
---@param default number
---@return number[]
local function bounds_of(options, key, default)
  local given, count, bounds = options[key] or default, #options.parameters, {}
  if type(given) == "table" and #given ~= count then
    errors.raise("optimize: '%s' has %d entries, but there are %d parameters", key, #given, count)
  end
  for i, start in ipairs(options.parameters) do
    bounds[i] = type(given) == "table" and given[i] or given
    if key == "lower" and start < bounds[i] or key == "upper" and start > bounds[i] then
      errors.raise("optimize: parameter %d starts at %.12g, beyond its '%s' bound %.12g", i, start, key, bounds[i])
    end
  end
  return bounds
end

---Whether an error came from Ctrl-C. If so that is dealt with, and the script goes on.
---@param raised any
---@return boolean
local function take_interrupt(raised)
  local host = package.loaded["onda.host"]
  if host then return host.forget_interrupt() end
  return type(raised) == "string" and raised:find "interrupted!?$" ~= nil
end

---One run of the optimiser.
---@class onda.DesignGoal: onda.Goal
---@field parameters number[] to start from
---@field iterations integer

---@class onda.Search
---@field goal onda.DesignGoal
---@field state onda.DesignState
---@field sign integer by which the objective is minimised
---@field job onda.Task
---@field first_failure? string
local Search = {}
Search.__index = Search

---@param parameters number[]
---@return number value, number[] gradient both times the sign
function Search:evaluate(parameters)
  local state, most = self.state, self.goal.iterations
  local count = #state.history + state.failures
  self.job:show(("trial %d of %d%s"):format(count + 1, most, state.value and (", best %.6g"):format(state.value) or ""),
    count / most)
  local value, slopes = adjoint.evaluate(self.goal, parameters)
  if not state.value or self.sign * value < self.sign * state.value then
    state.parameters, state.value, state.gradient = parameters, value, slopes
  end
  state.history[#state.history + 1], state.path[#state.history + 1] = value, parameters
  local signed = {}
  for i, slope in ipairs(slopes) do signed[i] = self.sign * slope end
  return self.sign * value, signed
end

---@param parameters number[]
---@return number|false|nil value false for a failure, and nil to stop
---@return number[]? gradient
function Search:try(parameters)
  local state = self.state
  if #state.history + state.failures >= self.goal.iterations then
    state.status = "iterations"
    return nil
  end
  local ok, value, slopes = pcall(self.evaluate, self, parameters)
  if ok then return value, slopes end
  task.pass_on_interrupt(value)
  state.failures, self.first_failure = state.failures + 1, self.first_failure or tostring(value)
  return false
end

---A parameter's range, or else what it takes to change the scene.
---@return number[]
function Search:scales()
  local goal, scales = self.goal, {}
  for i, start in ipairs(self.state.parameters) do
    local range = goal.upper[i] - goal.lower[i]
    scales[i] = range > 0 and range < math.huge and range or adjoint.scale(goal, i)
      or start ~= 0 and math.abs(start) or 1
  end
  return scales
end

---@param value number
---@param slopes number[]
---@return string? warning the first that a trial gave
function Search:run(value, slopes)
  local goal, warning = self.goal, nil
  local _ <close> = errors.hold_warnings(function(format, ...) warning = warning or format:format(...) end)
  local ok, raised = pcall(core.minimize, function(parameters) return self:try(parameters) end, goal.parameters, value,
    slopes, goal.lower, goal.upper, self:scales(), goal.tolerance)
  if not ok and not take_interrupt(raised) then error(raised, 0) end
  if not ok then self.state.status = "interrupted" end
  return warning
end

local BOUND = api.any_of(api.number, api.list(api.type("a number", "number", function(value)
  return math.type(value) and value == value and value or nil
end)))

local OPTIONS = {
  { "lower", BOUND, doc = "The least value of each parameter, or of all. An entry may be `-math.huge`." },
  { "upper", BOUND, doc = "The greatest, likewise. A parameter with equal bounds stays." },
  { "maximize", api.boolean, default = false, doc = "Seek the largest value, not the least." },
  { "iterations", api.integer(1, 1000000), default = 100, doc = "The most trials, each of which costs one gradient." },
}
for i, entry in ipairs(api.declaration_of(gradient).options) do
  table.insert(OPTIONS, i, i == 1 and { entry[1], entry[2], required = true, doc = "Where to start." } or entry)
end

return api.define {
  name = "optimize",
  doc = "Seeks a local optimum of an objective, by limited-memory BFGS on the gradients of `onda.gradient`. It steps \z
    back from a trial that fails, as one that cannot be meshed does. Ctrl-C makes it return the best point so far.",
  options = OPTIONS,
  returns = "design",
  example = EXAMPLE .. "print(coating.value, coating.parameters[1])",
  run = function(goal)
    goal.lower, goal.upper, goal.steps = bounds_of(goal, "lower", -math.huge), bounds_of(goal, "upper", math.huge), {}
    local job <close> = task.begin()
    local state = { history = {}, path = {}, failures = 0, maximize = goal.maximize, status = "converged" }
    local search = setmetatable({ goal = goal, state = state, sign = goal.maximize and -1 or 1, job = job }, Search)
    local warning = search:run(search:evaluate(goal.parameters))
    if warning then errors.warn("in a trial, %s", warning) end
    if state.failures > 0 then
      errors.warn("optimize stepped back from %d trial%s; the first failed with: %s", state.failures,
        state.failures == 1 and "" or "s", search.first_failure)
    end
    if state.status == "interrupted" then errors.warn "optimize was interrupted, and returns its best point so far" end
    return Design:new(state)
  end,
}
