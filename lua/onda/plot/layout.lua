-- Lays out rows of panels on a page of a given width.
--
-- Panels in a column share their margins, and so do those in a row, which lines up their frames. Margins
-- depend on ticks, and ticks on the room that the margins leave; margins only ever grow, so a few passes settle it.
local colorbar = require "onda.plot.colorbar"
local errors = require "onda.schema.errors"
local label = require "onda.plot.label"
local panel = require "onda.plot.panel"

---@class onda.Figure
---@field rows onda.Panel[][]
---@field title? string
---@field has_letters? boolean
---@field scale? onda.ColorScale of a bar that the panels share

---@class onda.Cell
---@field content onda.Panel
---@field row integer
---@field first integer its first column
---@field last integer
---@field letter? onda.Block
---@field plan onda.PanelPlan
---@field room number the width that its frame may take
---@field box onda.Rectangle of its frame
---@field aligned { column: table?, row: table? }

---@class onda.Layout
---@field figure onda.Figure
---@field style onda.Style
---@field width number
---@field height number
---@field cells onda.Cell[]
---@field columns { left: number, right: number, x: number, depth: number }[] margins, and the frames' left
---@field rows { top: number, bottom: number, y: number, height: number, depth: number }[]
---@field title? onda.Block
---@field bar? onda.ColorbarPlan
---@field bar_depth number

local layout = {}

local EDGE = 1.5 -- points of white round the figure
local GUTTER, ROW_GUTTER = 1.2, 0.9 -- ems between cells
local NARROW_PAGE, NARROW_CELL = 19, 25.5 -- ems: in anything narrower, a colour bar goes on top
local SMALLEST = 3 -- ems across a frame
local FREE_RATIO, TALLEST = 0.72, 1.3 -- of height to width: for curves, and for anything
local MOST_PASSES = 8

---@param index integer from 1
---@return string # a, b, ..., z, aa, ab, ...
local function letters(index)
  return (index > 26 and letters((index - 1) // 26) or "") .. string.char(97 + (index - 1) % 26)
end

---A row with fewer panels than the longest spreads them over as many columns each as it can.
---@param figure onda.Figure
---@param style onda.Style
---@param width number
---@return onda.Layout
local function begin(figure, style, width)
  local self = { figure = figure, style = style, width = width, cells = {}, columns = {}, rows = {}, bar_depth = 0 }
  for _, row in ipairs(figure.rows) do
    for column = 1, #row do self.columns[column] = { left = 0, right = 0, depth = 0 } end
  end
  for r, row in ipairs(figure.rows) do
    local span = #self.columns // #row
    self.rows[r] = { top = 0, bottom = 0, depth = 0 }
    for i, content in ipairs(row) do
      local cell = { content = content, row = r, first = (i - 1) * span + 1, last = i * span }
      table.insert(self.cells, cell)
      if figure.has_letters then cell.letter = label.set(("(%s)"):format(letters(#self.cells)), style.bold) end
    end
  end
  if figure.title and figure.title ~= "" then
    self.title = label.set(figure.title, style.bold, math.max(width - 2 * EDGE, style.em))
  end
  return self
end

---@param dimension "narrow"|"low"
local function refuse(dimension)
  errors.raise("plot:save: the figure is too %s for its panels and their text; raise '%s', or use a smaller font",
    dimension, dimension == "narrow" and "width" or "height")
end

---Gives every column's frames one width, and returns it.
---@param self onda.Layout
---@return number
local function place_columns(self)
  local gutter = GUTTER * self.style.em
  local room = self.width - 2 * EDGE - self.bar_depth + gutter
  for _, column in ipairs(self.columns) do room = room - column.left - column.right - gutter end
  local width, x = room / #self.columns, EDGE
  if width < SMALLEST * self.style.em then refuse "narrow" end
  for _, column in ipairs(self.columns) do
    column.x = x + column.left
    x = column.x + width + column.right + gutter
  end
  return width
end

---A row is as tall as its panels of fixed shape, which the others match.
---@param self onda.Layout
---@param width number of one column's frames
local function size_rows(self, width)
  for _, row in ipairs(self.rows) do row.height, row.fixed_height, row.is_free = 0, nil, false end
  for _, cell in ipairs(self.cells) do
    local row, ratio = self.rows[cell.row], cell.content.ratio
    cell.room = self.columns[cell.last].x + width - self.columns[cell.first].x
    if ratio then row.fixed_height = math.max(row.fixed_height or 0, math.min(ratio * cell.room, TALLEST * width)) end
    row.is_free = row.is_free or not ratio
  end
  for _, row in ipairs(self.rows) do
    local least = row.is_free and (row.fixed_height and 0.5 or FREE_RATIO) * width or 0
    row.height = math.max(row.fixed_height or 0, least)
  end
end

---Stacks the rows. Given a height, it scales them to fill it, and centres what cannot stretch.
---@param self onda.Layout
---@param height? number
local function place_rows(self, height)
  local gutter = ROW_GUTTER * self.style.em
  local top = EDGE + (self.title and self.title.height + gutter or 0)
  local margins, frames = top + EDGE - gutter, 0
  for _, row in ipairs(self.rows) do margins, frames = margins + row.top + row.bottom + gutter, frames + row.height end
  self.height = height or margins + frames
  if height then
    local factor, spare = (height - margins) / frames, height - margins
    if spare < #self.rows * SMALLEST * self.style.em and factor < 1 then refuse "low" end
    for _, row in ipairs(self.rows) do
      if factor < 1 or row.is_free then row.height = row.height * factor end
      spare = spare - row.height
    end
    top = top + spare / 2
  end
  for _, row in ipairs(self.rows) do
    row.y = top + row.top
    top = row.y + row.height + row.bottom + gutter
  end
end

---@param holder table
---@param key string
---@param needed number
---@return boolean grew
local function widen(holder, key, needed)
  if needed <= holder[key] + 0.01 then return false end
  holder[key] = needed
  return true
end

---Plans a cell at its present size, and widens the margins to suit.
---@param self onda.Layout
---@param cell onda.Cell
---@return boolean grew
local function fit_cell(self, cell)
  local style, row, ratio = self.style, self.rows[cell.row], cell.content.ratio
  local first, last = self.columns[cell.first], self.columns[cell.last]
  local width = ratio and math.min(cell.room, row.height / ratio) or cell.room
  local height = ratio and ratio * width or row.height
  local share = (cell.last - cell.first + 1) / #self.columns
  local is_narrow = share * self.width < (share < 1 and NARROW_CELL or NARROW_PAGE) * style.em
  local plan = panel.plan(cell.content, style, width, height, is_narrow and "top" or "right")
  local slack = (cell.room - width) / 2
  cell.plan, cell.box = plan, { left = first.x + slack, top = row.y, width = width, height = height }
  local left, top = plan.left - slack, plan.top
  if cell.letter then
    local overhang = math.max(0, plan.title and plan.title.width - width or 0) / 2
    left = math.max(left, cell.letter.width + style.em / 2 + overhang - slack)
    top = math.max(top, plan.frame.top + cell.letter.height + 0.3 * style.em)
  end
  cell.aligned = {} -- the column and the row whose axis labels it lines up with
  if plan.frame.x and slack < 0.01 then
    cell.aligned.column = first
    widen(first, "depth", plan.frame.y.depth)
  end
  if plan.frame.x and row.height - height < 0.01 then
    cell.aligned.row = row
    widen(row, "depth", plan.frame.x.depth)
  end
  local grew = widen(first, "left", left)
  grew = widen(last, "right", plan.right - slack) or grew
  grew = widen(row, "top", top) or grew
  return widen(row, "bottom", plan.bottom - (row.height - height)) or grew
end

---The frames of all the panels together.
---@param self onda.Layout
---@return onda.Rectangle
local function all_frames(self)
  local last, top = self.rows[#self.rows], self.rows[1].y
  local overhang = math.max(0, self.columns[#self.columns].right - self.style.em / 2)
  local right = self.width - EDGE - self.bar_depth - self.columns[#self.columns].right + overhang
  return { left = 0, top = top, width = right, height = last.y + last.height - top }
end

---@param self onda.Layout
---@return boolean grew
local function fit_shared_bar(self)
  self.bar = colorbar.plan(self.figure.scale, self.style, all_frames(self).height, "right")
  local grew = widen(self, "bar_depth", self.bar.depth)
  grew = widen(self.rows[1], "top", self.bar.after) or grew
  return widen(self.rows[#self.rows], "bottom", self.bar.before) or grew
end

---@param figure onda.Figure
---@param style onda.Style
---@param width number
---@param height? number by default, what the panels need
---@return onda.Layout
function layout.plan(figure, style, width, height)
  local self = begin(figure, style, width)
  for pass = 1, MOST_PASSES do
    size_rows(self, place_columns(self))
    place_rows(self, height)
    local grew = figure.scale and fit_shared_bar(self)
    for _, cell in ipairs(self.cells) do grew = fit_cell(self, cell) or grew end
    if not grew and pass > 1 then break end
  end
  return self
end

---@param page onda.Page
---@param self onda.Layout
function layout.draw(page, self)
  local overflow = {}
  if self.title then page:text(self.title, self.width / 2, EDGE, { align = 0.5 }) end
  for _, cell in ipairs(self.cells) do
    local column, row = self.columns[cell.first], self.rows[cell.row]
    local depths = { left = cell.aligned.column and column.depth, bottom = cell.aligned.row and row.depth }
    local passed = panel.draw(page, cell.content, cell.plan, page:snap(cell.box), depths)
    overflow = { overflow[1] or passed[1], overflow[2] or passed[2] }
    if cell.letter then page:text(cell.letter, column.x - column.left, row.y - row.top) end
  end
  if self.bar then colorbar.draw(page, self.bar, all_frames(self), overflow) end
end

return layout
