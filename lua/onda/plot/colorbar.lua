-- Colour scales: their ranges, and the bars that show them.
local axis = require "onda.plot.axis"
local colors = require "onda.plot.colors"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local ticks = require "onda.plot.ticks"

---@class onda.ColorScale: onda.Axis
---@field colormap string|integer[]
---@field is_flipped? boolean the map runs from high to low
---@field is_centered? boolean the map's middle stays at 0

---Whether values lie below a scale, and above it.
---@alias onda.Overflow [boolean, boolean]

local colorbar = {}

local STEPS = 255 -- odd, so that 0 has the middle colour
local NOISE = 1 / STEPS -- of the largest value: one of the other sign that is smaller would not show
local THICKNESS, GAP = 0.9, 0.8 -- parts of the font's size

---@class onda.ValueSurvey
---@field lowest? number
---@field highest? number
---@field least_magnitude? number
---@field is_signed? boolean centre the scale on 0, whatever the values
---@field decades? number how many a logarithmic scale shows at most
---@field per_decade? number

---@param scale onda.ColorScale
---@param survey onda.ValueSurvey
local function fit_logarithmic(scale, survey)
  local largest = math.max(-survey.lowest, survey.highest)
  local high = largest > 0 and axis.position(scale, largest) or 0
  local deepest = high - survey.decades * (scale.kind == "db" and (scale.per_decade or 10) or 1)
  local low = math.max(axis.position(scale, survey.least_magnitude), deepest)
  local unit = scale.kind == "db" and (high - low > 20 and 5 or 1) or (high - low > 2 and 0.5 or 0.1)
  local rounded = math.ceil(high / unit - 1e-3) * unit
  low = low > deepest and math.floor(low / unit + 1e-3) * unit or deepest + rounded - high
  axis.cover(scale, low, rounded)
end

---@param scale onda.ColorScale
---@param survey onda.ValueSurvey
local function fit_linear(scale, survey)
  local largest = math.max(-survey.lowest, survey.highest)
  local top = largest > 1e-280 and ticks.round_up(largest) or 1
  local noise = NOISE * largest
  if survey.is_signed or survey.lowest < -noise and survey.highest > noise then return axis.cover(scale, -top, top) end
  local is_far_from_zero = survey.highest - survey.lowest > 1e-3 * top and survey.least_magnitude > top / 2
  if is_far_from_zero then return axis.cover(scale, survey.lowest, survey.highest) end
  if survey.lowest < -noise then return axis.cover(scale, -top, 0) end
  axis.cover(scale, 0, top)
end

---A scale for some values: diverging about 0 if it has both signs, and sequential otherwise.
---@param options { scale: string?, range: number[]?, colormap: any, label: string? } the user's
---@param survey onda.ValueSurvey only per_decade is read if there is a whole range
---@return onda.ColorScale
function colorbar.scale(options, survey)
  local scale = { kind = options.scale or "linear", per_decade = survey.per_decade }
  scale.label = axis.with_unit(options.label, scale.kind)
  if not axis.is_whole(options.range) then (scale.kind == "linear" and fit_linear or fit_logarithmic)(scale, survey) end
  axis.limit(scale, options.range, "range")
  scale.is_flipped, scale.is_reversed = scale.is_reversed, nil
  scale.is_centered = not options.colormap and scale.kind == "linear" and scale.low < 0 and scale.high > 0
  scale.colormap = options.colormap or scale.is_centered and "diverging" or "viridis"
  return scale
end

---One scale that covers several.
---@param scales onda.ColorScale[]
---@param text? string its label; by default, theirs
---@return onda.ColorScale
function colorbar.merge(scales, text)
  local merged, labels, seen = {}, {}, {}
  for key, value in pairs(scales[1]) do merged[key] = value end
  local palette = table.concat(colors.sample(merged.colormap, 8), " ")
  for _, scale in ipairs(scales) do
    if scale.kind ~= merged.kind or table.concat(colors.sample(scale.colormap, 8), " ") ~= palette then
      errors.raise "plot.grid: panels that share a colour bar need the same 'scale' and 'colormap'"
    end
    merged.low, merged.high = math.min(merged.low, scale.low), math.max(merged.high, scale.high)
    if scale.label and not seen[scale.label] then labels[#labels + 1], seen[scale.label] = scale.label, true end
  end
  merged.label = text or table.concat(labels, ", ")
  return merged
end

---@param scale onda.ColorScale
---@return integer[] # one for each equal step of the scale
function colorbar.palette(scale)
  local from, to, width = 0, 1, 2 * math.max(-scale.low, scale.high)
  if scale.is_centered then from, to = 0.5 + scale.low / width, 0.5 + scale.high / width end
  if scale.is_flipped then from, to = 1 - from, 1 - to end
  return colors.sample(scale.colormap, scale.is_integer and math.floor(scale.high - scale.low + 0.5) or STEPS, from, to)
end

---The scale, as the engine's pictures take it.
---@param scale onda.ColorScale
---@return integer[] colors, number low, number high, boolean is_logarithmic
function colorbar.arguments(scale)
  return colorbar.palette(scale), axis.value(scale, scale.low), axis.value(scale, scale.high), scale.kind ~= "linear"
end

---@class onda.ColorbarPlan
---@field scale onda.ColorScale
---@field axis onda.AxisPlan
---@field length number
---@field depth number away from the panel
---@field offset? number past a second axis
---@field before number how far it reaches past the start of the panel's side
---@field after number

---Fits a bar beside a panel.
---@param scale onda.ColorScale
---@param style onda.Style
---@param side_length number of the panel
---@param side "right"|"top"
---@return onda.ColorbarPlan
function colorbar.plan(scale, style, side_length, side)
  local length = math.max(side_length, 6 * style.em)
  local plan, extra = axis.plan(scale, style, length, side), (length - side_length) / 2
  return {
    scale = scale,
    axis = plan,
    length = length,
    depth = (GAP + THICKNESS) * style.em + plan.depth,
    before = extra + plan.before,
    after = extra + plan.after,
  }
end

---Marks an end that values pass, with a triangle inside the bar that points outward.
---@param page onda.Page
---@param box onda.Rectangle
---@param is_upright boolean
---@param which 1|2 the low end or the high end
---@param color integer of the bar there
local function mark_overflow(page, box, is_upright, which, color)
  local size, inward = 0.3 * THICKNESS * page.style.em, which == 1 and 1 or -1
  local points = {}
  for i, corner in ipairs { { 0.5, 0 }, { 2.1, -1 }, { 2.1, 1 } } do
    local along = (which - 1) * (is_upright and box.height or box.width) + inward * size * corner[1]
    local across = (is_upright and box.width or box.height) / 2 + size * corner[2]
    points[2 * i - 1] = box.left + (is_upright and across or along)
    points[2 * i] = box.top + (is_upright and box.height - along or across)
  end
  page:polyline(points, true)
  page:fill(colors.contrast(color))
end

---@param page onda.Page
---@param plan onda.ColorbarPlan
---@param panel onda.Rectangle
---@param overflow onda.Overflow
function colorbar.draw(page, plan, panel, overflow)
  local gap, thickness = GAP * page.style.em + (plan.offset or 0), THICKNESS * page.style.em
  local is_upright = plan.axis.side == "right"
  local box = page:snap(is_upright and {
    left = panel.left + panel.width + gap,
    top = panel.top + (panel.height - plan.length) / 2,
    width = thickness,
    height = plan.length,
  } or {
    left = panel.left + (panel.width - plan.length) / 2,
    top = panel.top - gap - thickness,
    width = plan.length,
    height = thickness,
  })
  local palette, steps = colorbar.palette(plan.scale), {}
  for i = 1, #palette do steps[i] = i - 0.5 end
  local view = { 0, 1, 0, 1, box.left, box.top, box.width, box.height }
  core.canvas_cells(page.canvas, view, steps, is_upright and 1 or #steps, view, false, palette, 0, #steps, false)
  for which, color in ipairs { palette[1], palette[#palette] } do
    if overflow[which] then mark_overflow(page, box, is_upright, which, color) end
  end
  page:rectangle(box)
  page:rule()
  axis.draw(page, plan.axis, box)
end

return colorbar
