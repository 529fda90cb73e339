-- Chooses round ticks, and words their labels.
--
-- Each function offers candidates from the finest to the coarsest; the axis takes the first that fits.

---@class onda.Ticks
---@field at number[] ascending, on the axis's own scale (the exponent, if it is logarithmic)
---@field labels string[]
---@field minor? number[]
---@field power? integer the labels are in units of 10^power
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

---The power of ten, a multiple of three, to take out of a range's labels so that they stay short.
---@param low number
---@param high number
---@return integer
local function common_power(low, high)
  local exponent = exponent_of(math.max(-low, high))
  local is_plain = exponent >= -3 and (exponent <= 4 or high - low < 1e4)
  return is_plain and 0 or exponent // 3 * 3
end

---Labels for multiples of 10^last_digit, in units of 10^power and with one number of decimals.
---@param values number[]
---@param last_digit integer
---@param power integer
---@return string[]
local function word(values, last_digit, power)
  local labels = {}
  for i, value in ipairs(values) do
    labels[i] = value == 0 and "0" or signed(fixed(value / 10 ^ power, power - last_digit))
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
  local span, unit_power, candidates = high - low, common_power(low, high), {}

  ---@param step number
  ---@param last_digit integer
  local function offer(step, last_digit)
    local at = span / step <= MOST and multiples(low, high, step) or {}
    if #at == 0 then return end
    table.insert(candidates, { at = at, labels = word(at, last_digit, unit_power), step = step, power = unit_power })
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

---Given ticks, then every second one of them, and so on.
---@param given onda.Ticks
---@return onda.Ticks[]
function ticks.thinned(given)
  local candidates = { given }
  for stride = 2, #given.at - 1 do
    local fewer = { at = {}, labels = {}, power = given.power }
    for i = 1, #given.at, stride do
      table.insert(fewer.at, given.at[i])
      table.insert(fewer.labels, given.labels[i])
    end
    if #fewer.at < #candidates[#candidates].at or stride == #given.at - 1 then table.insert(candidates, fewer) end
  end
  return candidates
end

---An axis's label, with the power of ten of its ticks: within its unit, if it ends with one in parentheses.
---@param text? string
---@param power? integer
---@return string
function ticks.with_power(text, power)
  if not power or power == 0 then return text or "" end
  local name, unit = (text or ""):match "^(.* )%(([^()]+)%)$"
  if name and select(2, name:gsub("%$", "")) % 2 == 0 then return ("%s($10^{%d}$ %s)"):format(name, power, unit) end
  return ("%s($\\times 10^{%d}$)"):format(text and text ~= "" and text .. " " or "", power)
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
