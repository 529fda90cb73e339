-- The plot of an optimisation's progress.
local curves = require "onda.plot.curves"
local figure = require "onda.plot.figure"
local options_of = require("onda.plot.options").of

local history = {}

history.OPTIONS = options_of { "aspect", "xticks", "yticks" }

---On a logarithmic scale if positive values span two decades.
---@param values number[] of the objective, at each trial
---@param maximize boolean
---@param options table checked OPTIONS
---@return onda.plot
function history.plot(values, maximize, options)
  local trials, best, least, most = {}, {}, math.huge, -math.huge
  for i, value in ipairs(values) do
    least, most = math.min(least, value), math.max(most, value)
    trials[i], best[i] = i, maximize and most or least
  end
  options[1] = { x = trials, y = best, label = "Best so far" }
  options[2] = { x = trials, y = values, label = "Trial", marker = "circle", dash = "none" }
  options.xlabel, options.ylabel = options.xlabel or "Trial", options.ylabel or "Objective"
  options.xscale, options.yscale = "linear", not maximize and least > 0 and most > 100 * least and "log" or "linear"
  options.xrange = { 0, #values + 1 }
  local content = curves.lines(options)
  content.subject, content.x.is_integer = "history", true
  return figure.of(content)
end

return history
