-- Text, points, arrows, outlines, rules and bands over a panel. Each function takes a method's checked options.
local axis = require "onda.plot.axis"
local errors = require "onda.schema.errors"
local frame = require "onda.plot.frame"
local label = require "onda.plot.label"
local plane = require "onda.plot.plane"

local annotation = {}

local ALIGNMENTS = { left = 0, center = 0.5, right = 1 }

---Where a text goes: its middle, on the page, given its block.
---@alias onda.TextPlacer fun(view: onda.View, block: onda.Block): number, number

---Whether a point lies in a frame's rectangle, which is more than a polar frame holds.
---@param view onda.View
---@param x number
---@param y number
---@return boolean
local function holds(view, x, y)
  return frame.holds({ left = view.left, top = view.top, width = view.width, height = view.height }, x, y)
end

---An annotation with a mark through some points, and a text that stays inside the frame.
---@param options { color: integer }
---@param text? string
---@param points [number, number][] of the data; the text is shown if the first is in sight
---@param place onda.TextPlacer
---@param draw_mark? fun(page: onda.Page, view: onda.View, ...: number) given the points on the page
---@return onda.Annotation
local function labelled(options, text, points, place, draw_mark)
  ---@param view onda.View
  ---@param style onda.Style
  ---@return number[] on_page, onda.Block? block, number? left, number? top
  local function set(view, style)
    local on_page = {}
    for i, point in ipairs(points) do on_page[2 * i - 1], on_page[2 * i] = view.point(point[1], point[2]) end
    if not (text and holds(view, on_page[1], on_page[2])) then return on_page end
    local inset = 0.3 * style.em
    local block = label.set(text, style.font, math.max(view.width - 2 * inset, style.em))
    local x, y = place(view, block)
    local left = math.min(x - block.width / 2, view.left + view.width - inset - block.width)
    local top = math.min(y - label.middle(block), view.top + view.height - inset - block.height)
    return on_page, block, math.max(left, view.left + inset), math.max(top, view.top + inset)
  end

  return {
    draw = function(page, view)
      local on_page, block, left, top = set(view, page.style)
      if draw_mark then draw_mark(page, view, table.unpack(on_page)) end
      if not block then return end
      page:text(block, left + block.width / 2, top, { align = 0.5, color = options.color, has_halo = true })
    end,
    obstacle = function(view, style)
      local on_page, block, left, top = set(view, style)
      if not block then return on_page end
      local right, bottom = left + block.width, top + block.height
      return { left, top, right, top, left, bottom, right, bottom, 0 / 0, 0 / 0, table.unpack(on_page) }
    end,
  }
end

---@param options { text: string, at: number[], align: string, color: integer }
---@return onda.Annotation
function annotation.text(options)
  return labelled(options, options.text, { options.at }, function(view, block)
    local x, y = view.point(table.unpack(options.at))
    return x + (0.5 - ALIGNMENTS[options.align]) * block.width, y
  end)
end

---@param options { at: number[], label: string?, marker: string, size: number?, open: boolean?, color: integer }
---@return onda.Annotation
function annotation.point(options)
  return labelled(options, options.label, { options.at }, function(view, block)
    local x, y = view.point(table.unpack(options.at))
    local reach = 0.6 * block.font.size + block.width / 2
    return x + 2 * reach < view.left + view.width and x + reach or x - reach, y
  end, function(page, view, x, y)
    if holds(view, x, y) then
      page:marker(options.marker, x, y, options.color, options.size and options.size / 2,
        options.open and "open" or nil)
    end
  end)
end

---@param options { from: number[], to: number[], label: string?, color: integer }
---@return onda.Annotation
function annotation.arrow(options)
  local from, to = options.from, options.to
  if from[1] == to[1] and from[2] == to[2] then errors.raise "plot:arrow: 'from' and 'to' are the same point" end
  return labelled(options, options.label, { from, to }, function(view, block)
    local x, y = view.point(from[1], from[2])
    local head_x, head_y = view.point(to[1], to[2])
    local dx, dy, gap = x - head_x, y - head_y, 0.3 * block.font.size
    -- Back along the arrow, until the text's box clears the tail.
    local half_width, half_height = block.width / 2 + gap, block.height / 2 + gap
    local back = math.min(half_width / math.abs(dx), half_height / math.abs(dy))
    if back == math.huge or back ~= back then return x, y end
    -- The frame would push back a text that does not fit there, so it goes beside the tail instead.
    local length, best, least = math.sqrt(dx * dx + dy * dy), { x, y }, math.huge
    for _, offset in ipairs {
      { back * dx, back * dy }, { 0, dy > 0 and half_height or -half_height },
      { dx < 0 and -half_width or half_width, 0 }, { 0, dy > 0 and -half_height or half_height },
      { dx < 0 and half_width or -half_width, 0 },
    } do
      local middle_x = math.max(view.left + half_width, math.min(x + offset[1], view.left + view.width - half_width))
      local middle_y = math.max(view.top + half_height, math.min(y + offset[2], view.top + view.height - half_height))
      local hidden = 0
      for along = 0, math.min(length, view.width + view.height) do
        local is_hidden = math.abs(x - along * dx / length - middle_x) < half_width - gap / 2
          and math.abs(y - along * dy / length - middle_y) < half_height - gap / 2
        hidden = hidden + (is_hidden and 1 or 0)
      end
      if hidden < least then best, least = { middle_x, middle_y }, hidden end
    end
    return best[1], best[2]
  end, function(page, _, x0, y0, x1, y1) page:arrow(x0, y0, x1, y1, options.color) end)
end

---@param options { shape: onda.shape, dash: string, color: integer }
---@param content onda.Panel
---@return onda.Annotation
function annotation.outline(options, content)
  local geometry = plane.geometry_of_shapes(plane.box_of(content, "plot:outline"), { options.shape })
  return {
    draw = function(page, view)
      plane.trace_labels(page, view, geometry, { 1 })
      page:stroke(options.color, 0.8 * page.style.line_width, options.dash)
    end,
  }
end

---The ends of the frame across a line at x or y.
---@param view onda.View
---@param content onda.Panel
---@param key "x"|"y"
---@param value number may be infinite
---@return number[] # a polyline on the page: on a polar frame, a spoke or a ring
local function line_at(view, content, key, value)
  local own, across, points = content[key], content[key == "x" and "y" or "x"], {}
  if math.abs(value) == math.huge then value = axis.value(own, value < 0 and own.low or own.high) end
  local count, half = view.disc and key == "y" and 360 or 1, view.disc and view.disc.sector
  local low, high = across.low, across.high
  if count > 1 and content.half and half then low, high = math.rad(half[1]), math.rad(half[2]) end
  for i = 0, count do
    local other = axis.value(across, low + (high - low) * i / count)
    points[2 * i + 1], points[2 * i + 2] = view.point(key == "x" and value or other, key == "x" and other or value)
  end
  return points
end

---@param options table
---@param content onda.Panel
---@param owner string
---@return "x"|"y"
local function key_of(options, content, owner)
  if (options.x == nil) == (options.y == nil) then errors.raise("%s needs either 'x' or 'y'", owner) end
  local key = options.x and "x" or "y"
  for _, value in ipairs(type(options[key]) == "table" and options[key] or { options[key] }) do
    if (content[key].kind or "linear") ~= "linear" and value <= 0 and value > -math.huge then
      errors.raise("%s: '%s' must be positive on a \"%s\" axis, got %g; it is a value, as a curve's are", owner, key,
        content[key].kind, value)
    end
  end
  return key
end

---An annotation with a name at the end of a line across the frame.
---@param options table
---@param line_of fun(view: onda.View): number[]
---@param is_beside boolean the name clears the line
---@return onda.Annotation
local function named_line(options, line_of, is_beside)
  ---@return onda.Block? block, number? left, number? top
  local function set(view, style)
    local line = line_of(view)
    local x, y, inset = line[#line - 1], line[#line], 0.35 * style.em
    if not (options.label and holds(view, x, y)) then return nil end
    local block = label.set(options.label, style.font, math.max(view.width - 2 * inset, style.em))
    local right, bottom = view.left + view.width - inset - block.width, view.top + view.height - inset - block.height
    local left, top = x - block.width / 2, y - block.height / 2
    if is_beside and options.x then left = x + inset <= right and x + inset or x - inset - block.width end
    if is_beside and options.y then
      top = y - block.height - inset > view.top and y - block.height - inset / 2 or y + inset
    end
    return block, math.max(view.left + inset, math.min(left, right)), math.max(view.top + inset, math.min(top, bottom))
  end
  return {
    draw = function(page, view)
      local block, left, top = set(view, page.style)
      if block then page:text(block, left, top, { color = options.ink, has_halo = is_beside }) end
    end,
    obstacle = function(view, style)
      local block, left, top = set(view, style)
      local points = block and { left, top, left + block.width, top + block.height, 0 / 0, 0 / 0 } or {}
      local line = is_beside and line_of(view) or {}
      return table.move(line, 1, #line, #points + 1, points)
    end,
  }
end

---@param options table of plot:rule; it gets an `ink`
---@param content onda.Panel
---@return onda.Annotation
function annotation.rule(options, content)
  local key = key_of(options, content, "plot:rule")
  local function line_of(view) return line_at(view, content, key, options[key]) end
  options.ink = options.color
  local named = named_line(options, line_of, true)
  return {
    draw = function(page, view)
      page:polyline(line_of(view))
      page:stroke(options.color, options.width or (0.7 * page.style.line_width), options.dash)
      named.draw(page, view)
    end,
    obstacle = named.obstacle,
  }
end

---@param options { x: number[]?, y: number[]?, label: string?, opacity: number, color: integer, ink: integer? }
---@param content onda.Panel
---@return onda.Annotation
function annotation.band(options, content)
  local key = key_of(options, content, "plot:band")
  if content.frame ~= frame.box then errors.raise "plot:band: a polar plot takes no bands" end
  local function edges(view)
    local first, last = line_at(view, content, key, options[key][1]), line_at(view, content, key, options[key][2])
    for _, line in ipairs { first, last } do
      for i = 1, 4, 2 do
        line[i] = math.max(view.left, math.min(line[i], view.left + view.width))
        line[i + 1] = math.max(view.top, math.min(line[i + 1], view.top + view.height))
      end
    end
    return first, last
  end
  options.ink = content.scale and options.color or nil
  local named = named_line(options, function(view)
    local first, last = edges(view)
    if first[3] == last[3] and first[4] == last[4] then return { 0 / 0, 0 / 0 } end -- out of sight
    return { (first[3] + last[3]) / 2, (first[4] + last[4]) / 2 }
  end, false)
  return {
    is_under = content.obstacles ~= nil,
    draw = function(page, view)
      local first, last = edges(view)
      page:polyline({ first[1], first[2], first[3], first[4], last[3], last[4], last[1], last[2] }, true)
      page:shade(options.color, options.opacity)
      named.draw(page, view)
    end,
    obstacle = named.obstacle,
  }
end

return annotation
