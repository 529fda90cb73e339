-- Pictures of vector fields.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local colors = require "onda.plot.colors"
local errors = require "onda.schema.errors"
local field_plot = require "onda.plot.field"
local figure = require "onda.plot.figure"
local flow = require "onda.plot.flow"
local panel = require "onda.plot.panel"
local shared_options = require "onda.plot.options"

local Vector = class.named "vector_field"

Vector:method {
  name = "plot",
  doc = "A picture of the magnitude: for a plane wave, over that wave's own, as in |E|/|E₀|. The flow of power has \z
    arrows too. The colour range leaves out the tips of corners, where the field is infinite.",
  options = field_plot.options {
    { "part", api.enum { "abs", "intensity" }, default = "abs", doc = "The magnitude, or its square." },
    { "scale", shared_options.scale, default = "linear", doc = "The colour scale." },
    { "relative", api.boolean, doc = "Divide by the incident wave's; by default, if the source is one plane wave." },
    { "arrows", api.boolean, doc = "Show its direction in the plane, at time 0; by default, for the flow of power." },
  },
  returns = "plot",
  example = [[
local plot = onda.scene {
  wavelength = 500,
  polarization = "TE",
  objects = { { onda.shape.circle { radius = 30 }, onda.material { eps = -3 - onda.j } } },
  source = onda.source.plane_wave { angle = 0 },
}:solve { tolerance = 1e-3 }.e:plot()]],
  run = function(self, options)
    local state = Vector:state(self)
    if options.relative and not state.incident then
      errors.raise "vector_field:plot: 'relative' needs a scene that one plane wave lights"
    end
    options.rotation = 1
    if state.incident and options.relative ~= false then
      local symbol, power = state.symbol, options.part == "intensity" and "^2" or ""
      options.label = options.label or ("$|\\mathbf{%s}|%s/|\\mathbf{%s}_0|%s$"):format(symbol, power, symbol, power)
      options.rotation = 1 / state.incident
    end
    local plot = field_plot.plot(self.magnitude, options)
    if not (options.arrows or options.arrows == nil and state.name == "poynting") then return plot end
    local content = figure.panel_of(plot, "")
    local wanted = { of = self, time = 0, count = flow.COUNT, color = colors.ink_on(content.scale.colormap) }
    return figure.of(panel.with(content,
      { annotations = { last = flow.annotation(wanted, content, not options.arrows) } }))
  end,
}
