-- Band diagrams.
local api = require "onda.schema.api"
local colors = require "onda.plot.colors"
local curves = require "onda.plot.curves"
local errors = require "onda.schema.errors"
local figure = require "onda.plot.figure"
local options = require "onda.plot.options"

---@class onda.Diagram
---@field values number[][] k, by point and then by band
---@field places? number[] along a path
---@field ticks? [number, string][]
---@field constant number the lattice's
---@field gaps { low: number, high: number }[]
---@field label string

local bands = {}

local PENS = {
  { color = colors.color.check "blue", dash = "solid", shade = 0xD5E9F6 },
  { color = colors.color.check "red", dash = "dashed", shade = 0xF9DFCC },
}
local SHARED_SHADE = 0xF6F0A0 -- of a gap of both

bands.OPTIONS = options.of {
  {
    "unit", api.enum { "frequency", "k" }, default = "frequency",
    doc = "The vertical axis: ωa/2πc, where a is the length of the first lattice vector, or k.",
  },
  { "yrange", options.limits, doc = "Its ends; by default, from 0 to as high as no band is missing." },
  { "gaps", api.boolean, default = true, doc = "Whether to shade the gaps." },
  { "beside", api.instance "bands", doc = "Other bands on the same path, such as the other polarization's." },
  "legend", "aspect", "yticks",
}

---@param diagrams onda.Diagram[]
---@return { low: number, high: number, color: integer }[]
local function shades_of(diagrams)
  local shades = {}
  for index, diagram in ipairs(diagrams) do
    for _, gap in ipairs(diagram.gaps) do
      shades[#shades + 1] = { low = gap.low, high = gap.high, color = PENS[index].shade }
    end
  end
  for _, first in ipairs(diagrams[1].gaps) do
    for _, second in ipairs(diagrams[2] and diagrams[2].gaps or {}) do
      local low, high = math.max(first.low, second.low), math.min(first.high, second.high)
      if low < high then shades[#shades + 1] = { low = low, high = high, color = SHARED_SHADE } end
    end
  end
  return shades
end

---@param diagrams onda.Diagram[]
---@param factor number from k to the axis
---@return table curves # as a list, to which the options of a plot may be added
---@return number top below which every band is there
local function curves_of(diagrams, factor)
  local list, top = {}, math.huge
  for index, diagram in ipairs(diagrams) do
    local count, highest, lowest = #diagram.values[1], 0, math.huge
    for n = 1, count do
      local curve = { x = {}, y = {}, color = PENS[index].color, dash = diagram.places and PENS[index].dash or "none" }
      curve.label = #diagrams > 1 and n == 1 and diagram.label or nil
      for i, values in ipairs(diagram.values) do
        curve.x[i], curve.y[i] = diagram.places and diagram.places[i] or i, factor * values[n]
        highest, lowest = math.max(highest, curve.y[i]), n == count and math.min(lowest, curve.y[i]) or lowest
      end
      list[#list + 1] = curve
    end
    top = math.min(top, count > 3 and 1.02 * lowest or 1.05 * highest)
  end
  return list, top
end

---@param diagrams onda.Diagram[] one or two
---@param checked table bands.OPTIONS
---@return onda.plot
function bands.plot(diagrams, checked)
  local first, other = diagrams[1], diagrams[#diagrams]
  local places, count = first.places, #first.values
  local length = places and places[count] or count
  if math.abs((other.places and other.places[#other.places] or #other.values) - length) > 1e-6 * length then
    errors.raise "bands:plot: the bands of 'beside' must be on the same path"
  end
  local factor = checked.unit == "k" and 1 or first.constant / (2 * math.pi)
  local lines, top = curves_of(diagrams, factor)
  for key, value in pairs(checked) do lines[key] = value end
  lines.xscale, lines.yscale = "linear", "linear"
  lines.xrange = places and { 0, length } or { 0, count + 1 }
  lines.yrange = checked.yrange or { -math.huge, math.huge }
  if lines.yrange[1] == -math.huge then lines.yrange[1] = 0 end
  if lines.yrange[2] == math.huge then lines.yrange[2] = top > lines.yrange[1] and top or lines.yrange[1] + 1 end
  lines.xlabel = checked.xlabel or not places and "Point" or nil
  lines.ylabel = checked.ylabel or checked.unit == "k" and "$k$" or "Frequency $\\omega a/2\\pi c$"
  lines.xticks = first.ticks and {}
  for i, tick in ipairs(first.ticks or {}) do lines.xticks[i] = { at = tick[1], label = tick[2] } end
  local content = curves.lines(lines)
  local paint, shades = content.paint, shades_of(diagrams)
  content.subject, content.x.is_integer = "bands", not places
  function content.paint(page, view)
    for _, shade in ipairs(shades) do
      local _, upper = view.point(0, factor * shade.high)
      local _, lower = view.point(0, factor * shade.low)
      page:rectangle { left = view.left, top = upper, width = view.width, height = lower - upper }
      page:fill(shade.color)
    end
    for _, tick in ipairs(first.ticks or {}) do
      local x = view.point(tick[1], 0)
      page:polyline { x, view.top, x, view.top + view.height }
    end
    page:stroke(colors.CONDUCTOR, page.style.axis_width / 2)
    paint(page, view)
  end
  return figure.of(content)
end

return bands
