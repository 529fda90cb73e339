-- Finds the names of a table's columns among the rows of text above it, and tells them from titles.
local prose = require "onda.wave.dispersion.prose"
local quantity = require "onda.wave.dispersion.quantity"

local header = {}

---@class onda.Header the names of the columns, in order
---@field [integer] onda.Quantity
---@field row? onda.CsvRow
---@field units_row? onda.CsvRow the row below it

local LABELS = { columns = true, cols = true, fields = true, format = true, header = true, data = true }
local ELLIPSOMETER = { nk = { "n", "k" }, e1e2 = { "eps1", "eps2" } }
local LONGEST_NAME = 6 -- words

---Joins the words of names such as "photon energy in eV", until there is no more than one for each column.
---@param words string[]
---@param width integer
local function join_words(words, width)
  local first = 1
  while first < #words and #words > width do
    for last = math.min(#words, first + LONGEST_NAME - 1), first + 1, -1 do
      local joined = quantity.named(table.concat(words, " ", first, last))
      if joined.role and not joined.unknown_unit and words[last]:find "[^%p]" then
        words[first] = joined.text
        for _ = first + 1, last do table.remove(words, first + 1) end
        break
      end
    end
    first = first + 1
  end
end

---Reads n_Au and k_Au as n and k. Alone, such a name could as well be an uncertainty.
---@param names onda.Header
local function pair_suffixes(names)
  for i = 2, #names do
    local suffix = names[i - 1].text:match "^n([_ (].+)"
    if suffix and names[i].text == "k" .. suffix then names[i - 1].role, names[i].role = "n", "k" end
  end
end

---@param file onda.Text
---@param row onda.CsvRow
---@param width integer of the numbers
---@param separator? string
---@return onda.Header
local function names_in(file, row, width, separator)
  local label, rest = row.text:match "^%s*(%a+)%s*[:=](.*)"
  local cells, used = file:cells(label and LABELS[label:lower()] and rest or row.text, row.line, separator)
  if used == " " then
    for i = #cells, 2, -1 do
      local is_unit = cells[i]:find "^[([]" and not (cells[i - 1]:find "[])]$" and cells[i]:find "%a")
      if is_unit or cells[i]:find "^[^([]*[])]$" then cells[i - 1] = cells[i - 1] .. " " .. table.remove(cells, i) end
    end
    join_words(cells, width)
  elseif used == ";" and cells[1] == "" and #cells == width + 1 then
    table.remove(cells, 1) -- that semicolon began a comment
  end
  local names = { row = row }
  for i, cell in ipairs(cells) do names[i] = quantity.named(cell) end
  pair_suffixes(names)
  return names
end

---@param names onda.Header
---@return boolean
local function is_sentence(names)
  for _, name in ipairs(names) do
    if prose.is_filler(name.text) or select(2, name.text:gsub("%s+", "")) >= LONGEST_NAME then return true end
  end
  return false
end

---Whether the names have an axis and a value, and are no sentence that merely mentions those.
---@param names onda.Header
---@param width integer
---@return boolean
local function is_header(names, width)
  local axis, value, known, last_known = nil, nil, 0, 0
  for i, name in ipairs(names) do
    if name.role == "axis" and not (axis and axis.is_plain) then axis = name end
    if quantity.is_value(name) and not (value and value.is_plain) then value = name end
    if name.role then known, last_known = known + 1, name.role ~= "foreign" and i or last_known end
  end
  if not (axis and value) then return false end
  if last_known <= width and axis.is_plain and value.is_plain then return true end
  return (#names == width and width > 3) or not is_sentence(names) and (2 * known > #names or #names == width)
end

---An ellipsometer's file ends its heading with a row for the unit, and then NK or E1E2.
---@param rows onda.CsvRow[]
---@param width integer
---@return onda.Header?
local function ellipsometer_header(rows, width)
  local last, before = rows[#rows], rows[#rows - 1]
  if not last then return nil end
  local _, kind = quantity.unit(last.text)
  local values, unit = ELLIPSOMETER[kind], before and quantity.unit(before.text)
  if not values then
    local is_other_kind = unit and #rows == 3 and not last.is_comment and last.text:find "^%s*%a%w*%s*$"
    if not is_other_kind then return nil end
    values = { last.text, "" }
  end
  local axis = { text = before and before.text or "", role = "axis", unit = unit }
  if not unit and #rows == 3 and not last.is_comment and before.text:find "^%s*%S+%s*$" then
    axis.unknown_unit = before.text
  elseif not unit then
    axis.axis = "wavelength"
  end
  return { axis, quantity.named(values[1]), width > 2 and quantity.named(values[2]) or nil, row = last }
end

---Rows such as "column 2: eps1".
---@param rows onda.CsvRow[]
---@param width integer
---@return onda.Header?
local function listed_header(rows, width)
  local names = {}
  for _, row in ipairs(rows) do
    local number, name = row.text:match "^%s*[Cc][Oo][Ll]%a*%.?%s*(%d%d?)%s*[:=]%s*(.*)"
    if number then names[tonumber(number)], names.row = quantity.named(name), row end
  end
  for i = 1, width do
    if not names[i] then return nil end
  end
  return names
end

---@param file onda.Text
---@param rows onda.CsvRow[] above the numbers
---@param width integer of the numbers
---@param separator string of the numbers
---@return onda.Header?
function header.find(file, rows, width, separator)
  for i = #rows, 1, -1 do
    for _, names in ipairs { names_in(file, rows[i], width, separator), names_in(file, rows[i], width) } do
      if is_header(names, width) then
        names.units_row = rows[i + 1]
        return names
      end
    end
  end
  return ellipsometer_header(rows, width) or listed_header(rows, width)
end

---@param name onda.Quantity
---@return boolean
local function is_symbol(name) return name.role ~= nil or name.text:find "^%a$" ~= nil end

---Whether one name for each column reads as a header, although they are not an axis and its values.
---@param names onda.Header
---@return boolean
local function resembles_header(names)
  local first, all_symbols, all_quantities = names[1], true, true
  if is_sentence(names) then return false end
  local is_word = first.text:find "^%a%p?$" or first.text:lower() == "wave" or first.text:find "^%a+%-%a+$"
  if first.unit or first.role == "axis" and not is_word then return true end
  if quantity.unit(first.text:match "[([](.*)[])]$" or "") then return true end
  for i = 2, #names do
    all_symbols, all_quantities = all_symbols and is_symbol(names[i]), all_quantities and names[i].role ~= nil
  end
  if is_symbol(first) or first.text:find "%S[([]" then return all_symbols and not quantity.is_value(first) end
  local names_material = first.text:find "^[%w-]*%u[%w-]*$" or first.text:find ":$"
  return #names > 2 and all_quantities and not (names_material and names[2].role == "n" and names[3].role == "k")
end

---The row that looks like a header, where header.find has found none.
---@param file onda.Text
---@param rows onda.CsvRow[]
---@param width integer
---@param separator string
---@return onda.CsvRow?
function header.unplaced(file, rows, width, separator)
  for _, row in ipairs(rows) do
    local joined = names_in(file, row, 0)
    local is_one_name = #joined == 1 and joined[1].role and not joined[1].unknown_unit
    if not (is_one_name or row.is_comment) and #file:cells(row.text, row.line, separator) == width then return row end
    if #joined == width and resembles_header(joined) then return row end
  end
end

return header
