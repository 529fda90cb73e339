-- Columns of wavelength, n and k: in one block or two, with or without a header.
local Text = require "onda.wave.dispersion.text"
local curve = require "onda.wave.dispersion.curve"
local errors = require "onda.schema.errors"

local csv = {}

-- Column names, in lower case without blanks or punctuation.
local ROLES = {
  wl = "wavelength", wavelength = "wavelength", wavelengths = "wavelength", lambda = "wavelength", ["λ"] = "wavelength",
  n = "n", index = "n", refractiveindex = "n", refractiveindexn = "n",
  k = "k", kappa = "k", ["κ"] = "k", extinctioncoefficient = "k", extinctioncoefficientk = "k",
}

local PER_MICROMETRE = { [""] = 1, um = 1, micron = 1, microns = 1, nm = 1e3, mm = 1e-3, m = 1e-6 }

---@class onda.CsvBlock
---@field wavelength integer its column
---@field n? integer
---@field k? integer
---@field width integer the number of columns
---@field unit number of the wavelength, per micrometre
---@field others? table<integer, string> the names of the other columns, if it has a header
---@field separator? string of its first row

---@class onda.CsvRow
---@field text string
---@field line integer

---@param row onda.CsvRow
---@return boolean
local function is_comment(row)
  return row.text:find "^%s*#" ~= nil
end

---@param cell string
---@return string
local function bare_name(cell)
  return (cell:lower():gsub("[%s%p]", ""))
end

---@param cell string
---@return string? role, string? unit what follows the name of a wavelength
local function role_of(cell)
  local name = bare_name(cell)
  for length = math.min(#name, 32), 1, -1 do
    local role = ROLES[name:sub(1, length)]
    if role == "wavelength" or length == #name and role then return role, name:sub(length + 1) end
  end
end

---@param file onda.MaterialText
---@param line integer
---@param name string
---@return number
local function unit_named(file, line, name)
  return PER_MICROMETRE[name:gsub("^in", "")]
    or file:fail(line, "the wavelength's unit must be nm, um, mm or m, got %s", errors.describe(name))
end

---The names in a row. Where blanks separate them, a unit stays with the name before it.
---@param file onda.MaterialText
---@param row onda.CsvRow
---@param separator? string
---@return string[]
local function names_in(file, row, separator)
  local cells, used = file:cells(row.text:gsub("^%s*#", ""), row.line, separator)
  for i = used == " " and #cells or 0, 2, -1 do
    if cells[i]:find "^[([]" then cells[i - 1] = cells[i - 1] .. table.remove(cells, i) end
  end
  return cells
end

---The block that a row of names declares, if it names a wavelength and something else.
---@param file onda.MaterialText
---@param cells string[]
---@param line integer
---@return onda.CsvBlock?
local function declared_block(file, cells, line)
  local block, unit, repeated = { width = #cells, others = {} }, nil, nil
  for i, cell in ipairs(cells) do
    local role, rest = role_of(cell)
    if role then
      repeated, block[role] = repeated or block[role] and role, i
      unit = role == "wavelength" and rest or unit
    elseif i > 1 or cell ~= "" then -- a first column without a name numbers the rows
      block.others[i] = cell
    end
  end
  if not (block.wavelength and (block.n or block.k)) then return nil end
  if repeated then file:fail(line, "two columns hold %s", repeated == "wavelength" and "a wavelength" or repeated) end
  block.unit = unit_named(file, line, unit)
  return block
end

---The block that the rows of text above a row of numbers declare: a header, and perhaps units below it.
---@param file onda.MaterialText
---@param above onda.CsvRow[]
---@param separator string
---@return onda.CsvBlock?
local function find_header(file, above, separator)
  for i = #above, 1, -1 do
    local row = above[i]
    local block = declared_block(file, names_in(file, row, separator), row.line)
      or declared_block(file, names_in(file, row), row.line)
    if block then
      local below = above[i + 1]
      if below and not is_comment(below) then
        local cell = names_in(file, below, separator)[block.wavelength] or ""
        if cell:find "%d[.,]?%d" then file:number(cell, below.line, "the wavelength") end
        local unit = bare_name(cell)
        if unit ~= "" then block.unit = unit_named(file, below.line, unit) end
      end
      return block
    end
  end
end

---The block of a file without a header. What is above it must look like a title, not like other columns.
---@param file onda.MaterialText
---@param above onda.CsvRow[]
---@param width integer
---@param separator string
---@param line integer
---@return onda.CsvBlock
local function unnamed_block(file, above, width, separator, line)
  for _, row in ipairs(above) do
    if #file:cells(row.text, row.line, separator) == width then
      file:fail(row.line, "the columns %s are not wl, n and k; rename them", errors.describe(row.text))
    end
  end
  if width < 2 or width > 3 then
    file:fail(line, "without a header, a row has 2 numbers (wl, n) or 3 (wl, n, k), not %d", width)
  end
  return { wavelength = 1, n = 2, k = width == 3 and 3 or nil, width = width, unit = 1 }
end

---Two ascending runs with a blank row between them are probably n and then k, but could be unsorted rows.
---@param file onda.MaterialText
---@param rows onda.CurveRow[]
local function refuse_unnamed_blocks(file, rows)
  local restart
  for i = 2, #rows do
    if rows[i].wavelength < rows[i - 1].wavelength then
      if restart then return end
      restart = i
    end
  end
  if restart and rows[restart].line > rows[restart - 1].line + 1 and rows[#rows].wavelength >= rows[1].wavelength then
    file:fail(rows[restart].line, "the wavelengths start again; put 'wl,n' and 'wl,k' above the two blocks")
  end
end

---@param file onda.MaterialText
---@param block onda.CsvBlock
---@param cells string[]
---@param line integer
---@param columns table<string, onda.CurveRow[]>
local function read_row(file, block, cells, line, columns)
  if #cells > block.width then
    file:fail(line, "expected %d columns, got %d; decimal commas need semicolons between them", block.width, #cells)
  end
  for i, name in pairs(not (block.n and block.k) and block.others or {}) do -- it could be the missing one
    if Text.parse(cells[i] or "") then
      file:fail(line, "the column %s is not wl, n or k; rename or remove it", errors.describe(name))
    end
  end
  local wavelength = file:number(cells[block.wavelength], line, "the wavelength") / block.unit
  for _, name in ipairs { "n", "k" } do
    if block[name] then
      local value = file:number(cells[block[name]], line, name)
      table.insert(columns[name], { wavelength = wavelength, value = value, line = line })
    end
  end
end

---Whether a row is meant as data, though some of it may be wrong. A title can hold a number or two as well.
---@param cells string[]
---@param separator string
---@param in_block boolean
---@return boolean
local function is_data(cells, separator, in_block)
  local count = 0
  for _, cell in ipairs(cells) do count = count + (Text.parse(cell) and 1 or 0) end
  return count >= (in_block and 1 or 2) and (separator ~= " " or 2 * count >= #cells + (in_block and 0 or 1))
end

---Raises unless the rows of text between two rows of numbers are comments, or a header that fits.
---@param file onda.MaterialText
---@param above onda.CsvRow[]
---@param block onda.CsvBlock of the numbers before them
---@param header? onda.CsvBlock
---@param columns table<string, onda.CurveRow[]>
local function check_interruption(file, above, block, header, columns)
  if header then
    local continues = header.n == block.n and header.k == block.k
    if not continues and (header.n and columns.n[1] or header.k and columns.k[1]) then
      file:fail(above[#above].line, "a second block repeats n or k")
    end
    return
  end
  for _, row in ipairs(above) do
    if not is_comment(row) then file:fail(row.line, "%s is neither a header nor numbers", errors.describe(row.text)) end
  end
end

---@param file onda.MaterialText
---@return table<string, onda.Curve> # n and k, where it has them
function csv.read(file)
  local columns, above, block = { n = {}, k = {} }, {}, nil
  for text, line in Text.rows(file.text, 1) do
    local cells, separator = file:cells(text, line)
    if is_data(cells, separator, block ~= nil) then
      local header = find_header(file, above, separator)
      if block then check_interruption(file, above, block, header, columns) end
      block, above = header or block or unnamed_block(file, above, #cells, separator, line), {}
      block.separator = block.separator or separator
      if separator == "," and block.separator ~= "," then cells = file:cells(text, line, block.separator) end
      read_row(file, block, cells, line, columns)
    elseif #cells > 0 or text:find "#" then
      above[#above + 1] = { text = text, line = line }
    end
  end
  if not block then file:fail(nil, "it has no row of numbers, such as 0.55,1.5") end
  if not block.others then refuse_unnamed_blocks(file, columns.n) end
  local n, k = columns.n, columns.k
  return { n = n[1] and curve.table(file, "n", n), k = k[1] and curve.table(file, "k", k) }
end

return csv
