-- Text, points, arrows and outlines over a panel. Each function takes a method's checked options.
local errors = require "onda.schema.errors"
local frame = require "onda.plot.frame"
local label = require "onda.plot.label"
local plane = require "onda.plot.plane"

local annotation = {}

local ALIGNMENTS = { left = 0, center = 0.5, right = 1 }

---Where a text goes: its middle, on the page, given its block.
---@alias onda.TextPlacer fun(view: onda.View, block: onda.Block): number, number

---@param view onda.View
---@param x number
---@param y number
---@return boolean
local function holds(view, x, y)
  return math.abs(x - view.left - view.width / 2) <= view.width / 2 + 0.01
    and math.abs(y - view.top - view.height / 2) <= view.height / 2 + 0.01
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

---@param options { at: number[], label: string?, marker: string, color: integer }
---@return onda.Annotation
function annotation.point(options)
  return labelled(options, options.label, { options.at }, function(view, block)
    local x, y = view.point(table.unpack(options.at))
    local reach = 0.6 * block.font.size + block.width / 2
    return x + 2 * reach < view.left + view.width and x + reach or x - reach, y
  end, function(page, view, x, y)
    if holds(view, x, y) then page:marker(options.marker, x, y, options.color) end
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
    local back = math.min((block.width / 2 + gap) / math.abs(dx), (block.height / 2 + gap) / math.abs(dy))
    if back < math.huge then return x + back * dx, y + back * dy end
    return x, y
  end, function(page, _, x0, y0, x1, y1) page:arrow(x0, y0, x1, y1, options.color) end)
end

---@param options { shape: onda.shape, dash: string, color: integer }
---@param content onda.Panel
---@return onda.Annotation
function annotation.outline(options, content)
  local x, y = content.x, content.y
  if content.frame ~= frame.box or (x.kind or "linear") ~= "linear" or (y.kind or "linear") ~= "linear" then
    errors.raise "plot:outline: a shape needs linear x and y axes"
  end
  local geometry = plane.geometry_of_shapes({ x.low, x.high, y.low, y.high }, { options.shape })
  return {
    draw = function(page, view)
      plane.trace_labels(page, view, geometry, { 1 })
      page:stroke(options.color, 0.8 * page.style.line_width, options.dash)
    end,
  }
end

return annotation
