-- One axis: its scale, and its ticks and label along a side of a rectangle.
local errors = require "onda.schema.errors"
local label = require "onda.plot.label"
local ticks = require "onda.plot.ticks"

---@class onda.Axis
---@field kind? "linear"|"log"|"db"
---@field per_decade? number of a dB axis: 10 for a power (the default), 20 for an amplitude
---@field low number on its own scale: the exponent if it is logarithmic, and decibels if it is in dB
---@field high number
---@field label? string
---@field is_integer? boolean
---@field is_reversed? boolean high comes first
---@field place? fun(position: number): number the fraction, on a second axis, which follows the first
---@field ticks? onda.Ticks in place of the automatic ones

---An axis that has been fitted to a length.
---@class onda.AxisPlan
---@field side "left"|"right"|"bottom"|"top"
---@field ticks { fraction: number, block: onda.Block }[]
---@field step? number between the ticks
---@field minor number[] fractions of the length
---@field label? onda.Block
---@field ticks_depth number of the ticks and their labels, away from the axis
---@field depth number with the label
---@field before number how far text reaches past the low end
---@field after number and past the high end

local axis = {}

local TICK, GAP, LABEL_GAP = 0.36, 0.28, 0.4 -- parts of the font's size
local TIGHT, ROOMY = 0.5, 1.3 -- ems between the labels of ticks
local FARTHEST_LABEL = 2 -- ems that a label may move to line up with a neighbour's

---A value on the axis's own scale. One that a logarithm cannot take is NaN, or -inf if it is 0.
---@param scale onda.Axis
---@param value number
---@return number
function axis.position(scale, value)
  if scale.kind == "log" then return math.log(value, 10) end
  if scale.kind == "db" then return (scale.per_decade or 10) * math.log(value, 10) end
  return value
end

---The inverse of axis.position.
---@param scale onda.Axis
---@param position number
---@return number
function axis.value(scale, position)
  if scale.kind == "log" then return 10 ^ position end
  if scale.kind == "db" then return 10 ^ (position / (scale.per_decade or 10)) end
  return position
end

---Whether an interval is wide enough, and small enough, for arithmetic to put ticks on it.
---@param low number
---@param high number
---@return boolean
function axis.can_span(low, high)
  local size = math.max(-low, high)
  return high - low > math.max(1e-12 * size, 1e-290) and size < 1e290
end

---Sets the limits that the user gave: values, or decibels on a dB axis.
---@param scale onda.Axis
---@param range [number, number]
---@param name string the option's
function axis.set_range(scale, range, name)
  scale.low, scale.high = range[1], range[2]
  if scale.kind == "log" then
    if range[1] <= 0 then errors.raise("'%s' must be positive on a logarithmic scale, got %g", name, range[1]) end
    scale.low, scale.high = math.log(range[1], 10), math.log(range[2], 10)
  end
  if not axis.can_span(scale.low, scale.high) or scale.kind == "db" and math.max(-scale.low, scale.high) > 3000 then
    errors.raise("'%s' is too narrow or too large to draw: { %.17g, %.17g }", name, range[1], range[2])
  end
end

---@param range? [number, number] of options.limits
---@return boolean # whether it has both ends
function axis.is_whole(range)
  return range ~= nil and math.abs(range[1]) < math.huge and math.abs(range[2]) < math.huge
end

---Applies a range that may run backward, or leave an end as it is.
---@param scale onda.Axis with its automatic limits, unless the range is whole
---@param range? [number, number] of options.limits
---@param name string the option's
function axis.limit(scale, range, name)
  if not range then return end
  scale.is_reversed = range[1] > range[2]
  local low, high = math.min(range[1], range[2]), math.max(range[1], range[2])
  if low == -math.huge and high == math.huge then return end
  if axis.is_whole(range) then return axis.set_range(scale, { low, high }, name) end
  local given = low > -math.huge and low or high
  if scale.kind == "log" then
    if given <= 0 then errors.raise("'%s' must be positive on a logarithmic scale, got %g", name, given) end
    given = math.log(given, 10)
  end
  local span = math.max(scale.high - scale.low, 1e-6 * math.abs(given)) -- for when all the data lie beyond it
  if low > -math.huge then return axis.cover(scale, given, scale.high > given and scale.high or given + span) end
  axis.cover(scale, scale.low < given and scale.low or given - span, given)
end

---Sets limits that hold positions from low to high, which may be equal, or infinite if there are none.
---@param scale onda.Axis
---@param low number
---@param high number
function axis.cover(scale, low, high)
  if low > high then low, high = 0, 1 end
  if math.max(-low, high) >= 1e289 then errors.raise("a value of %g is too large to draw", math.max(-low, high)) end
  if not axis.can_span(low, high) then
    local half = scale.kind ~= "log" and scale.kind ~= "db" and math.abs(low) > 1e-280 and 0.1 * math.abs(low) or 1
    low, high = low - half, high + half
  end
  scale.low, scale.high = low, high
end

---Sets ticks that the user gave: positions as in axis.set_range, each alone or as { position, label }.
---@param scale onda.Axis
---@param given (number|{ at: number, label: string })[]
function axis.set_ticks(scale, given)
  for i, tick in ipairs(given) do
    if type(tick) == "number" then given[i] = { at = tick, label = "$" .. ticks.formula(tick, 10) .. "$" } end
  end
  table.sort(given, function(a, b) return a.at < b.at end)
  scale.ticks = { at = {}, labels = {} }
  for i, tick in ipairs(given) do
    scale.ticks.at[i], scale.ticks.labels[i] = scale.kind == "log" and math.log(tick.at, 10) or tick.at, tick.label
  end
end

---@param scale onda.Axis
---@param position number
---@return number # from 0 at the low end to 1 at the high end
function axis.fraction(scale, position)
  if scale.place then return scale.place(position) end
  return (scale.is_reversed and scale.high - position or position - scale.low) / (scale.high - scale.low)
end

---@param text? string
---@param kind string
---@return string? # the label, which names the unit of a dB axis
function axis.with_unit(text, kind)
  if kind ~= "db" or text and text:find "dB" then return text end
  return text and text ~= "" and text .. " (dB)" or text or "dB"
end

---@param side string
---@return boolean
local function is_upright(side)
  return side == "left" or side == "right"
end

---Sets a candidate's labels. Also returns the least room between neighbours, in ems.
---@param scale onda.Axis
---@param candidate onda.Ticks
---@param style onda.Style
---@param length number
---@param side string
---@return table[] ticks, number room
local function set_ticks(scale, candidate, style, length, side)
  local placed, room, last, last_half = {}, math.huge, math.huge, 0
  for i, position in ipairs(candidate.at) do
    local fraction = axis.fraction(scale, position)
    if fraction > -1e-6 and fraction < 1 + 1e-6 then
      local block = label.set(candidate.labels[i], style.font)
      local half = (is_upright(side) and style.em or math.max(block.width, 1.2 * style.em)) / 2
      room, last, last_half = math.min(room, math.abs(fraction - last) * length - half - last_half), fraction, half
      placed[#placed + 1] = { fraction = fraction, block = block }
    end
  end
  return placed, room / style.em
end

---The finest ticks that have room to breathe. If that leaves fewer than three, closer ones will do; and since
---one tick gives no scale, the last resort is the two outermost of a finer set.
---@param scale onda.Axis
---@param style onda.Style
---@param length number
---@param side string
---@param least_step number
---@return table[] ticks, onda.Ticks chosen
local function choose_ticks(scale, style, length, side, least_step)
  local candidates = scale.ticks and ticks.thinned(scale.ticks)
    or scale.kind == "log" and ticks.logarithmic(scale.low, scale.high)
    or ticks.linear(scale.low, scale.high, scale.is_integer)
  local best, chosen, coarsest = {}, {}, nil
  for i, candidate in ipairs(candidates) do
    local placed, room = set_ticks(scale, candidate, style, length, side)
    if #placed >= 2 then coarsest = candidate end
    if room >= TIGHT or i == #candidates then
      if #placed < 3 and #best > #placed then break end
      best, chosen = placed, candidate
      if scale.ticks or scale.place or room >= ROOMY and (candidate.step or least_step) >= least_step then break end
    end
  end
  if #best >= 2 or not coarsest then return best, chosen end
  local ends = table.remove(ticks.thinned(coarsest))
  local placed, room = set_ticks(scale, ends, style, length, side)
  if room >= 0 then return placed, ends end
  return best, chosen
end

---Fits an axis to a length.
---@param scale onda.Axis
---@param style onda.Style
---@param length number
---@param side "left"|"right"|"bottom"|"top"
---@param least_step? number between ticks, to match another axis
---@return onda.AxisPlan
function axis.plan(scale, style, length, side, least_step)
  local placed, chosen = choose_ticks(scale, style, length, side, least_step or 0)
  local plan = { side = side, ticks = placed, step = chosen.step, minor = {}, before = 0, after = 0 }
  for i, position in ipairs(chosen.minor or {}) do plan.minor[i] = axis.fraction(scale, position) end
  local deepest = 0
  for _, tick in ipairs(placed) do
    local block, at = tick.block, tick.fraction * length
    local ahead = is_upright(side) and label.middle(block) or block.width / 2
    local behind = (is_upright(side) and block.height or block.width) - ahead
    plan.before, plan.after = math.max(plan.before, behind - at), math.max(plan.after, at + ahead - length)
    deepest = math.max(deepest, is_upright(side) and block.width or block.height)
  end
  plan.ticks_depth = #placed > 0 and (TICK + GAP) * style.em + deepest or 0
  plan.depth = plan.ticks_depth
  local text = ticks.with_power(scale.label, chosen.power)
  if text ~= "" then
    plan.label = label.set(text, style.font, math.max(length + style.em, 9 * style.em))
    plan.depth = plan.depth + (is_upright(side) and LABEL_GAP or LABEL_GAP / 2) * style.em + plan.label.height
    local overhang = (plan.label.width - length) / 2
    plan.before, plan.after = math.max(plan.before, overhang), math.max(plan.after, overhang)
  end
  return plan
end

---A second axis, which reads a first in other units.
---@param first onda.Axis
---@param convert fun(value: number): number monotonic, from what the first's ticks read
---@return onda.Axis
function axis.converted(first, convert)
  local function at(fraction)
    local position = first.low + (first.high - first.low) * (first.is_reversed and 1 - fraction or fraction)
    local value = first.kind == "log" and 10 ^ position or position
    local result = convert(value)
    if not (math.type(result) and math.abs(result) < math.huge) then
      errors.raise("plot:axis: 'f' must give a finite number all along the axis, got %s at %g", errors.describe(result),
        value)
    end
    return result
  end
  local start, finish = at(0), at(1)
  for i = 1, 64 do
    if (at(i / 64) - at((i - 1) / 64)) * (finish - start) <= 0 then
      errors.raise "plot:axis: 'f' must rise all along the axis, or fall all along it"
    end
  end
  local second, low, high = {}, math.min(start, finish), math.max(start, finish)
  second.kind = first.kind == "log" and low > 0 and "log" or "linear"
  axis.set_range(second, { low, high }, "f")
  function second.place(position)
    local value, before, after = axis.value(second, position), 0, 1
    if math.abs(2 * value - low - high) > (1 + 1e-8) * (high - low) then return -1 end
    for _ = 1, 30 do
      local middle = (before + after) / 2
      if (at(middle) < value) == (start < finish) then before = middle else after = middle end
    end
    return (before + after) / 2
  end
  return second
end

---Draws an axis along its side of a rectangle.
---@param page onda.Page
---@param plan onda.AxisPlan
---@param box onda.Rectangle
---@param depth? number of the label's far side, to line it up with a neighbour's
function axis.draw(page, plan, box, depth)
  local em, side = page.style.em, plan.side
  local outward = (side == "left" or side == "top") and -1 or 1

  ---@param fraction number along the axis
  ---@param away number from it
  ---@return number x, number y
  local function point(fraction, away)
    if is_upright(side) then
      return box.left + (outward > 0 and box.width or 0) + outward * away, box.top + (1 - fraction) * box.height
    end
    return box.left + fraction * box.width, box.top + (outward > 0 and box.height or 0) + outward * away
  end

  ---@param fraction number
  ---@param length number
  local function add_mark(fraction, length)
    local x, y = point(fraction, 0)
    page:polyline { x, y, point(fraction, length) }
  end

  for _, fraction in ipairs(plan.minor) do add_mark(fraction, 0.55 * TICK * em) end
  page:rule(0.7)
  for _, tick in ipairs(plan.ticks) do add_mark(tick.fraction, TICK * em) end
  page:rule()
  for _, tick in ipairs(plan.ticks) do
    if is_upright(side) then
      local x, y = point(tick.fraction, (TICK + GAP) * em)
      page:text_beside(tick.block, x, y, { align = outward < 0 and 1 or 0 })
    else -- on one baseline
      local x, y = point(tick.fraction, outward > 0 and plan.ticks_depth or (TICK + GAP / 2) * em)
      page:text(tick.block, x, y - tick.block.height, { align = 0.5 })
    end
  end
  if plan.label then
    if not depth or depth > plan.depth + FARTHEST_LABEL * em then depth = plan.depth end
    local x, y = point(0.5, depth - (outward > 0 and plan.label.height or 0))
    page:text(plan.label, x, y, { align = 0.5, is_turned = is_upright(side) })
  end
end

return axis
