-- Plots of how a solve went: its estimated error by element, and its residuals.
local colorbar = require "onda.plot.colorbar"
local curves = require "onda.plot.curves"
local figure = require "onda.plot.figure"
local image = require "onda.plot.image"
local mesh_plot = require "onda.plot.mesh"
local options_of = require("onda.plot.options").of

local diagnostics = {}

diagnostics.ERROR_OPTIONS = options_of {
  "range", "colormap", "label", "colorbar", "window", "aspect", "xticks", "yticks",
}

---A mesh, coloured by a value on each element, on a logarithmic scale.
---@param mesh onda.mesh
---@param values number[]
---@param options table checked ERROR_OPTIONS
---@return onda.plot
function diagnostics.errors(mesh, values, options)
  options.scale, options.label = "log", options.label or "Estimated error"
  return mesh_plot.picture(mesh, options, values, colorbar.scale(options, image.survey(values)))
end

diagnostics.CONVERGENCE_OPTIONS = options_of { "aspect", "xticks", "yticks" }

---Residuals against the iteration, from 0.
---@param residuals number[]
---@param options table checked CONVERGENCE_OPTIONS
---@return onda.plot
function diagnostics.convergence(residuals, options)
  local iterations = {}
  for i = 1, #residuals do iterations[i] = i - 1 end
  options[1] = { x = iterations, y = residuals, marker = "circle" }
  options.xlabel, options.ylabel = options.xlabel or "Iteration", options.ylabel or "Relative residual"
  options.xscale, options.yscale = "linear", "log"
  if #residuals < 2 then
    options.xrange, options.yrange = { 0, 1 }, { 0.1, 10 }
    options.title = options.title or "Solved without iterating"
  end
  local content = curves.lines(options)
  content.subject, content.x.is_integer = "convergence", true
  return figure.of(content)
end

return diagnostics
