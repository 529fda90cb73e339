-- n or k against the wavelength L in micrometres: a table, or one of refractiveindex.info's formulas.
local errors = require "onda.schema.errors"

---@class onda.Curve
---@field first number the shortest wavelength
---@field last number the longest
---@field description string
---@field rows? onda.CurveRow[] of a table
---@field at fun(L: number): number for L in that range

local curve = {}

---@class onda.CurveRow
---@field wavelength number
---@field value number
---@field line integer
---@field conflict? boolean the wavelength is repeated, with another value

---One row for each wavelength, ascending. Repeated ones are averaged.
---@param rows onda.CurveRow[]
---@return onda.CurveRow[]
local function distinct(rows)
  table.sort(rows, function(a, b)
    return a.wavelength < b.wavelength or a.wavelength == b.wavelength and a.line < b.line
  end)
  local merged, count = {}, 0
  for _, row in ipairs(rows) do
    local last = merged[#merged]
    if last and last.wavelength == row.wavelength then
      count, last.conflict = count + 1, last.conflict or last.value ~= row.value
      last.value = last.value + (row.value - last.value) / count
    else
      merged[#merged + 1], count = row, 1
    end
  end
  return merged
end

---Interpolates linearly in the wavelength.
---@param file onda.Text
---@param name string "n" or "k"
---@param rows onda.CurveRow[] at least one
---@return onda.Curve
function curve.table(file, name, rows)
  rows = distinct(rows)
  if rows[1].wavelength <= 0 then file:fail(rows[1].line, "the wavelength must be positive") end

  ---@param row onda.CurveRow
  ---@return number
  local function value_of(row)
    if row.conflict then
      row.conflict = false -- warn once
      errors.warn("material file %s, line %d: the wavelength %g um is repeated with another %s; the mean is used",
        file.path, row.line, row.wavelength, name)
    end
    return row.value
  end

  ---@param L number
  ---@return number
  local function at(L)
    local low, high = 1, #rows
    while high - low > 1 do
      local middle = (low + high) // 2
      if L < rows[middle].wavelength then high = middle else low = middle end
    end
    local below, above = rows[low], rows[high]
    if L == below.wavelength then return value_of(below) end
    local t = (L - below.wavelength) / (above.wavelength - below.wavelength)
    return (1 - t) * value_of(below) + t * value_of(above)
  end

  local description = ("a table of %d row%s"):format(#rows, #rows == 1 and "" or "s")
  return { first = rows[1].wavelength, last = rows[#rows].wavelength, description = description, rows = rows, at = at }
end

---A term that is absent, because its weight is zero, has no pole either.
---@param weight number
---@param factor number
---@return number
local function term(weight, factor)
  return weight == 0 and 0 or weight * factor
end

---The sum of C(i) f(C(i + 1)) over i = first, first + 2, ...
---@param C number[]
---@param first integer
---@param f fun(c: number): number
---@return number
local function sum(C, first, f)
  local total = 0
  for i = first, #C, 2 do total = total + term(C[i], f(C[i + 1])) end
  return total
end

local sqrt = math.sqrt

---@type (fun(C: number[], L: number): number)[] each gives n
local FORMULAS = {
  function(C, L) return sqrt(1 + C[1] + sum(C, 2, function(c) return L ^ 2 / (L ^ 2 - c ^ 2) end)) end,
  function(C, L) return sqrt(1 + C[1] + sum(C, 2, function(c) return L ^ 2 / (L ^ 2 - c) end)) end,
  function(C, L) return sqrt(C[1] + sum(C, 2, function(c) return L ^ c end)) end,
  function(C, L)
    local poles = term(C[2], L ^ C[3] / (L ^ 2 - C[4] ^ C[5])) + term(C[6], L ^ C[7] / (L ^ 2 - C[8] ^ C[9]))
    return sqrt(C[1] + poles + sum(C, 10, function(c) return L ^ c end))
  end,
  function(C, L) return C[1] + sum(C, 2, function(c) return L ^ c end) end,
  function(C, L) return 1 + C[1] + sum(C, 2, function(c) return 1 / (c - L ^ -2) end) end,
  function(C, L)
    local pole = 1 / (L ^ 2 - 0.028)
    return C[1] + term(C[2], pole) + term(C[3], pole ^ 2) + C[4] * L ^ 2 + C[5] * L ^ 4 + C[6] * L ^ 6
  end,
  function(C, L)
    local ratio = C[1] + term(C[2], L ^ 2 / (L ^ 2 - C[3])) + C[4] * L ^ 2
    return sqrt((1 + 2 * ratio) / (1 - ratio))
  end,
  function(C, L)
    return sqrt(C[1] + term(C[2], 1 / (L ^ 2 - C[3])) + term(C[4], (L - C[5]) / ((L - C[5]) ^ 2 + C[6])))
  end,
}

local MOST_COEFFICIENTS = { [4] = 17, [7] = 6, [8] = 4, [9] = 6 }

---@param file onda.Text
---@param line integer
---@param number integer from 1 to 9
---@param coefficients number[]
---@param range number[]
---@return onda.Curve
function curve.formula(file, line, number, coefficients, range)
  for i = (MOST_COEFFICIENTS[number] or #coefficients) + 1, #coefficients do
    if coefficients[i] ~= 0 then
      file:fail(line, "formula %d has %d coefficients, not %d", number, MOST_COEFFICIENTS[number], #coefficients)
    end
  end
  if #range ~= 2 or range[1] <= 0 or range[1] > range[2] then
    file:fail(line, "'wavelength_range' must be two positive numbers, the shorter first")
  end
  setmetatable(coefficients, { __index = function() return 0 end })

  ---@param L number
  ---@return number
  local function at(L)
    local n = FORMULAS[number](coefficients, L)
    if math.abs(n) < math.huge then return n end
    return file:fail(line, "formula %d gives no real index at %g um", number, L)
  end

  return { first = range[1], last = range[2], description = "formula " .. number, at = at }
end

return curve
