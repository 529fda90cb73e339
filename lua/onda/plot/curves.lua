-- Panels of curves, on a box or a polar frame.
local api = require "onda.schema.api"
local axis = require "onda.plot.axis"
local colors = require "onda.plot.colors"
local errors = require "onda.schema.errors"
local frame = require "onda.plot.frame"
local Page = require "onda.plot.page"
local panel = require "onda.plot.panel"
local shared = require "onda.plot.options"
local tex = require "onda.plot.tex"
local ticks = require "onda.plot.ticks"

---@class onda.PlotCurve
---@field x number[] the angle, in a polar plot
---@field y number[]
---@field label? string
---@field color? integer|"previous"
---@field turn? integer in the style's colours, if it has none
---@field dash? string
---@field marker? string
---@field size? number
---@field open? boolean
---@field width? number
---@field xerror? onda.Errors
---@field yerror? onda.Errors
---@field shade? boolean
---@field has_rim? boolean over a map

---@alias onda.Errors number|(number|[number, number])[]

---What the curves of a panel have used so far.
---@class onda.Pens
---@field colors integer
---@field lines integer
---@field last? onda.PlotCurve

local curves = {}

local DASHES = { "solid", "dashed", "dashdot", "dotted" } -- in turn, so that curves differ in grey too
local MOST_TURNS = 24 -- of a curve that can be read in dashes
local DEEPEST_DB = { box = 80, polar = 40 } -- below the peak: nulls go on for ever

local DATA = api.list(shared.datum, 1)
local ERRORS = api.any_of(api.nonnegative,
  api.list(api.any_of(api.nonnegative, api.pair("a pair { below, above } of such", api.nonnegative)), 1))

---The list part of a plot of curves.
---@param first [string, string] the name and the doc of one list of data
---@param second [string, string] and of the other
---@return onda.Entry
local function curve_list(first, second)
  local curve = api.record {
    { first[1], DATA, required = true, doc = first[2] },
    { second[1], DATA, required = true, doc = second[2] },
    { "label", tex.label, doc = "The curve's name in the legend." },
    {
      "color", api.any_of(api.enum { "previous" }, colors.color), doc = "The colour; by default, the style's in turn.",
    },
    {
      "dash",
      api.enum { "solid", "dashed", "dashdot", "dotted", "none" },
      doc = 'The pattern; by default, the first four in turn, but solid if dense. "none" draws only markers.',
    },
    { "marker", api.enum(Page.MARKER_NAMES), doc = "The marker at each point." },
    { "size", api.range(0.2, 50), doc = "The markers' diameter, in points." },
    { "open", api.boolean, doc = "Draws only the markers' outlines." },
    { "width", shared.line_width, doc = "The line's width, in points." },
    { first[1] .. "error", ERRORS, doc = "Error bars: one half-length for all points, or an entry for each." },
    { second[1] .. "error", ERRORS, doc = "The same for the other coordinate." },
    { "shade", api.boolean, doc = "Draws those as a band about the curve instead." },
  }
  return { "curve", curve, min = 1, doc = "NaN leaves a gap" }
end

curves.LIST = curve_list({ "x", "The values of x." }, { "y", "The values of y." })
curves.POLAR_LIST = curve_list({ "angle", "The angles, in radians." }, { "r", "The radii." })

---Whether values swing so often that dashes would hide them. Swings under 1% of their span do not count.
---@param values number[]
---@return boolean
local function is_dense(values)
  local low, high = math.huge, -math.huge
  for _, value in ipairs(values) do
    if math.abs(value) < math.huge then low, high = math.min(low, value), math.max(high, value) end
  end
  local turns, way, extreme = 0, 1, low
  for _, value in ipairs(values) do
    if way * (value - extreme) > 0 then extreme = value end
    if way * (extreme - value) > 0.01 * (high - low) then turns, way, extreme = turns + 1, -way, value end
  end
  return turns > MOST_TURNS
end

---Settles each curve's colour and dashes.
---@param list onda.PlotCurve[]
---@param before? onda.Pens
---@param ink? integer of the first curve over a map
---@return onda.Pens
local function choose_pens(list, before, ink)
  local pens = before and { colors = before.colors, lines = before.lines, last = before.last }
    or { colors = 0, lines = 0 }
  for _, curve in ipairs(list) do
    if curve.color == "previous" then
      if not pens.last then errors.raise "the first curve cannot have the colour \"previous\"" end
      curve.color, curve.turn = pens.last.color, pens.last.turn
    else
      pens.colors = pens.colors + 1
      curve.color, curve.turn = curve.color or ink, pens.colors
    end
    curve.marker = curve.marker or (curve.dash == "none" or curve.open or curve.size) and "circle" or nil
    local is_solid = curve.marker or pens.lines == 0 or not curve.dash and is_dense(curve.y)
    curve.dash = curve.dash or is_solid and "solid" or DASHES[pens.lines % #DASHES + 1]
    pens.lines, pens.last = pens.lines + (curve.dash == "none" and 0 or 1), curve
  end
  return pens
end

---@param curve onda.PlotCurve
---@param style onda.Style
---@return integer
local function color_of(curve, style)
  return curve.color --[[@as integer?]] or style.colors[(curve.turn - 1) % #style.colors + 1]
end

---@param curve onda.PlotCurve
---@param key "x"|"y"
---@param i integer
---@return number low, number high the ends of a point's error bar
local function error_ends(curve, key, i)
  local given, value = curve[key .. "error"] or 0, curve[key][i]
  if type(given) == "table" then given = given[i] end
  if type(given) == "table" then return value - given[1], value + given[2] end
  return value - given, value + given
end

---@param curve onda.PlotCurve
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
---@param curve onda.PlotCurve
---@param points number[]
local function draw_line(page, curve, points)
  if curve.dash == "none" then return end
  local color, width = color_of(curve, page.style), curve.width or page.style.line_width
  if curve.has_rim then
    page:rimmed({ thinned(points, width / 6) }, color, width, curve.dash)
  else
    page:polyline(thinned(points, width / 6))
    page:stroke(color, width, curve.dash)
  end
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
---@param curve onda.PlotCurve
---@param points number[]
---@param view? onda.View outside which none is drawn
local function draw_markers(page, curve, points, view)
  local color, radius = color_of(curve, page.style), curve.size and curve.size / 2 or 0.26 * page.style.em
  local spacing, last_x, last_y = 2.3 * radius, math.huge, 0
  for i = 1, curve.marker and #points or 0, 2 do
    local x, y = points[i], points[i + 1]
    local is_crowded = (x - last_x) ^ 2 + (y - last_y) ^ 2 < spacing ^ 2
    if (not view or frame.holds(view, x, y)) and (curve.dash == "none" or not is_crowded) then
      page:marker(curve.marker, x, y, color, radius, curve.open and "open" or is_crowded and "crowded" or nil)
      last_x, last_y = x, y
    end
  end
end

---The ends of each point's error bar on the page. One that a logarithm cannot take runs off the frame.
---@param curve onda.PlotCurve
---@param view onda.View
---@param key "x"|"y"
---@return number[][] # x0, y0, x1, y1; NaN where the point itself is a gap
local function error_bars(curve, view, key)
  local bars = {}
  local function point(i, value)
    return view.point(key == "x" and value or curve.x[i], key == "y" and value or curve.y[i])
  end
  for i = 1, curve[key .. "error"] and #curve.x or 0 do
    local low, high = error_ends(curve, key, i)
    local x, y = point(i, low)
    if x ~= x then x, y = point(i, 1e-100 * curve[key][i]) end
    bars[i] = { x, y, point(i, high) }
  end
  return bars
end

---@param page onda.Page
---@param bars number[][]
---@param color integer
local function shade_between(page, bars, color)
  local first = 1
  for i = 1, #bars + 1 do
    if not bars[i] or bars[i][1] ~= bars[i][1] then
      local points = {}
      for k = first, i - 1 do table.move(bars[k], 1, 2, #points + 1, points) end
      for k = i - 1, first, -1 do table.move(bars[k], 3, 4, #points + 1, points) end
      if i > first then page:polyline(points, true) end
      first = i + 1
    end
  end
  page:shade(color)
end

---@param page onda.Page
---@param curve onda.PlotCurve
---@param view onda.View
local function draw_errors(page, curve, view)
  local color, cap = color_of(curve, page.style), 0.2 * page.style.em
  for _, key in ipairs { "x", "y" } do
    local bars, is_shaded = error_bars(curve, view, key), curve.shade and key == "y"
    if is_shaded then shade_between(page, bars, color) end
    for _, bar in ipairs(is_shaded and {} or bars) do
      local length = math.sqrt((bar[3] - bar[1]) ^ 2 + (bar[4] - bar[2]) ^ 2)
      local dx, dy = cap * (bar[4] - bar[2]) / length, cap * (bar[1] - bar[3]) / length
      page:polyline(bar)
      for i = 1, 3, 2 do page:polyline { bar[i] - dx, bar[i + 1] - dy, bar[i] + dx, bar[i + 1] + dy } end
    end
    if #bars > 0 then page:stroke(color, 0.65 * page.style.line_width) end
  end
end

---@param list onda.PlotCurve[]
---@param view onda.View
---@return number[][] # polylines that a legend must avoid
local function obstacles_of(list, view)
  local lines = {}
  for _, curve in ipairs(list) do
    lines[#lines + 1] = thinned(on_page(curve, view), 0.5)
    for _, key in ipairs { "x", "y" } do
      for _, bar in ipairs(error_bars(curve, view, key)) do lines[#lines + 1] = bar end
    end
  end
  return lines
end

---@param list onda.PlotCurve[]
---@param entries onda.LegendEntry[] appended to
---@return onda.LegendEntry[]
local function legend_of(list, entries)
  for _, curve in ipairs(list) do
    entries[#entries + 1] = curve.label and {
      label = curve.label,
      looks_like_data = curve.dash == "none",
      draw = function(page, left, right, y)
        draw_line(page, curve, { left, y, right, y })
        draw_markers(page, curve, { (left + right) / 2, y })
      end,
    }
  end
  return entries
end

---@param a number[]
---@param b number[]
---@return boolean
local function are_equal(a, b)
  for i = 1, math.max(#a, #b) do
    if a[i] ~= b[i] then return false end
  end
  return true
end

---A column for each curve, after one of x unless the curve before has the same.
---@param list onda.PlotCurve[]
---@param x_name string
---@param y_name string
---@return onda.Column[]
local function columns_of(list, x_name, y_name)
  local columns = {}
  local function add(name, values) columns[#columns + 1] = table.move(values, 1, #values, 1, { name = name }) end
  for index, curve in ipairs(list) do
    local names = { x = x_name, y = curve.label or #list > 1 and y_name .. " " .. index or y_name }
    if index == 1 or not are_equal(curve.x, list[index - 1].x) then add(x_name, curve.x) end
    add(names.y, curve.y)
    for _, key in ipairs { "x", "y" } do
      local lows, highs = {}, {}
      for i = 1, curve[key .. "error"] and #curve.x or 0 do lows[i], highs[i] = error_ends(curve, key, i) end
      if #lows > 0 then add(names[key] .. " low", lows) add(names[key] .. " high", highs) end
    end
  end
  return columns
end

---Gives a panel its curves and their legend.
---@param content table a panel that has its frame and axes
---@param list onda.PlotCurve[]|{ legend: string|boolean, xlabel: string?, ylabel: string? }
---@return onda.Panel
local function add_curves(content, list)
  content.subject, content.pens = ("%d curve%s"):format(#list, #list == 1 and "" or "s"), choose_pens(list)
  content.legend = list.legend and legend_of(list, {}) or {}
  content.legend_position = list.legend == true and "auto" or list.legend
  function content.paint(page, view)
    for _, curve in ipairs(list) do draw_errors(page, curve, view) end
    for _, curve in ipairs(list) do draw_line(page, curve, on_page(curve, view)) end
  end
  function content.paint_over(page, view)
    for _, curve in ipairs(list) do
      if curve.marker then draw_markers(page, curve, on_page(curve, view), view) end
    end
  end
  function content.obstacles(view) return obstacles_of(list, view) end
  function content.data()
    local is_polar = content.frame == frame.polar
    local x_name, y_name = list.xlabel ~= "" and list.xlabel or "x", list.ylabel ~= "" and list.ylabel
    return columns_of(list, is_polar and "angle" or x_name, y_name or is_polar and "r" or "y")
  end
  return content
end

---The least and greatest positions on an axis of the points that can be drawn.
---@param list onda.PlotCurve[]
---@param key "x"|"y"
---@param scale onda.Axis
---@param across? onda.Axis the x axis, whose limits leave points out
---@return number low, number high
local function extent(list, key, scale, across)
  local low, high, count = math.huge, -math.huge, 0
  local function include(value)
    local position = axis.position(scale, value)
    if math.abs(position) < math.huge then low, high = math.min(low, position), math.max(high, position) end
  end
  for _, curve in ipairs(list) do
    for i, value in ipairs(curve[key]) do
      local fraction = across and axis.fraction(across, axis.position(across, curve.x[i])) or 0
      if fraction >= -1e-9 and fraction <= 1 + 1e-9 then
        include(value)
        if curve[key .. "error"] then
          for _, reach in ipairs { error_ends(curve, key, i) } do include(reach) end
        end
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
---@param fraction number of its span, added to each end; but data that start at or near 0 have their axis there
local function pad(scale, fraction)
  local margin, is_linear = fraction * (scale.high - scale.low), scale.kind == "linear"
  local low, high = scale.low - margin, scale.high + margin
  local is_near_zero = scale.low <= 0.125 * scale.high -- then 0 is worth its room
  scale.low = is_linear and scale.low >= 0 and (is_near_zero and 0 or math.max(low, 0)) or low
  scale.high = is_linear and scale.high <= 0 and math.min(high, 0) or high
end

---@param owner string
---@param list onda.PlotCurve[]
---@param names string[] of the two lists, as the user gave them
local function check_lengths(owner, list, names)
  for index, curve in ipairs(list) do
    curve.x, curve.y = curve[names[1]], curve[names[2]]
    if #curve.x ~= #curve.y then
      local counts = ("%d values of '%s' but %d of '%s'"):format(#curve.x, names[1], #curve.y, names[2])
      errors.raise("%s: curve %d has %s", owner, index, counts)
    end
    curve.xerror, curve.yerror = curve[names[1] .. "error"], curve[names[2] .. "error"]
    for _, name in ipairs(names) do
      local given = curve[name .. "error"]
      if type(given) == "table" and #given ~= #curve.x then
        errors.raise("%s: curve %d has %d points but %d entries of '%serror'", owner, index, #curve.x, #given, name)
      end
    end
    if curve.shade and not curve.yerror then errors.raise("%s: 'shade' needs '%serror'", owner, names[2]) end
  end
end

---@param options table with curves, and their `yscale`, `ylabel`, `yrange` and `yticks`
---@param x onda.Axis
---@return onda.Axis
local function y_axis(options, x)
  local y = { kind = options.yscale, label = axis.with_unit(options.ylabel, options.yscale) }
  y.per_decade = options.per_decade
  if not axis.is_whole(options.yrange) then
    local low, high = extent(options, "y", y, x)
    axis.cover(y, y.kind == "db" and math.max(low, high - DEEPEST_DB.box) or low, high)
    pad(y, 0.05)
  end
  axis.limit(y, options.yrange, "yrange")
  if options.yticks then axis.set_ticks(y, options.yticks) end
  return y
end

---@param options table checked options of onda.plot.lines
---@return onda.Panel
function curves.lines(options)
  check_lengths("plot.lines", options, { "x", "y" })
  local x = { kind = options.xscale, label = axis.with_unit(options.xlabel, options.xscale) }
  if not axis.is_whole(options.xrange) then axis.cover(x, extent(options, "x", x)) end
  axis.limit(x, options.xrange, "xrange")
  if options.xticks then axis.set_ticks(x, options.xticks) end
  local content = { frame = frame.box, x = x, y = y_axis(options, x), ratio = options.aspect, title = options.title }
  content.has_grid = options.grid
  return add_curves(content, options)
end

---@param options table checked options of onda.plot.polar
---@return onda.Panel
function curves.polar(options)
  check_lengths("plot.polar", options, { "angle", "r" })
  local r = { kind = options.scale, label = axis.with_unit(options.ylabel, options.scale) }
  if not axis.is_whole(options.range) then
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
  axis.limit(r, options.range, "range")
  if options.legend then options.legend = "above" end
  local angle = { low = 0, high = 2 * math.pi, label = options.xlabel }
  local content = { frame = frame.polar, x = angle, y = r, half = options.half, title = options.title }
  content.ratio = ({ top = 0.5, bottom = 0.5, left = 2, right = 2 })[options.half] or 1
  return add_curves(content, options)
end

---More curves for a panel.
---@param options table checked options of plot:curves
---@param content onda.Panel
---@return onda.Annotation annotation, table changes to the panel
function curves.over(options, content)
  check_lengths("plot:curves", options, { "x", "y" })
  local ink = content.scale and colors.ink_on(content.scale.colormap)
  local changes = { pens = choose_pens(options, content.pens, ink) }
  for _, curve in ipairs(options) do curve.has_rim = content.scale ~= nil end
  for _, name in ipairs(options.side == "left" and { "ylabel", "yscale", "yrange", "yticks" } or {}) do
    if options[name] then errors.raise("plot:curves: '%s' is for an axis of their own; add side = \"right\"", name) end
  end
  if options.side == "right" then
    if content.second_y or content.frame ~= frame.box then errors.raise "plot:curves: the right side is not free" end
    options.yscale = options.yscale or "linear"
    changes.second_y = y_axis(options, content.x)
  end
  local added, entries = legend_of(options, {}), content.legend or {}
  if #added > 0 and content.legend_position ~= false then
    changes.legend = table.move(added, 1, #added, #entries + 1, table.move(entries, 1, #entries, 1, {}))
    changes.legend_position = content.legend_position or "above"
  end
  local function own(view)
    return changes.second_y and frame.box.view({ x = content.x, y = changes.second_y }, view) or view
  end
  return {
    draw = function(page, view)
      view = own(view)
      for _, curve in ipairs(options) do
        draw_errors(page, curve, view)
        draw_line(page, curve, on_page(curve, view))
        draw_markers(page, curve, curve.marker and on_page(curve, view) or {}, view)
      end
    end,
    obstacle = function(view)
      local joined = {}
      for _, line in ipairs(obstacles_of(options, own(view))) do
        table.move(line, 1, #line, #joined + 1, joined)
        table.move({ 0 / 0, 0 / 0 }, 1, 2, #joined + 1, joined)
      end
      return joined
    end,
    data = function() return columns_of(options, "x", options.ylabel or "y") end,
  }, panel.with(changes, {})
end

return curves
