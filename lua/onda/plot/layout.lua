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
---@field grid? onda.Grid
---@field has_letters? boolean
---@field scale? onda.ColorScale of a bar that the panels share

---@class onda.Cell
---@field content onda.Panel
---@field row integer
---@field last_row integer
---@field first integer its first column
---@field last integer
---@field letter? onda.Block
---@field plan onda.PanelPlan
---@field room number the width that its frame may take
---@field box onda.Rectangle of its frame
---@field aligned { column: table?, row: table? }

---@class onda.LayoutColumn
---@field left number its margin
---@field right number
---@field x number of its frames
---@field width number
---@field weight number a factor on its width
---@field depth number

---@class onda.LayoutRow
---@field top number its margin
---@field bottom number
---@field y number of its frames
---@field height number
---@field depth number
---@field weight number a factor on its height
---@field fixed_height? number of its tallest panel of fixed shape
---@field is_free? boolean it has a panel that may stretch

---@class onda.PageLayout
---@field figure onda.Figure
---@field style onda.Style
---@field width number
---@field height number
---@field cells onda.Cell[]
---@field columns onda.LayoutColumn[]
---@field rows onda.LayoutRow[]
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

---@param index integer
---@return string # (a), (b), ...
function layout.letter(index)
  return ("(%s)"):format(letters(index))
end

---@class onda.Grid
---@field places { content: onda.Panel, row: integer, last_row: integer, first: integer, last: integer }[]
---@field widths number[] of the columns, with a mean of 1
---@field heights number[] factors on the rows

---@param given? number[]
---@param count integer
---@param name string the option's
---@param noun string
---@return number[]
local function weights(given, count, name, noun)
  if given and #given ~= count then
    errors.raise("plot.grid: '%s' has %d entries, but the grid has %d %s", name, #given, count, noun)
  end
  local list = {}
  for i = 1, count do list[i] = given and given[i] or 1 end
  return list
end

---Gives each panel its columns and rows. If none spans, a short row spreads over as many columns each as it can.
---@param rows onda.Panel[][]
---@param spans table<onda.Panel, { columns: integer, rows: integer }>
---@param widths? number[]
---@param heights? number[]
---@return onda.Grid
function layout.arrange(rows, spans, widths, heights)
  local places, taken, longest, columns, row_count = {}, {}, 0, 0, #rows -- taken: each column's last row so far
  for _, row in ipairs(rows) do longest = math.max(longest, #row) end
  for r, row in ipairs(rows) do
    local first = 1
    for _, content in ipairs(row) do
      local span = spans[content] or { columns = next(spans) and 1 or longest // #row, rows = 1 }
      while (taken[first] or 0) >= r do first = first + 1 end
      local place = { content = content, row = r, last_row = r + span.rows - 1, first = first }
      place.last = first + span.columns - 1
      for column = first, place.last do
        if (taken[column] or 0) >= r then errors.raise("plot.grid: a panel of row %d runs into one from above", r) end
        taken[column] = place.last_row
      end
      places[#places + 1], columns, row_count =
        place, math.max(columns, place.last), math.max(row_count, place.last_row)
    end
  end
  if #places == 0 then errors.raise "plot.grid: there is no panel" end
  local grid, sum = { places = places, widths = weights(widths, columns, "widths", "columns") }, 0
  for _, width in ipairs(grid.widths) do sum = sum + width end
  for i, width in ipairs(grid.widths) do grid.widths[i] = width * columns / sum end
  grid.heights = weights(heights, row_count, "heights", "rows")
  return grid
end

---@param figure onda.Figure
---@param style onda.Style
---@param width number
---@return onda.PageLayout
local function begin(figure, style, width)
  local self = { figure = figure, style = style, width = width, cells = {}, columns = {}, rows = {}, bar_depth = 0 }
  local grid = figure.grid or layout.arrange(figure.rows, {})
  for i, weight in ipairs(grid.widths) do self.columns[i] = { left = 0, right = 0, depth = 0, weight = weight } end
  for i, weight in ipairs(grid.heights) do self.rows[i] = { top = 0, bottom = 0, depth = 0, weight = weight } end
  for i, place in ipairs(grid.places) do
    self.cells[i] =
      panel.with(place, { letter = figure.has_letters and label.set(layout.letter(i), style.bold) or nil })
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

---Gives every column's frames their width, and returns the mean.
---@param self onda.PageLayout
---@return number
local function place_columns(self)
  local gutter = GUTTER * self.style.em
  local room = self.width - 2 * EDGE - self.bar_depth + gutter
  for _, column in ipairs(self.columns) do room = room - column.left - column.right - gutter end
  local width, x = room / #self.columns, EDGE
  for _, column in ipairs(self.columns) do
    column.x, column.width = x + column.left, column.weight * width
    if column.width < SMALLEST * self.style.em then refuse "narrow" end
    x = column.x + column.width + column.right + gutter
  end
  return width
end

---A row is as tall as its panels of fixed shape, which the others match.
---@param self onda.PageLayout
---@param width number of a mean column's frames
local function size_rows(self, width)
  for _, row in ipairs(self.rows) do row.height, row.fixed_height, row.is_free = 0, nil, false end
  for _, cell in ipairs(self.cells) do
    local row, ratio = self.rows[cell.row], cell.content.ratio
    cell.room = self.columns[cell.last].x + self.columns[cell.last].width - self.columns[cell.first].x
    if ratio and cell.last_row == cell.row then
      local tallest = TALLEST * math.max(width, self.columns[cell.first].width)
      row.fixed_height = math.max(row.fixed_height or 0, math.min(ratio * cell.room, tallest))
    end
    row.is_free = row.is_free or not ratio and cell.last_row == cell.row
  end
  for _, row in ipairs(self.rows) do
    row.is_free = row.is_free or not row.fixed_height
    local least = row.is_free and (row.fixed_height and 0.5 or FREE_RATIO) * width or 0
    row.height = row.weight * math.max(row.fixed_height or 0, least)
  end
  for _, cell in ipairs(self.cells) do -- free rows fit a panel of fixed shape that spans them
    local free, wanted = 0, math.min(cell.content.ratio or 0, TALLEST) * cell.room
    for r = cell.row, cell.content.ratio and cell.last_row > cell.row and cell.last_row or 0 do
      local row = self.rows[r]
      wanted = wanted - (r > cell.row and self.rows[r - 1].bottom + ROW_GUTTER * self.style.em + row.top or 0)
      if row.fixed_height then wanted = wanted - row.height else free = free + row.height end
    end
    for r = cell.row, free > 0 and cell.last_row or 0 do
      local row = self.rows[r]
      if not row.fixed_height then row.height = row.height * math.max(wanted / free, 0.4) end
    end
  end
end

---Stacks the rows. Given a height, it scales them to fill it, and centres what cannot stretch.
---@param self onda.PageLayout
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
---@param self onda.PageLayout
---@param cell onda.Cell
---@return boolean grew
local function fit_cell(self, cell)
  local style, row, ratio = self.style, self.rows[cell.row], cell.content.ratio
  local first, last = self.columns[cell.first], self.columns[cell.last]
  local lowest, share = self.rows[cell.last_row], 0
  local headroom = lowest.y - row.y + lowest.height
  local width = ratio and math.min(cell.room, headroom / ratio) or cell.room
  local height = ratio and ratio * width or headroom
  for i = cell.first, cell.last do share = share + self.columns[i].weight / #self.columns end
  local is_narrow = share * self.width < (share < 0.999 and NARROW_CELL or NARROW_PAGE) * style.em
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
  if plan.frame.x and headroom - height < 0.01 then
    cell.aligned.row = lowest
    widen(lowest, "depth", plan.frame.x.depth)
  end
  local grew = widen(first, "left", left)
  grew = widen(last, "right", plan.right - slack) or grew
  grew = widen(row, "top", top) or grew
  return widen(lowest, "bottom", plan.bottom - (headroom - height)) or grew
end

---The frames of all the panels together.
---@param self onda.PageLayout
---@return onda.Rectangle
local function all_frames(self)
  local last, top = self.rows[#self.rows], self.rows[1].y
  local overhang = math.max(0, self.columns[#self.columns].right - self.style.em / 2)
  local right = self.width - EDGE - self.bar_depth - self.columns[#self.columns].right + overhang
  return { left = 0, top = top, width = right, height = last.y + last.height - top }
end

---@param self onda.PageLayout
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
---@return onda.PageLayout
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
---@param self onda.PageLayout
function layout.draw(page, self)
  local overflow = {}
  if self.title then page:text(self.title, self.width / 2, EDGE, { align = 0.5 }) end
  for _, cell in ipairs(self.cells) do
    local column, row = self.columns[cell.first], self.rows[cell.row]
    local depths = { left = cell.aligned.column and column.depth, bottom = cell.aligned.row and cell.aligned.row.depth }
    local passed = panel.draw(page, cell.content, cell.plan, page:snap(cell.box), depths)
    overflow = { overflow[1] or passed[1], overflow[2] or passed[2] }
    if cell.letter then page:text(cell.letter, column.x - column.left, row.y - row.top) end
  end
  if self.bar then colorbar.draw(page, self.bar, all_frames(self), overflow) end
end

return layout
