-- Outlines in text files: lists of points, and airfoils in Selig's order or Lednicer's.
local Text = require "onda.file.text"
local errors = require "onda.schema.errors"

local points = {}

local LEAST_AIRFOIL = 9 -- points

---@class onda.PointRow
---@field cells string[]
---@field line integer
---@field numbers integer how many of its cells are
---@field follows_gap boolean
---@field is_comment boolean
---@field separator string
---@field text string

---@param file onda.Text
---@return onda.PointRow[] # those that are not blank; a comment has no numbers
local function read_rows(file)
  local rows, follows_gap, used = {}, false, nil
  for text, line in Text.rows(file.text, 1) do
    local comment = text:match "^%s*[#%%!]+%s*(.*)" or text:match "^%s*//+%s*(.*)"
    if text:find "^%s*#N/A" or text:find "^%s*#%u[%u/0]+[!?]" then comment = nil end -- a spreadsheet's error
    local bare = comment or text:match "^%s*[%[({]+([^%[%](){}]*,[^%[%](){}]*)[%])}]+,?%s*$" or text -- as in (1, 2)
    local cells, separator = file:cells(bare, line)
    if separator == "," and used and used ~= "," and #cells > 2 then cells = file:cells(bare, line, used) end
    local numbers = 0
    for _, cell in ipairs(comment and {} or cells) do numbers = numbers + (Text.parse(cell) and 1 or 0) end
    if numbers >= 2 then used = used or separator end
    if #cells > 0 then
      rows[#rows + 1] = {
        cells = cells, line = line, numbers = numbers, follows_gap = follows_gap, is_comment = comment ~= nil,
        separator = separator, text = bare,
      }
    end
    follows_gap = #cells == 0
  end
  return rows
end

-- Airfoils.

---The runs of points over which x only falls or only rises. Steps back of a fiftieth of the chord are let pass.
---@param list number[][]
---@param chord number
---@return integer[] # the index at which each ends
local function sweeps(list, chord)
  local ends, extreme, sense = {}, 1, 0
  for i = 2, #list do
    local step = list[i][1] - list[extreme][1]
    if sense * step > 0 then
      extreme = i
    elseif math.abs(step) > chord / 50 then
      if sense ~= 0 then ends[#ends + 1] = extreme end
      extreme, sense = i, step > 0 and 1 or -1
    end
  end
  ends[#ends + 1] = #list
  return ends
end

---@param list number[][]
---@param ... [integer, integer] runs of it, each from its first index to its last, either way
---@return number[][]
local function joined(list, ...)
  local whole = {}
  for _, run in ipairs { ... } do
    for i = run[1], run[2], run[1] <= run[2] and 1 or -1 do whole[#whole + 1] = list[i] end
  end
  return whole
end

---The points from the tail round the nose to the tail, if they are an airfoil's in any order that is in use.
---@param list number[][]
---@return table[]? outline, boolean? is_in_per_cent # its points are those of the list
local function as_airfoil(list)
  if #list < LEAST_AIRFOIL then return nil end
  local nose, tail = math.huge, -math.huge
  for _, point in ipairs(list) do nose, tail = math.min(nose, point[1]), math.max(tail, point[1]) end
  local chord = tail - nose
  local ends, starts_at_nose = sweeps(list, chord), list[1][1] < nose + chord / 20
  if #ends == 3 and starts_at_nose and ends[2] == ends[1] + 1 then -- each side from the nose
    list = joined(list, { ends[1], 1 }, { ends[2], #list })
  elseif #ends == 2 and starts_at_nose then -- round from the nose; a blunt tail has two points
    local other = ends[1] + (list[ends[1] + 1][1] > tail - 1e-6 * chord and 1 or 0)
    list = joined(list, { other, #list }, { 1, ends[1] })
  elseif #ends ~= 2 then
    return nil
  end
  local first, last, thickness = list[1], list[#list], 0
  for _, point in ipairs(list) do thickness = math.max(thickness, math.abs(point[2] - first[2])) end
  local gap = math.max(tail - first[1], tail - last[1], math.abs(first[2] - last[2]))
  if gap > chord / 4 or thickness > 0.4 * chord or math.abs(nose) > chord / 20 then return nil end
  return list, math.abs(tail - 100) < 1
end

---The outline, with its corners: the tail, or both ends of a blunt one.
---@param outline number[][]
---@param scale number
---@return onda.Outline
local function with_tail(outline, scale)
  local found = { kind = "airfoil", corners = { 1, #outline } }
  for i, point in ipairs(outline) do found[i] = { point[1] / scale, point[2] / scale } end
  -- Some files go on along a blunt tail's base, to its middle or its other end.
  for _, walk in ipairs { { 1, 1 }, { #found, -1 } } do
    local i, step = table.unpack(walk)
    while found[i + 2 * step] do
      local here, after = found[i], found[i + step]
      if math.abs(after[1] - here[1]) > 0.1 * math.abs(after[2] - here[2]) then break end
      i = i + step
      if found[1][2] == found[#found][2] or after[1] == here[1] then table.insert(found.corners, i) end
    end
  end
  return found
end

---Lines of text are skipped wherever they are, and so are Lednicer's counts, which are often wrong.
---@param file onda.Text
---@param rows onda.PointRow[]
---@return onda.Outline?
local function read_airfoil(file, rows)
  local list, broken, first = {}, nil, nil
  for _, row in ipairs(rows) do
    local cells = row.cells
    local doubtful = row.numbers == 1 and #cells == 2 and cells[2]:match "^%((.*)%)$" -- as old tables mark a figure
    if doubtful and Text.parse(doubtful) then cells[2], row.numbers = doubtful, 2 end
    local x, y = Text.parse(cells[1]), Text.parse(cells[2] or "")
    local is_flat = row.numbers == 2 or row.numbers == 3 and Text.parse(cells[3]) == 0
    if x and y and is_flat then
      list[#list + 1], first = { x, y, row = row }, first or row
    elseif first and row.numbers > 0 and #cells <= row.numbers + 1 and not (cells[2] or ""):find "^%.%.+$" then
      broken = broken or row
    end
  end
  local counted = first and list[1][1] % 1 == 0 and list[1][2] % 1 == 0 and list[1][2] >= 2
  local outline, is_in_per_cent = as_airfoil(counted and table.move(list, 2, #list, 1, {}) or list)
  if not outline then return nil end
  if broken then
    file:fail(broken.line, "expected x and y, got %s", errors.describe(table.concat(broken.cells, " ")))
  end
  for _, point in ipairs(outline) do -- refuses mixed decimal marks
    for i, name in ipairs { "x", "y" } do file:number(point.row.cells[i], point.row.line, name) end
  end
  return with_tail(outline, is_in_per_cent and 100 or 1)
end

-- Lists of points.

---@param row onda.PointRow
---@return boolean # whether it is meant as data. A title can hold a number or two as well.
local function is_data(row)
  return row.numbers >= 2 and (row.separator ~= " " or 2 * row.numbers > #row.cells)
end

---Whether the row above the data is more of it with a mistake, and not a title such as "Sample 12".
---@param file onda.Text
---@param row onda.PointRow
---@param below onda.PointRow
---@return boolean
local function is_spoilt(file, row, below)
  if row.is_comment then return false end
  if below.separator ~= " " then
    local cells = file:cells(row.text, row.line, below.separator)
    return #cells >= #below.cells and (Text.parse(cells[1]) or Text.parse(cells[#cells])) ~= nil
  end
  local word = row.cells[1]:lower()
  local is_title = word:find "^%a%a" and word ~= "nan" and not word:find "^inf"
  return row.numbers > 0 and #row.cells == #below.cells and not is_title
end

---@param name string of a column, as "X [mm]" or "x_nm"
---@return string? axis, string? unit
local function axis_of(name)
  local axis, unit
  for word in name:lower():gmatch "%a+" do
    if word:find "^[xy]$" then axis = word end
    if word:find "^[num]?m$" then unit = word end
  end
  return axis, unit
end

---The columns of x and y by the header above the data, and the unit that it names.
---@param file onda.Text
---@param rows onda.PointRow[]
---@param first integer the first row of data
---@return { x: integer?, y: integer? } columns, string? unit
local function named_columns(file, rows, first)
  for i = first - 1, math.max(first - 3, 1), -1 do
    local columns, units, column = {}, {}, 0
    for _, cell in ipairs(rows[i].cells) do
      local axis, unit = axis_of(cell)
      if not cell:find "^[%[(].*[%])]$" then column = column + 1 end -- blanks may part a unit from its name
      if axis and columns[axis] then file:fail(rows[i].line, "two columns are named %s", axis) end
      if axis then columns[axis] = column end
      units[column] = unit or units[column]
    end
    if columns.x and columns.y and (column >= #rows[first].cells or not rows[i].is_comment) then
      if units[columns.x] ~= units[columns.y] then file:fail(rows[i].line, "x and y must have the same unit") end
      return columns, units[columns.x]
    end
  end
  return {}
end

---Without names, x and y are the two columns that hold numbers, apart from a count of rows and a constant z.
---@param file onda.Text
---@param data onda.PointRow[]
---@return { x: integer, y: integer }
local function unnamed_columns(file, data)
  if #data[1].cells == 2 then return { x = 1, y = 2 } end
  local found = {}
  for i, cell in ipairs(data[1].cells) do
    local start, counts, is_constant = Text.parse(cell), true, true
    for k, row in ipairs(start and data or {}) do
      local value = Text.parse(row.cells[i] or "")
      counts, is_constant = counts and value == start + k - 1, is_constant and value == start
    end
    local is_spare = data[1].numbers > 2 and (counts and i == 1 or is_constant and #found >= 2)
    if start and not is_spare then found[#found + 1] = i end
  end
  if #found ~= 2 then
    file:fail(data[1].line, "expected two columns, got %d; name those of x and y in a header. Decimal commas need \z
      semicolons between them", data[1].numbers)
  end
  return { x = found[1], y = found[2] }
end

---@param file onda.Text
---@param rows onda.PointRow[]
---@return onda.PointRow[] data, integer first
local function data_rows(file, rows)
  local first, last
  for i, row in ipairs(rows) do
    if is_data(row) then first, last = first or i, i end
  end
  if not first then file:fail(nil, "it has no row of two numbers, such as 0.5,1.2") end
  if rows[last + 1] and rows[last + 1].numbers > 0 and not rows[last + 1].follows_gap then last = last + 1 end
  if first > 1 and is_spoilt(file, rows[first - 1], rows[first]) then first = first - 1 end
  local data = {}
  for i = first, last do
    if not rows[i].is_comment then data[#data + 1] = rows[i] end
  end
  return data, first
end

---@param file onda.Text
---@param rows onda.PointRow[]
---@return onda.Outline
local function read_polygon(file, rows)
  local data, first = data_rows(file, rows)
  local columns, unit = named_columns(file, rows, first)
  local is_named = columns.x ~= nil
  if not is_named then columns = unnamed_columns(file, data) end
  local outline = { kind = "polygon", unit = unit }
  local width = math.max(#data[1].cells, is_named and #rows[first - 1].cells or 0)
  for i, row in ipairs(data) do
    local last = outline[i - 1]
    if row.follows_gap and i > 4 and last[1] == outline[1][1] and last[2] == outline[1][2] then
      file:fail(row.line, "a second outline starts; put each in a file of its own, and combine the shapes")
    end
    if row.numbers > width then
      file:fail(row.line, "expected %d columns, got %d; decimal commas need semicolons between them", width, #row.cells)
    end
    outline[i] = { file:number(row.cells[columns.x], row.line, "x"), file:number(row.cells[columns.y], row.line, "y") }
  end
  if #outline < 3 then file:fail(nil, "an outline needs 3 points, and it has %d", #outline) end
  return outline
end

---@class onda.Outline: number[][]
---@field kind "polygon"|"airfoil"
---@field corners? integer[] of an airfoil
---@field unit? string that a header names

---@param path string
---@return onda.Outline
function points.read(path)
  local file = Text.read(path, "shape file", "GDSII or a list of points")
  local rows = read_rows(file)
  return path:lower():find "%.dat$" and read_airfoil(file, rows) or read_polygon(file, rows)
end

return points
