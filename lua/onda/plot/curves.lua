-- Panels of curves, on a box or a polar frame.
local axis = require "onda.plot.axis"
local errors = require "onda.schema.errors"
local frame = require "onda.plot.frame"
local ticks = require "onda.plot.ticks"

---@class onda.Curve
---@field x number[] the angle, in a polar plot
---@field y number[]
---@field label? string
---@field color? integer
---@field dash? string
---@field marker? string
---@field width? number

local curves = {}

local DASHES = { "solid", "dashed", "dashdot", "dotted" } -- in turn, so that curves differ in grey too
local DEEPEST_DB = { box = 80, polar = 40 } -- below the peak: nulls go on for ever

---@param curve onda.Curve
---@param index integer
---@param style onda.Style
---@return integer color, string dash
local function pen_of(curve, index, style)
  local dash = curve.dash or curve.marker and "solid" or DASHES[(index - 1) % #DASHES + 1]
  return curve.color or style.colors[(index - 1) % #style.colors + 1], dash
end

---@param curve onda.Curve
---@param view onda.View
---@return number[] # x1, y1, x2, y2, ... on the page
local function on_page(curve, view)
  local points, point = {}, view.point
  for i, x in ipairs(curve.x) do points[2 * i - 1], points[2 * i] = point(x, curve.y[i]) end
  return points
end

---Of each run of points within one sliver of x, keeps the first, the top, the bottom and the last, which draw the
---same line. Stroking very many segments that overlap takes minutes.
---@param points number[]
---@param sliver number
---@return number[]
local function thinned(points, sliver)
  local kept, first = {}, 1
  while first < #points do
    local last, top, bottom = first, first, first
    while points[last + 2] and math.abs(points[last + 2] - points[first]) < sliver do
      last = last + 2
      if points[last + 1] < points[top + 1] then top = last end
      if points[last + 1] > points[bottom + 1] then bottom = last end
    end
    local previous
    for _, i in ipairs { first, math.min(top, bottom), math.max(top, bottom), last } do
      if i ~= previous then table.move(points, i, i + 1, #kept + 1, kept) end
      previous = i
    end
    first = last + 2
  end
  return kept
end

---@param page onda.Page
---@param curve onda.Curve
---@param index integer
---@param points number[]
local function draw_line(page, curve, index, points)
  local color, dash = pen_of(curve, index, page.style)
  if dash == "none" then return end
  local width = curve.width or page.style.line_width
  page:polyline(thinned(points, width / 6))
  page:stroke(color, width, dash)
  for i = 1, #points, 2 do -- a point between two gaps would vanish
    local before, after = points[i - 2], points[i + 2]
    if points[i] == points[i] and (not before or before ~= before) and (not after or after ~= after) then
      page:circle(points[i], points[i + 1], width)
    end
  end
  page:fill(color)
end

---Markers are drawn whole, even on the frame. Along a line, those that would overlap are left out.
---@param page onda.Page
---@param curve onda.Curve
---@param index integer
---@param points number[]
---@param is_inside fun(x: number, y: number): boolean
local function draw_markers(page, curve, index, points, is_inside)
  local color, dash = pen_of(curve, index, page.style)
  local marker = curve.marker or dash == "none" and "circle"
  if not marker then return end
  local spacing, last_x, last_y = 0.6 * page.style.em, math.huge, 0
  for i = 1, #points, 2 do
    local x, y = points[i], points[i + 1]
    local is_crowded = (x - last_x) ^ 2 + (y - last_y) ^ 2 < spacing ^ 2
    if is_inside(x, y) and (dash == "none" or not is_crowded) then
      page:marker(marker, x, y, color, nil, is_crowded and "crowded" or nil)
      last_x, last_y = x, y
    end
  end
end

---@param content onda.Panel
---@param view onda.View
---@return fun(x: number, y: number): boolean
local function inside_of(content, view)
  return function(x, y)
    local across, down = 2 * (x - view.left) / view.width - 1, 2 * (y - view.top) / view.height - 1
    if content.frame == frame.polar then return across ^ 2 + down ^ 2 <= 1.001 end
    return math.abs(across) <= 1.001 and math.abs(down) <= 1.001
  end
end

---Gives a panel its curves and their legend.
---@param content onda.Panel
---@param list onda.Curve[]|{ legend: string|boolean }
---@return onda.Panel
local function add_curves(content, list)
  content.subject = ("%d curve%s"):format(#list, #list == 1 and "" or "s")
  content.legend, content.legend_position = {}, list.legend == true and "auto" or list.legend
  for index, curve in ipairs(list) do
    content.legend[#content.legend + 1] = list.legend and curve.label and {
      label = curve.label,
      looks_like_data = curve.dash == "none",
      draw = function(page, left, right, y)
        draw_line(page, curve, index, { left, y, right, y })
        draw_markers(page, curve, index, { (left + right) / 2, y }, function() return true end)
      end,
    } or nil
  end
  function content.paint(page, view)
    for index, curve in ipairs(list) do draw_line(page, curve, index, on_page(curve, view)) end
  end
  function content.paint_over(page, view)
    for index, curve in ipairs(list) do
      if curve.marker or curve.dash == "none" then
        draw_markers(page, curve, index, on_page(curve, view), inside_of(content, view))
      end
    end
  end
  function content.obstacles(view)
    local lines = {}
    for index, curve in ipairs(list) do lines[index] = thinned(on_page(curve, view), 0.5) end
    return lines
  end
  return content
end

---The least and greatest positions on an axis of the points that can be drawn.
---@param list onda.Curve[]
---@param key "x"|"y"
---@param scale onda.Axis
---@param across? onda.Axis the x axis, whose limits leave points out
---@return number low, number high
local function extent(list, key, scale, across)
  local low, high, count = math.huge, -math.huge, 0
  for _, curve in ipairs(list) do
    for i, value in ipairs(curve[key]) do
      local position = axis.position(scale, value)
      local fraction = across and axis.fraction(across, axis.position(across, curve.x[i])) or 0
      if math.abs(position) < math.huge and fraction >= -1e-9 and fraction <= 1 + 1e-9 then
        low, high = math.min(low, position), math.max(high, position)
      end
      if value < 0 then count = count + 1 end
    end
  end
  if count > 0 and scale.kind ~= "linear" then
    errors.warn('%d negative value%s left out of a "%s" axis', count, count == 1 and " is" or "s are", scale.kind)
  end
  return low, high
end

---@param scale onda.Axis
---@param fraction number of its span, added to each end; but data that start at 0 keep their axis there
local function pad(scale, fraction)
  local margin, is_linear = fraction * (scale.high - scale.low), scale.kind == "linear"
  local low, high = scale.low - margin, scale.high + margin
  scale.low = is_linear and scale.low >= 0 and math.max(low, 0) or low
  scale.high = is_linear and scale.high <= 0 and math.min(high, 0) or high
end

---@param owner string
---@param list onda.Curve[]
---@param names string[] of the two lists, as the user gave them
local function check_lengths(owner, list, names)
  for index, curve in ipairs(list) do
    curve.x, curve.y = curve[names[1]], curve[names[2]]
    if #curve.x ~= #curve.y then
      local counts = ("%d values of '%s' but %d of '%s'"):format(#curve.x, names[1], #curve.y, names[2])
      errors.raise("%s: curve %d has %s", owner, index, counts)
    end
  end
end

---@param options table checked options of onda.plot.lines
---@return onda.Panel
function curves.lines(options)
  check_lengths("plot.lines", options, { "x", "y" })
  local x = { kind = options.xscale, label = axis.with_unit(options.xlabel, options.xscale) }
  local y = { kind = options.yscale, label = axis.with_unit(options.ylabel, options.yscale) }
  if options.xrange then
    axis.set_range(x, options.xrange, "xrange")
  else
    axis.cover(x, extent(options, "x", x))
  end
  if options.yrange then
    axis.set_range(y, options.yrange, "yrange")
  else
    local low, high = extent(options, "y", y, x)
    axis.cover(y, y.kind == "db" and math.max(low, high - DEEPEST_DB.box) or low, high)
    pad(y, 0.05)
  end
  if options.xticks then axis.set_ticks(x, options.xticks) end
  if options.yticks then axis.set_ticks(y, options.yticks) end
  local content = { frame = frame.box, x = x, y = y, ratio = options.aspect, title = options.title }
  content.has_grid = options.grid
  return add_curves(content, options)
end

---@param options table checked options of onda.plot.polar
---@return onda.Panel
function curves.polar(options)
  check_lengths("plot.polar", options, { "angle", "r" })
  local r = { kind = options.scale, label = axis.with_unit(options.ylabel, options.scale) }
  if options.range then
    axis.set_range(r, options.range, "range")
  else
    local low, high = extent(options, "y", r)
    if low > high then low, high = 0, 1 end
    if r.kind == "linear" then
      axis.cover(r, math.min(low, 0), high > 1e-280 and ticks.round_up(1.02 * high) or 0)
    else -- whole tens of decibels, or whole decades
      local unit = r.kind == "db" and 10 or 1
      high = math.ceil(high / unit - 1e-6) * unit
      low = math.max(math.floor(low / unit - 0.1) * unit, high - unit * DEEPEST_DB.polar / 10)
      axis.cover(r, low, high)
    end
  end
  if options.legend then options.legend = "above" end
  local angle = { low = 0, high = 2 * math.pi, label = options.xlabel }
  return add_curves({ frame = frame.polar, x = angle, y = r, ratio = 1, title = options.title }, options)
end

return curves
