-- Columns of n and k, or of ε₁ and ε₂, along the spectrum: in one block or two, with or without a header.
local Text = require "onda.file.text"
local core = require "onda.core"
local curve = require "onda.wave.dispersion.curve"
local errors = require "onda.schema.errors"
local layout = require "onda.wave.dispersion.layout"
local quantity = require "onda.wave.dispersion.quantity"

local csv = {}

---@class onda.CsvRow of text
---@field text string without the mark of a comment
---@field line integer
---@field is_comment boolean

---@class onda.TableRow: onda.CurveRow
---@field position number on the file's own axis

---@alias onda.Columns table<string, onda.TableRow[]> by role

---What follows the mark, if the row is a comment. A semicolon with others after it is a separator, and #REF! a cell.
---@param text string
---@return string?
local function comment_in(text)
  if text:find "^%s*#N/A" or text:find "^%s*#%u[%u/0]+[!?]" then return nil end
  return text:match "^%s*[#%%!]+%s*(.*)" or text:match "^%s*//+%s*(.*)" or text:match "^%s*;+%s*([^;]*[^;%s][^;]*)$"
end

---Two monotonic runs with a blank row between them are probably n and then k, but could be unsorted rows.
---@param file onda.Text
---@param rows onda.TableRow[]
local function refuse_unnamed_blocks(file, rows)
  local restart
  for i = 2, #rows do
    if rows[i].position < rows[i - 1].position then
      if restart then return end
      restart = i
    end
  end
  if restart and rows[restart].line > rows[restart - 1].line + 1 and rows[#rows].position >= rows[1].position then
    file:fail(rows[restart].line, "the wavelengths start again; put 'wl,n' and 'wl,k' above the two blocks")
  end
end

---Where a block has one value only, a further column of numbers could be the other under an unknown name.
---@param file onda.Text
---@param block onda.Layout
---@param cells string[]
---@param line integer
local function refuse_unknown_columns(file, block, cells, line)
  local role, column = next(block.values)
  if next(block.values, role) or not block.names.row then return end
  for i, name in ipairs(block.names) do
    local numbers_rows = i == 1 and name.text == ""
    if i ~= column and i ~= block.axis and not (name.unit or numbers_rows) and Text.parse(cells[i] or "") then
      file:fail(line, "the column %s cannot go with %s; rename or remove it, or give 'columns'",
        errors.describe(name.text), role)
    end
  end
end

---@param file onda.Text
---@param block onda.Layout
---@param cells string[]
---@param line integer
---@param columns onda.Columns
local function read_row(file, block, cells, line, columns)
  if #cells > #block.names then
    file:fail(line, "expected %d columns, got %d; decimal commas need semicolons between them", #block.names, #cells)
  end
  refuse_unknown_columns(file, block, cells, line)
  local axis = block.unit.per_micrometre and "the wavelength" or errors.describe(block.names[block.axis].text)
  local position = file:number(cells[block.axis], line, axis)
  local wavelength = quantity.wavelength(position, block.unit)
  if math.abs(wavelength) == math.huge then return end -- the static limit, with which computed spectra start
  for _, role in ipairs { "n", "k", "eps1", "eps2" } do
    local column = block.values[role]
    if column then
      local value = file:number(cells[column], line, role) * (block.names[column].sign or 1)
      table.insert(columns[role], { wavelength = wavelength, position = position, value = value, line = line })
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

---A later block goes on with the same columns, or brings the other value.
---@param file onda.Text
---@param block onda.Layout
---@param previous onda.Layout
---@param columns onda.Columns
local function refuse_repeats(file, block, previous, columns)
  local continues, repeats = true, false
  for role, rows in pairs(columns) do
    continues = continues and block.values[role] == previous.values[role]
    repeats = repeats or block.values[role] ~= nil and rows[1] ~= nil
  end
  if repeats and not continues then file:fail(block.names.row.line, "a second block repeats a value of the first") end
end

---An imaginary part that is nowhere positive is loss under exp(+jωt), or else gain: only the user can tell.
---@param file onda.Text
---@param rows onda.TableRow[]
---@param role string
local function refuse_doubtful_sign(file, rows, role)
  local negative
  for _, row in ipairs(rows) do
    if row.value > 0 then return end
    negative = negative or row.value < 0 and row or nil
  end
  if not negative then return end
  file:fail(negative.line, 'the imaginary part is negative throughout, and in a file loss is positive. If it is loss, \z
    call its column "-%s" in \'columns\'; if it is gain, add gain = true', role)
end

---Fills in n and k by (n − jk)² = ε₁ − jε₂, with n ≥ 0.
---@param file onda.Text
---@param columns onda.Columns
local function take_roots(file, columns)
  local real, imaginary = columns.eps1, columns.eps2
  local first = real[1] or imaginary[1]
  if columns.n[1] or columns.k[1] then file:fail(first.line, "it mixes n or k with a permittivity") end
  if not real[1] then file:fail(first.line, "it has only eps2, and no eps1") end
  for i = 1, math.max(#real, #imaginary) do
    local row, other = real[i], imaginary[i]
    if imaginary[1] and not (row and other and row.wavelength == other.wavelength) then
      file:fail((other or row).line, "eps1 and eps2 must have the same wavelengths, in the same order")
    end
    -- The larger of n and |k| comes from a sum, and the other from 2nk = ε₂, so nothing cancels.
    local eps1, eps2 = row.value, other and other.value or 0
    local larger = math.sqrt(core.complex(eps1, eps2):abs() / 2 + math.abs(eps1) / 2)
    local n, k = larger, larger > 0 and math.abs(eps2) / (2 * larger) or 0
    if eps1 < 0 then n, k = k, n end
    if eps2 < 0 then k = -k end
    columns.n[i] = { wavelength = row.wavelength, position = row.position, value = n, line = row.line }
    columns.k[i] = { wavelength = row.wavelength, position = row.position, value = k, line = row.line }
  end
end

---@param file onda.Text
---@param given? onda.Layout
---@return onda.Columns columns, onda.Layout last
local function read_columns(file, given)
  local columns, above, block = { n = {}, k = {}, eps1 = {}, eps2 = {} }, {}, nil
  for text, line in Text.rows(file.text, 1) do
    local comment = comment_in(text)
    local cells, separator = file:cells(text, line)
    if not comment and is_data(cells, separator, block ~= nil) then
      if above[1] or not block then
        local new = layout.read(file, above, { line = line, width = #cells, separator = separator }, block, given)
        if new and block then refuse_repeats(file, new, block, columns) end
        block, above = new or block, {}
      end
      ---@cast block onda.Layout layout.read gives the first block one, or raises
      block.separator = block.separator or separator
      if separator == "," and block.separator ~= "," then cells = file:cells(text, line, block.separator) end
      read_row(file, block, cells, line, columns)
    elseif comment and comment:find "[^%s%p]" or not comment and #cells > 0 then
      above[#above + 1] = { text = comment or text, line = line, is_comment = comment ~= nil }
    end
  end
  return columns, block or file:fail(nil, "it has no row of numbers, such as 0.55,1.5")
end

---@param file onda.Text
---@param options onda.TableOptions
---@return table<string, onda.Curve> # n and k, where it has them
function csv.read(file, options)
  local columns, block = read_columns(file, options.columns and layout.of_option(options.columns))
  if not block.names.row then refuse_unnamed_blocks(file, columns.n[1] and columns.n or columns.eps1) end
  if not options.gain then
    refuse_doubtful_sign(file, columns.eps2, "eps2")
    if block.values.k and not block.names[block.values.k].is_plain then refuse_doubtful_sign(file, columns.k, "k") end
  end
  if columns.eps1[1] or columns.eps2[1] then take_roots(file, columns) end
  local n, k = columns.n, columns.k
  return { n = n[1] and curve.table(file, "n", n), k = k[1] and curve.table(file, "k", k) }
end

return csv
