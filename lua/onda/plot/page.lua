-- A page to draw on, in points from its top left corner.
local colors = require "onda.plot.colors"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local label = require "onda.plot.label"

---@class onda.Rectangle
---@field left number
---@field top number
---@field width number
---@field height number

---@class onda.Page
---@field canvas userdata
---@field style onda.Style
---@field dpi number
---@field missing table<string, boolean> the texts with a character that no font has
local Page = {}
Page.__index = Page

-- In line widths. Round caps lengthen each dash by one.
Page.DASHES = { solid = {}, dashed = { 3.5, 3 }, dotted = { 0.01, 2.2 }, dashdot = { 4.5, 2.5, 0.01, 2.5 } }

-- Polygons of about the area of the unit circle, as x1, y1, x2, y2, ...
local MARKERS = {
  square = { -0.87, -0.87, 0.87, -0.87, 0.87, 0.87, -0.87, 0.87 },
  triangle = { 0, -1.35, 1.2, 0.75, -1.2, 0.75 },
  diamond = { 0, -1.3, 1.15, 0, 0, 1.3, -1.15, 0 },
  star = {},
}
for i = 0, 9 do
  local radius, angle = i % 2 == 0 and 1.7 or 0.72, i * math.pi / 5
  MARKERS.star[2 * i + 1], MARKERS.star[2 * i + 2] = radius * math.sin(angle), -radius * math.cos(angle)
end
Page.MARKER_NAMES = { "circle", "square", "triangle", "diamond", "star" }

---@param color integer of a mark
---@return integer # white, unless the mark is nearly so
local function rim_of(color)
  return colors.to_oklab(color)[1] > 0.8 and colors.BLACK or colors.WHITE
end

---@param canvas userdata
---@param style onda.Style
---@param dpi number
---@return onda.Page
function Page.new(canvas, style, dpi)
  return setmetatable({ canvas = canvas, style = style, dpi = dpi, missing = {} }, Page)
end

---The nearest rectangle of whole pixels, so that a picture in it is copied and not resampled.
---@param box onda.Rectangle
---@return onda.Rectangle
function Page:snap(box)
  local pixel, snapped = 72 / self.dpi, {}
  for _, key in ipairs { "left", "top", "width", "height" } do
    snapped[key] = math.max(1, math.floor(box[key] / pixel + 0.5)) * pixel
  end
  return snapped
end

---Adds to the path. NaN leaves a gap.
---@param points number[] x1, y1, x2, y2, ...
---@param is_closed? boolean
function Page:polyline(points, is_closed)
  core.canvas_polyline(self.canvas, points, is_closed)
end

---Adds to the path.
---@param box onda.Rectangle
function Page:rectangle(box)
  local right, bottom = box.left + box.width, box.top + box.height
  self:polyline({ box.left, box.top, right, box.top, right, bottom, box.left, bottom }, true)
end

---Adds to the path.
---@param x number
---@param y number
---@param radius number
function Page:circle(x, y, radius)
  core.canvas_circle(self.canvas, x, y, radius)
end

---Strokes the path with round ends and joins.
---@param color integer
---@param width number
---@param dash? string
function Page:stroke(color, width, dash)
  local dashes = {}
  for i, length in ipairs(Page.DASHES[dash or "solid"]) do dashes[i] = length * width end
  core.canvas_stroke(self.canvas, color, width, dashes, true)
end

---Strokes the path as part of an axis: black and thin, with square corners.
---@param factor? number of the usual width
function Page:rule(factor)
  core.canvas_stroke(self.canvas, colors.BLACK, (factor or 1) * self.style.axis_width, {}, false)
end

---@param color integer
---@param keeps_path? boolean
function Page:fill(color, keeps_path)
  core.canvas_fill(self.canvas, color, keeps_path)
end

---Fills the path so that what is beneath shows through.
---@param color integer
---@param opacity? number
function Page:shade(color, opacity)
  core.canvas_shade(self.canvas, color, opacity or 0.22)
end

---Strokes lines over a thin rim, which parts them from a picture of any colour.
---@param lines number[][]
---@param color integer
---@param width number
---@param dash? string
function Page:rimmed(lines, color, width, dash)
  local dashes = {}
  for i, length in ipairs(Page.DASHES[dash or "solid"]) do dashes[i] = length * width end
  for _, pass in ipairs { { rim_of(color), width + 0.5 }, { color, width } } do
    for _, points in ipairs(lines) do self:polyline(points) end
    core.canvas_stroke(self.canvas, pass[1], pass[2], dashes, true)
  end
end

---Runs `draw`, clipped to the path.
---@param draw function
---@return any # what it returns
function Page:clipped(draw)
  core.canvas_clip(self.canvas)
  local result = draw()
  core.canvas_unclip(self.canvas)
  return result
end

---Draws a marker, with a thin rim that parts it from whatever is beneath.
---@param name string
---@param x number
---@param y number
---@param color integer
---@param radius? number
---@param form? "crowded"|"open" without the rim, which would wash out its neighbours; or as an outline
function Page:marker(name, x, y, color, radius, form)
  radius = radius or (0.26 * self.style.em)
  if name == "circle" then
    self:circle(x, y, radius)
  else
    local corners, points = MARKERS[name], {}
    for i = 1, #corners, 2 do points[i], points[i + 1] = x + radius * corners[i], y + radius * corners[i + 1] end
    self:polyline(points, true)
  end
  if form == "open" then return self:stroke(color, math.min(0.7 * self.style.line_width, 0.5 * radius)) end
  self:fill(color, not form)
  if not form then self:stroke(rim_of(color), 0.15 * radius) end
end

---Draws an arrow from (x0, y0) to (x1, y1), with a rim.
---@param x0 number
---@param y0 number
---@param x1 number
---@param y1 number
---@param color integer
function Page:arrow(x0, y0, x1, y1, color)
  local length, width = math.sqrt((x1 - x0) ^ 2 + (y1 - y0) ^ 2), self.style.line_width
  local head = math.min(0.7 * self.style.em, length)
  local dx, dy = head * (x1 - x0) / length, head * (y1 - y0) / length
  for _, pass in ipairs { { rim_of(color), 1 }, { color, 0 } } do
    self:polyline { x0, y0, x1 - 0.8 * dx, y1 - 0.8 * dy }
    self:stroke(pass[1], width + pass[2])
    self:polyline({ x1, y1, x1 - dx - 0.36 * dy, y1 - dy + 0.36 * dx, x1 - dx + 0.36 * dy, y1 - dy - 0.36 * dx }, true)
    self:fill(pass[1], true)
    self:stroke(pass[1], 0.1 + pass[2])
  end
end

---@class onda.TextOptions
---@field align? number 0 puts x at each line's left (the default), 0.5 at its middle, 1 at its right
---@field is_turned? boolean to read upward; then (x, y) is still at the top of the text, which is on its left
---@field color? integer
---@field has_halo? boolean

---@param self onda.Page
---@param block onda.Block
---@param to_page fun(along: number, down: number): number, number
---@param options onda.TextOptions
---@param halo number its width, or 0 for the text itself
local function draw_block(self, block, to_page, options, halo)
  local angle, family = options.is_turned and math.pi / 2 or 0, block.font.family
  local color = options.color or colors.BLACK
  if halo > 0 then color = rim_of(color) end
  for _, line in ipairs(block.lines) do
    local start = -(options.align or 0) * line.width
    for _, run in ipairs(line.runs) do
      local x, y = to_page(start + run.x, line.baseline + run.y)
      local is_whole =
        core.canvas_text(self.canvas, x, y, angle, color, halo, run.text, family, run.size, run.italic, run.bold)
      if not (is_whole or self.missing[run.text]) then
        self.missing[run.text] = true
        errors.warn("no installed font has every character of '%s', so a box stands for each that is missing", run.text)
      end
    end
    for _, rule in ipairs(line.rules) do
      local points = {}
      for i = 1, #rule, 2 do points[i], points[i + 1] = to_page(start + rule[i], line.baseline + rule[i + 1]) end
      self:polyline(points)
      self:stroke(color, rule.thickness + halo)
    end
  end
end

---Draws a block of text with its top at y.
---@param block onda.Block
---@param x number
---@param y number
---@param options? onda.TextOptions
function Page:text(block, x, y, options)
  options = options or {}

  ---@param along number
  ---@param down number
  ---@return number, number
  local function to_page(along, down)
    if options.is_turned then return x + down, y - along end
    return x + along, y + down
  end

  if options.has_halo then draw_block(self, block, to_page, options, 0.28 * block.font.size) end
  draw_block(self, block, to_page, options, 0)
end

---Draws a block of text with its middle at y.
---@param block onda.Block
---@param x number
---@param y number
---@param options? onda.TextOptions
function Page:text_beside(block, x, y, options)
  self:text(block, x, y - label.middle(block), options)
end

return Page
