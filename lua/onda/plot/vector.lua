-- Pictures of vector fields.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local errors = require "onda.schema.errors"
local field_plot = require "onda.plot.field"
local shared_options = require "onda.plot.options"

local Vector = class.named "vector_field"

local ARROWS = 17 -- along the longer side of a picture

---Arrows on a grid, whose lengths go as the root of the flow.
---@param flow onda.vector_field
---@param page onda.Page
---@param view onda.View
---@param ink integer
local function draw_flow(flow, page, view, ink)
  local step = math.max(view.width, view.height) / ARROWS
  local columns, rows = math.max(1, view.width // step), math.max(1, view.height // step)
  local along_x, along_y, arrows, sizes = flow.x, flow.y, {}, {}
  for i = 0, columns * rows - 1 do
    local x = view[1] + (view[2] - view[1]) * (i % columns + 0.5) / columns
    local y = view[3] + (view[4] - view[3]) * (i // columns + 0.5) / rows
    local sx, sy = along_x(x, y), along_y(x, y)
    local size = math.sqrt(sx * sx + sy * sy)
    if size > 0 and size < math.huge then
      local angle = math.atan(-sy * view.height / (view[4] - view[3]), sx * view.width / (view[2] - view[1]))
      arrows[#arrows + 1], sizes[#sizes + 1] = { size = size, angle = angle, view.point(x, y) }, size
    end
  end
  table.sort(sizes)
  for _, arrow in ipairs(arrows) do
    local half = 0.4 * step * math.sqrt(math.min(1, arrow.size / sizes[math.ceil(0.9 * #sizes)]))
    local dx, dy = half * math.cos(arrow.angle), half * math.sin(arrow.angle)
    local x, y = arrow[1] + dx, arrow[2] + dy
    page:polyline { x - 2 * dx, y - 2 * dy, x, y }
    local back_x, back_y = x - 0.6 * dx, y - 0.6 * dy
    page:polyline { back_x - 0.3 * dy, back_y + 0.3 * dx, x, y, back_x + 0.3 * dy, back_y - 0.3 * dx }
  end
  page:stroke(ink, page.style.axis_width)
end

Vector:method {
  name = "plot",
  doc = "A picture of the magnitude: for a plane wave, over that wave's own, as in |E|/|E₀|. The flow of power has \z
    arrows too. The colour range leaves out the tips of corners, where the field is infinite.",
  options = field_plot.options {
    { "part", api.enum { "abs", "intensity" }, default = "abs", doc = "The magnitude, or its square." },
    { "scale", shared_options.scale, default = "linear", doc = "The colour scale." },
    { "relative", api.boolean, doc = "Divide by the incident wave's; by default, if the source is one plane wave." },
    { "arrows", api.boolean, default = true, doc = "For the flow of power: show its direction." },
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
    local has_arrows = state.name == "poynting" and options.arrows
    return field_plot.plot(self.magnitude, options,
      has_arrows and function(page, view, ink) draw_flow(self, page, view, ink) end or nil)
  end,
}
