-- Chooses round ticks, and words their labels.
--
-- Each function offers candidates from the finest to the coarsest; the axis takes the first that fits.

---@class onda.Ticks
---@field at number[] ascending, on the axis's own scale (the exponent, if it is logarithmic)
---@field labels string[]
---@field minor? number[]
---@field step? number between them, on a linear axis

local ticks = {}

local MOST = 9 -- ticks on an axis
local SLACK = 1e-9 -- of the range, so that rounding does not lose a tick at an end

---@param text string
---@return string # with true minus signs
local function signed(text)
  return (text:gsub("^-", "−"))
end

---@param value number
---@param decimals integer
---@return string
local function fixed(value, decimals)
  return (("%." .. math.max(0, decimals) .. "f"):format(value):gsub(",", "."))
end

---@param x number positive
---@return integer
local function exponent_of(x)
  return math.floor(math.log(x, 10) + 1e-12)
end

---Labels for multiples of 10^last_digit. They share their number of decimals, and any power of ten.
---@param values number[]
---@param last_digit integer
---@return string[]
local function word(values, last_digit)
  local largest, labels = 0, {}
  for _, value in ipairs(values) do largest = math.max(largest, math.abs(value)) end
  local power = largest > 0 and exponent_of(largest) or 0
  local is_plain = power >= -3 and power <= 4 or power > 4 and last_digit <= 0
  for i, value in ipairs(values) do
    if value == 0 then
      labels[i] = "0"
    elseif is_plain then
      labels[i] = signed(fixed(value, -last_digit))
    else
      labels[i] = ("$%s{\\times}10^{%d}$"):format(fixed(value / 10 ^ power, power - last_digit), power)
    end
  end
  return labels
end

---A number to a few digits, as the inside of a formula.
---@param value number
---@param digits? integer 4 by default
---@return string
function ticks.formula(value, digits)
  local text = ("%." .. (digits or 4) .. "g"):format(value):gsub(",", ".")
  return (text:gsub("e%+?(%-?)0*(%d+)", "{\\times}10^{%1%2}"):gsub("^1{\\times}", ""))
end

---@param low number
---@param high number
---@param step number
---@return number[] # the multiples of step in the range
local function multiples(low, high, step)
  local slack, values = SLACK * (high - low), {}
  for i = math.ceil((low - slack) / step), math.floor((high + slack) / step) do values[#values + 1] = i * step end
  return values
end

---Multiples of 1, 2 or 5 times a power of ten. A half or whole turn in degrees gets the steps of a compass.
---@param low number
---@param high number
---@param is_integer? boolean
---@return onda.Ticks[]
function ticks.linear(low, high, is_integer)
  local span, candidates = high - low, {}

  ---@param step number
  ---@param last_digit integer
  local function offer(step, last_digit)
    local at = span / step <= MOST and multiples(low, high, step) or {}
    if #at > 0 then candidates[#candidates + 1] = { at = at, labels = word(at, last_digit), step = step } end
  end

  local is_turn = (math.abs(span - 360) <= 2 or math.abs(span - 180) <= 2) and (low + 2) % 180 <= 4
  if is_turn or low == 0 and high == 90 then
    for _, step in ipairs { 15, 30, 45, 60, 90, 180, 360 } do
      if span / step <= 6.1 then offer(step, 0) end
    end
    return candidates
  end
  local first = exponent_of(span) - 1
  if is_integer then first = math.max(first, 0) end
  for power = first, first + 2 do
    for _, digit in ipairs { 1, 2, 5 } do offer(digit * 10 ^ power, power) end
  end
  return candidates
end

---@param low number exponents
---@param high number
---@param digits integer[]
---@return number[] # the exponents of those multiples of powers of ten
local function within_decades(low, high, digits)
  local at, slack = {}, SLACK * (high - low)
  for power = math.floor(low), math.floor(high + slack) do
    for _, digit in ipairs(digits) do
      local exponent = power + math.log(digit, 10)
      if exponent >= low - slack and exponent <= high + slack then at[#at + 1] = exponent end
    end
  end
  return at
end

---@param exponents number[]
---@param minor? number[]
---@return onda.Ticks
local function at_exponents(exponents, minor)
  local labels = {}
  for i, exponent in ipairs(exponents) do labels[i] = "$" .. ticks.formula(10 ^ exponent) .. "$" end
  return { at = exponents, labels = labels, minor = minor }
end

---Powers of ten. A range with fewer than two gets 1, 2 and 5 times them, or else linear ticks.
---@param low number exponents
---@param high number
---@return onda.Ticks[]
function ticks.logarithmic(low, high)
  local candidates, decades = {}, multiples(low, high, 1)
  local fine = high - low <= 7 and within_decades(low, high, { 2, 3, 4, 5, 6, 7, 8, 9 }) or nil
  if #decades < 2 then
    local round = within_decades(low, high, { 1, 2, 5 })
    if #round >= 3 then candidates[1] = at_exponents(round, fine) end
    for _, candidate in ipairs(ticks.linear(10 ^ low, 10 ^ high)) do
      for i, value in ipairs(candidate.at) do candidate.at[i] = math.log(value, 10) end
      candidates[#candidates + 1] = candidate
    end
    return candidates
  end
  for _, stride in ipairs { 1, 2, 3, 4, 5, 10, 20, 50, 100, 200 } do
    local at, labels = multiples(low, high, stride), {}
    for i, exponent in ipairs(at) do labels[i] = ("$10^{%d}$"):format(exponent) end
    local minor = stride == 1 and fine or #decades < 30 and decades or nil
    if #at > 0 and #at <= MOST then candidates[#candidates + 1] = { at = at, labels = labels, minor = minor } end
  end
  return candidates
end

---Rounds a magnitude up to two digits, or to one if that adds little. It may pass the result by a thousandth.
---@param value number positive
---@return number
function ticks.round_up(value)
  local unit, least = 10 ^ exponent_of(value), value * (1 - 1e-3)
  local coarse = math.ceil(least / unit) * unit
  return coarse < 1.06 * value and coarse or math.ceil(10 * least / unit) * unit / 10
end

return ticks
