-- Reading a spectrum: its value, a grid on which straight lines follow it, and its peaks.
local columns = require "onda.study.columns"
local core = require "onda.core"
local errors = require "onda.schema.errors"

local reading = {}

---@class onda.SpectrumState: onda.Outcome
---@field first number the least wavenumber
---@field last number
---@field is_by_k boolean whether its range was given so
---@field wrap? fun(entries: table): onda.s_matrix makes the S-matrix from its entries
---@field solves integer
---@field error_estimate number
---@field grid? number[]

local EVEN_POINTS, FINEST_LINES = 200, 2e-4

---@param state onda.SpectrumState
---@param k number
---@return onda.complex[] row, onda.Sample nearest
function reading.row(state, k)
  local row, nearest = state.survey:at(k)
  if not (row and nearest) then
    errors.raise("this spectrum has no solve yet near the wavelength %g", 2 * math.pi / k)
  end
  return row, nearest
end

---@param state onda.SpectrumState
---@param wavelength number
---@return number k
function reading.wavenumber(state, wavelength)
  local k = 2 * math.pi / wavelength
  if k < state.first * (1 - 1e-12) or k > state.last * (1 + 1e-12) then
    errors.raise("the wavelength %.9g is outside the spectrum, which runs from %.9g to %.9g", wavelength,
      2 * math.pi / state.last, 2 * math.pi / state.first)
  end
  return math.max(state.first, math.min(k, state.last))
end

---@param state onda.SpectrumState
---@param k number
---@return any # as `measure` gave it, with the entries that the nearest solve had
function reading.value(state, k)
  local row, nearest = reading.row(state, k)
  local value = nil
  for _, column in ipairs(state.columns) do
    local z = row[column.place]
    if z and nearest.row[column.place] then value = columns.put(value, column.path, column.is_complex and z or z.re) end
  end
  return state.wrap and state.wrap(value) or value or {}
end

---@param state onda.SpectrumState
---@return number[] # rising wavenumbers between which it is straight, to about its tolerance
function reading.grid(state)
  if state.grid then return state.grid end
  local survey, seeds = state.survey, { state.first, state.last }
  for i = 1, EVEN_POINTS - 1 do seeds[#seeds + 1] = state.first * (state.last / state.first) ^ (i / EVEN_POINTS) end
  for _, piece in ipairs(survey.pieces) do
    table.move({ piece.first, piece.last }, 1, 2, #seeds + 1, seeds)
    for _, pole in ipairs(piece.poles) do seeds[#seeds + 1] = math.abs(pole.re) < 1 and piece:k_of(pole.re) or nil end
  end
  table.sort(seeds)
  local grid, allowed = { seeds[1] }, math.max(1, FINEST_LINES / survey.allowance.tolerance)
  local function refine(a, at_a, b, at_b)
    local k, line = (a + b) / 2, {}
    local at_k = reading.row(state, k)
    for c = survey.probe_count + 1, #at_k do line[c] = ((at_a[c] or 0) + (at_b[c] or 0)) / 2 end
    if b - a > 1e-13 * b and survey:difference(at_k, line) > allowed then
      refine(a, at_a, k, at_k)
      return refine(k, at_k, b, at_b)
    end
    grid[#grid + 1] = b
  end
  for _, k in ipairs(seeds) do
    local before = grid[#grid]
    if k - before > 1e-14 * k then refine(before, reading.row(state, before), k, (reading.row(state, k))) end
  end
  state.grid = grid
  return grid
end

---@param state onda.SpectrumState
---@param of? string|number|function a key of its value, or a function of it
---@return fun(k: number): any
function reading.selection(state, of)
  if of == nil then return function(k) return reading.value(state, k) end end
  if type(of) == "function" then return function(k) return of(reading.value(state, k)) end end
  local keys, is_known = {}, false
  for _, column in ipairs(state.columns) do
    is_known = is_known or column.path[1] == of
    if column.path[1] and tostring(column.path[1]) ~= keys[#keys] then keys[#keys + 1] = tostring(column.path[1]) end
  end
  if state.wrap then errors.raise "for an S-matrix, 'of' is a function, as in function(s) return s(2, 1) end" end
  if not is_known then errors.raise("the spectrum has no entry '%s'%s", of, errors.suggest(of, keys)) end
  return function(k) return reading.value(state, k)[of] or 0 end
end

---@param f fun(k: number): number
---@param a number
---@param b number
---@return number # where f is largest between them, by golden section
local function summit(f, a, b)
  local ratio = (math.sqrt(5) - 1) / 2
  for _ = 1, 40 do
    local left, right = b - ratio * (b - a), a + ratio * (b - a)
    if f(left) < f(right) then a = left else b = right end
  end
  return (a + b) / 2
end

---On a logarithmic axis a dip may go far deeper between two points of the grid.
---@param grid number[]
---@param heights number[] on it; NaN where there are none
---@param f fun(k: number): number
---@return number[] # the wavenumbers of the bottoms of its deep dips
function reading.bottoms(grid, heights, f)
  local bottoms = {}
  for i = 2, #grid - 1 do
    local before, here, after = heights[i - 1], heights[i], heights[i + 1]
    if here <= before and here <= after and math.max(before, after) > 1.2 * here then
      bottoms[#bottoms + 1] = summit(function(k) return -f(k) end, grid[i - 1], grid[i + 1])
    end
  end
  return bottoms
end

---@param heights number[]
---@param top integer
---@param step integer
---@return number # the lowest height on that side, before a higher one or the end
local function base(heights, top, step)
  local lowest, i = heights[top], top + step
  while heights[i] and (heights[i] < heights[top] or step > 0 and heights[i] == heights[top]) do
    lowest, i = math.min(lowest, heights[i]), i + step
  end
  return lowest
end

---@param f fun(k: number): number
---@param grid number[]
---@param heights number[] on it
---@param top integer
---@param step integer
---@param level number
---@return number # the nearest wavenumber on that side at which f falls to the level
local function crossing(f, grid, heights, top, step, level)
  while heights[top + step] > level do top = top + step end
  local high, low = grid[top], grid[top + step]
  for _ = 1, 40 do
    if f((high + low) / 2) > level then high = (high + low) / 2 else low = (high + low) / 2 end
  end
  return (high + low) / 2
end

---@param state onda.SpectrumState
---@param options { of: any, dips: boolean, prominence: number }
---@return table[] # by rising wavelength
function reading.peaks(state, options)
  local selected, sign = reading.selection(state, options.of), options.dips and -1 or 1
  local function f(k)
    local value = selected(k)
    local re, im = core.complex_parts(value)
    if re and (re + im) - (re + im) == 0 then return sign * (type(value) == "number" and re or re * re + im * im) end
    errors.raise("spectrum:peaks needs one finite number at each wavelength, and has %s; pick one with 'of'",
      errors.describe(value))
  end
  local grid, heights, largest, peaks = reading.grid(state), {}, 0, {}
  for i, k in ipairs(grid) do
    heights[i] = f(k)
    largest = math.max(largest, math.abs(heights[i]))
  end
  local least = math.max(options.prominence, math.min(2 * state.error_estimate, 0.1)) * largest
  for i = #grid - 1, 2, -1 do
    local is_top = heights[i] > heights[i - 1] and heights[i] >= heights[i + 1]
    local floor = is_top and math.max(base(heights, i, -1), base(heights, i, 1))
    if floor and heights[i] - floor > least then
      local k = summit(f, grid[i - 1], grid[i + 1])
      local level = math.min((f(k) + floor) / 2, heights[i] - (heights[i] - floor) / 4)
      local wavelength = 2 * math.pi / k
      local low, high = crossing(f, grid, heights, i, -1, level), crossing(f, grid, heights, i, 1, level)
      local width = 2 * math.pi / low - 2 * math.pi / high
      peaks[#peaks + 1] = { wavelength = wavelength, k = k, value = selected(k), width = width, q = wavelength / width }
    end
  end
  return peaks
end

return reading
