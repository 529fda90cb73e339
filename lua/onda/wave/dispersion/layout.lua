-- Which column of a table holds what, and in which unit: from its header, the text above it, or `columns`.
local errors = require "onda.schema.errors"
local header = require "onda.wave.dispersion.header"
local prose = require "onda.wave.dispersion.prose"
local quantity = require "onda.wave.dispersion.quantity"

local layout = {}

---@class onda.Layout
---@field axis integer its column
---@field unit? onda.SpectralUnit nil only while it is being worked out
---@field values table<string, integer> the columns of n and k, or of eps1 and eps2
---@field names onda.Header
---@field stated_unit? onda.SpectralUnit from outside the header, so it holds for later blocks too
---@field separator? string of its first row

local ADVICE = 'name the columns, in the file or as in columns = { "eV", "eps1", "eps2" }'
local UNITS = "nm, um, mm, cm, m, Å, eV, meV, keV, Hz to PHz, rad/s or 1/cm"

---The column that has this role. The usual name wins; of several axes, the first that has a unit.
---@param names onda.Header
---@param role string
---@return integer? column, boolean? is_repeated
local function column_of(names, role)
  local best, best_rank, is_repeated = nil, 0, false
  for i, name in ipairs(names) do
    local rank = name.role ~= role and 0 or name.is_plain and 3 or name.unit and 2 or 1
    if rank > best_rank then
      best, best_rank, is_repeated = i, rank, false
    elseif rank == best_rank and rank > 0 then
      is_repeated = is_repeated or not (role == "axis" and rank == 2)
    end
  end
  return best, is_repeated
end

---All but the unit.
---@param names onda.Header
---@return onda.Layout? placed, string? fault
local function place(names)
  local has_index = column_of(names, "n") or column_of(names, "k")
  local has_eps = column_of(names, "eps1") and column_of(names, "eps2")
  local uses_index = has_index and (column_of(names, "n") and column_of(names, "k") or not has_eps)
  local values = {}
  for _, role in ipairs(uses_index and { "axis", "n", "k" } or { "axis", "eps1", "eps2" }) do
    local column, is_repeated = column_of(names, role)
    if is_repeated then return nil, "two columns hold " .. (role == "axis" and "a wavelength" or role) end
    values[role] = column
  end
  local axis = values.axis
  values.axis = nil
  if not axis then return nil, "no column holds a wavelength, an energy, a frequency or a wavenumber" end
  if not next(values) then return nil, "no column holds n, k, eps1 or eps2" end
  return { axis = axis, values = values, names = names }
end

---@param axis onda.Quantity
---@param unit? onda.SpectralUnit
---@return string? fault
local function check_unit(axis, unit)
  if axis.unknown_unit then
    return ("the unit of %s must be %s, got %s"):format(
      errors.describe(axis.text), UNITS, errors.describe(axis.unknown_unit))
  end
  if not unit then return ("%s has no unit"):format(errors.describe(axis.text)) end
  if quantity.suits(axis, unit) then return nil end
  return ("%s does not go with its unit, or leaves a factor of 2 pi in doubt"):format(errors.describe(axis.text))
end

---The layout that the option `columns` gives.
---@param columns string[]
---@return onda.Layout
function layout.of_option(columns)
  local names = {}
  for i, text in ipairs(columns) do
    local minus, name = text:match "^(%-?)(.*)"
    names[i] = quantity.named(name)
    names[i].sign = minus == "-" and -1 or nil
    if name ~= "" and (names[i].role or "foreign") == "foreign" then
      errors.raise('material.load: %s in \'columns\' is not n, k, eps1, eps2, a unit (%s), or "" to skip a column',
        errors.describe(text), UNITS)
    end
  end
  local placed, fault = place(names)
  if placed then fault = check_unit(names[placed.axis], names[placed.axis].unit) end
  if fault or not placed then errors.raise("material.load: in 'columns', %s", fault) end
  placed.unit, placed.stated_unit = names[placed.axis].unit, names[placed.axis].unit
  return placed
end

---Raises if a header that can be understood says otherwise than the option.
---@param file onda.Text
---@param given onda.Layout
---@param names onda.Header
local function check_agreement(file, given, names)
  for i, name in ipairs(names) do
    local own = given.names[i]
    local are_known = own and own.role and name.role and name.role ~= "foreign"
    if are_known and (own.role ~= name.role or name.unit and own.unit and name.unit ~= own.unit) then
      file:fail(names.row.line, "column %d is %s here, but %s in 'columns'", i, errors.describe(name.text),
        errors.describe(own.text))
    end
  end
end

---The unit in the row below a header. A comment there need not be one.
---@param file onda.Text
---@param placed onda.Layout
---@param separator string
---@return onda.SpectralUnit?
local function unit_below(file, placed, separator)
  local row = placed.names.units_row
  if not row then return nil end
  local cells = file:cells(row.text, row.line, not row.is_comment and separator or nil)
  local cell = cells[placed.axis] or ""
  local unit, name = quantity.unit(cell)
  if row.is_comment then
    table.remove(cells, math.min(placed.axis, #cells + 1))
    return not (#cell == 1 and #cells == 0 or table.concat(cells):find "%a%a%a") and unit or nil
  end
  if cell:find "%d[.,]?%d" then
    local axis = placed.names[placed.axis]
    file:number(cell, row.line, axis.axis == "wavelength" and "the wavelength" or errors.describe(axis.text))
  end
  if unit or name == "" then return unit end
  file:fail(row.line, "the unit must be %s, got %s", UNITS, errors.describe(name))
end

---@param file onda.Text
---@param rows onda.CsvRow[]
---@param lengths_only boolean
---@return onda.SpectralUnit?
local function stated_unit(file, rows, lengths_only)
  local unit, doubtful = prose.unit(rows, lengths_only)
  if not doubtful then return unit end
  file:fail(doubtful.line, "%s leaves the table's unit in doubt; %s", errors.describe(doubtful.text), ADVICE)
end

---@param file onda.Text
---@param names onda.Header
---@param rows onda.CsvRow[]
---@param separator string
---@param inherited? onda.SpectralUnit
---@return onda.Layout
local function of_header(file, names, rows, separator, inherited)
  local placed, fault = place(names)
  if placed then
    local axis = names[placed.axis]
    placed.unit = unit_below(file, placed, separator) or axis.unit
    placed.stated_unit = not placed.unit and stated_unit(file, rows, axis.axis == "wavelength") or inherited
    placed.unit = placed.unit or placed.stated_unit or axis.axis == "wavelength" and quantity.MICROMETRE or nil
    fault = check_unit(axis, placed.unit)
  end
  if fault or not placed then return file:fail(names.row.line, "%s; %s", fault, ADVICE) end
  return placed
end

---Without a header, the columns are the wavelength, n and perhaps k.
---@param file onda.Text
---@param rows onda.CsvRow[]
---@param first onda.FirstRow
---@return onda.Layout
local function unnamed(file, rows, first)
  if first.width < 2 or first.width > 3 then
    file:fail(first.line, "without a header, a row has 2 numbers (wl, n) or 3 (wl, n, k), not %d", first.width)
  end
  local unit, row, names_parts = stated_unit(file, rows, false), prose.permittivity(rows)
  if row and names_parts then
    file:fail(row.line, "%s speaks of a permittivity; %s", errors.describe(row.text), ADVICE)
  elseif row then
    errors.warn("material file %s, line %d: this speaks of a permittivity, but the numbers are read as an index; %s",
      file.path, row.line, ADVICE)
  end
  local names = { quantity.named "wl", quantity.named "n", first.width == 3 and quantity.named "k" or nil }
  local placed = assert(place(names))
  placed.unit, placed.stated_unit = unit or quantity.MICROMETRE, unit
  return placed
end

---@class onda.FirstRow of numbers, after some text or none
---@field line integer
---@field width integer
---@field separator string

---The layout of the numbers that follow these rows of text; nil if the previous one goes on.
---@param file onda.Text
---@param rows onda.CsvRow[]
---@param first onda.FirstRow
---@param previous? onda.Layout
---@param given? onda.Layout by the option, for the first block
---@return onda.Layout?
function layout.read(file, rows, first, previous, given)
  local names = header.find(file, rows, first.width, first.separator)
  if given and not previous then
    if first.width > #given.names then
      file:fail(first.line, "'columns' has %d names, and the row has %d cells", #given.names, first.width)
    end
    check_agreement(file, given, names or {})
    return given
  end
  if names then return of_header(file, names, rows, first.separator, previous and previous.stated_unit) end
  for _, row in ipairs(previous and rows or {}) do
    if not row.is_comment then file:fail(row.line, "%s is neither a header nor numbers", errors.describe(row.text)) end
  end
  local row = header.unplaced(file, rows, first.width, first.separator)
  if row then
    file:fail(row.line, "the columns %s are not wl, n and k, or others that Onda can convert; %s",
      errors.describe(row.text), ADVICE)
  end
  return not previous and unnamed(file, rows, first) or nil
end

return layout
