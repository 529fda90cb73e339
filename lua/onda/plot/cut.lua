-- A field along a straight line, as a plot that knows its peak and its width.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local curves = require "onda.plot.curves"
local errors = require "onda.schema.errors"
local field = require "onda.field"
local field_plot = require "onda.plot.field"
local figure = require "onda.plot.figure"
local plane = require "onda.plot.plane"
local shared = require "onda.plot.options"
local ticks = require "onda.plot.ticks"

local Field, Vector = class.named "field", class.named "vector_field"

local GOLDEN = (math.sqrt(5) - 1) / 2
local RIVAL = 0.9 -- of the highest sample: a local peak that high may prove the higher

---@type table<string, fun(re: number, im: number): number>
local PARTS = {
  real = function(re) return re end,
  imag = function(_, im) return im end,
  abs = function(re, im) return math.sqrt(re * re + im * im) end,
  intensity = function(re, im) return re * re + im * im end,
  phase = function(re, im) return math.atan(im, re) end,
}

---The top of one hump, by golden section.
---@param f fun(t: number): number
---@param low number
---@param high number
---@return number t, number value
local function summit(f, low, high)
  local a, b = high - GOLDEN * (high - low), low + GOLDEN * (high - low)
  local at_a, at_b = f(a), f(b)
  for _ = 1, 40 do
    if at_a > at_b then
      high, b, at_b = b, a, at_a
      a = high - GOLDEN * (high - low)
      at_a = f(a)
    else
      low, a, at_a = a, b, at_b
      b = low + GOLDEN * (high - low)
      at_b = f(b)
    end
  end
  return at_a > at_b and a or b, math.max(at_a, at_b)
end

---@param f fun(t: number): number
---@param values number[] at t = 1, 2, ...
---@return number t, number value
local function highest(f, values)
  local best, top, humps = 1, -math.huge, {}
  for i, value in ipairs(values) do
    if value > top then best, top = i, value end
    if value >= (values[i - 1] or value) and value > (values[i + 1] or -math.huge) then humps[#humps + 1] = i end
  end
  table.sort(humps, function(a, b) return values[a] > values[b] or values[a] == values[b] and a < b end)
  local least = top - (1 - RIVAL) * math.abs(top)
  for n = 1, math.min(#humps, 100) do
    if values[humps[n]] < least then break end
    local t, value = summit(f, math.max(1, humps[n] - 1), math.min(#values, humps[n] + 1))
    if value > top then best, top = t, value end
  end
  return best, top
end

---The nearest place on one side of a peak where the value falls to a level.
---@param f fun(t: number): number
---@param values number[]
---@param peak number
---@param way 1|-1
---@param level number
---@return number? t
local function crossing(f, values, peak, way, level)
  local inside, outside = peak, way > 0 and math.floor(peak) + 1 or math.ceil(peak) - 1
  while values[outside] and values[outside] > level do inside, outside = outside, outside + way end
  if not values[outside] then return nil end
  for _ = 1, 45 do
    local middle = (inside + outside) / 2
    if f(middle) > level then inside = middle else outside = middle end
  end
  return (inside + outside) / 2
end

---@param state onda.FieldState
---@param options table
---@return number[] from, number[] to
local function ends_of(state, options)
  local window, has_ends = state.window, options.from ~= nil and options.to ~= nil
  if (options.x and 1 or 0) + (options.y and 1 or 0) + ((options.from or options.to) and 1 or 0) ~= 1
    or (options.from or options.to) and not has_ends then
    errors.raise "field:cut needs either 'x', or 'y', or both 'from' and 'to'"
  end
  if options.x then return { options.x, window[3] }, { options.x, window[4] } end
  if options.y then return { window[1], options.y }, { window[2], options.y } end
  if options.from[1] == options.to[1] and options.from[2] == options.to[2] then
    errors.raise "field:cut: 'from' and 'to' are the same point"
  end
  return options.from, options.to
end

---@param self onda.field
---@param options table
---@param factor? number on the field
---@return onda.plot
local function cut(self, options, factor)
  local state = Field:state(self)
  local from, to = ends_of(state, options)
  local part = options.part or state.is_real and "real" or "intensity"
  local dx, dy = to[1] - from[1], to[2] - from[2]
  local length = math.sqrt(dx * dx + dy * dy)
  local count = options.count
    or math.ceil(math.max(501, math.min(20001, 60 * length / (state.wavelength or math.huge))))
  local function point(t) return from[1] + dx * (t - 1) / (count - 1), from[2] + dy * (t - 1) / (count - 1) end
  local function f(t)
    local is_inside, value = pcall(core.field_value, state.handle, point(t))
    if is_inside then return PARTS[part](core.complex_parts(value * (factor or 1))) end
    if not tostring(value):find "is outside the domain" then error(value, 0) end
    return 0 / 0
  end
  local function abscissa(t)
    if dx ~= 0 and dy ~= 0 then return length * (t - 1) / (count - 1) end
    return (select(dy == 0 and 1 or 2, point(t)))
  end
  local curve = { x = {}, y = {} }
  for t = 1, count do curve.x[t], curve.y[t] = abscissa(t), f(t) end
  local at, top = highest(f, curve.y)
  if top == -math.huge then errors.raise "field:cut: the line misses the field's domain" end
  local x, y = point(at)
  local found = { peak = { value = top, x = x, y = y, s = length * (at - 1) / (count - 1) } }
  local first = top > 0 and part ~= "phase" and crossing(f, curve.y, at, -1, top / 2)
  local last = first and crossing(f, curve.y, at, 1, top / 2)
  -- A line that leaves the domain first has no width.
  if last and f(first - 1e-6) <= top and f(last + 1e-6) <= top then
    found.width = length * (last - first) / (count - 1)
  end

  local symbol = dy == 0 and "$x$" or dx ~= 0 and "Distance" or state.is_meridian and "$z$" or "$y$"
  options[1], options.xscale, options.xlabel = curve, "linear", options.xlabel or plane.label(symbol, options.unit)
  options.ylabel = options.ylabel or field_plot.label(state, part, "linear")
  options.per_decade = (part == "intensity" or state.is_power) and 10 or 20
  local content = curves.lines(options)
  local width = found.width and (" and a width of %.6g"):format(found.width) or ""
  content.cut, content.subject = found, ("a cut with a peak of %.6g at (%.6g, %.6g)%s"):format(top, x, y, width)
  if not (options.mark and found.width) then return figure.of(content) end
  local unit = plane.label("", options.unit):gsub("[()]", "")
  local left, right = math.min(abscissa(first), abscissa(last)), math.max(abscissa(first), abscissa(last))
  local has_room_after = left + right < content.x.low + content.x.high + 1e-6 * length
  return figure.of(content)
    :curves {
      { x = { left, right }, y = { top / 2, top / 2 }, color = "black", marker = "circle", size = 2, width = 0.5 },
    }
    :text {
      ("$\\;$FWHM $%s$%s$\\;$"):format(ticks.formula(found.width, 3), unit),
      at = { has_room_after and right or left, top / 2 },
      align = has_room_after and "left" or "right",
    }
end

local OPTIONS = shared.of {
  { "x", api.number, doc = "Cuts across the domain at this x." },
  { "y", api.number, doc = "Or at this y." },
  { "from", api.point, doc = "Or from this point" },
  { "to", api.point, doc = "To this one." },
  {
    "part", api.enum { "real", "imag", "abs", "intensity", "phase" },
    doc = 'What is drawn and measured; by default "intensity", or the value of a real field.',
  },
  { "count", api.integer(3, 1000000), doc = "How many samples; by default sixty to a wavelength, from 501 to 20001." },
  { "mark", api.boolean, default = false, doc = "Draws and writes the width." },
  { "yscale", shared.scale, default = "linear", doc = 'The vertical scale; "db" is 20 log10 of an amplitude.' },
  { "yrange", shared.limits, doc = "Its ends." },
  "unit", "aspect", "xticks", "yticks",
}

Field:method {
  name = "cut",
  doc = "A plot of the field along a straight line. Its `peak` and its `width`, the full width at half maximum, are \z
    refined between the samples.",
  options = OPTIONS,
  returns = "plot",
  example = field.EXAMPLE .. "local cut = u:cut { y = 0 }\nprint(cut.peak.value, cut.width)",
  run = cut,
}

Vector:method {
  name = "cut",
  doc = "As `field:cut`, of the magnitude: over the incident wave's if one plane wave lights the scene. By default, \z
    E and H are squared.",
  options = OPTIONS,
  returns = "plot",
  run = function(self, options)
    local state = Vector:state(self)
    options.part = options.part or state.name == "poynting" and "abs" or "intensity"
    if options.part ~= "abs" and options.part ~= "intensity" then
      errors.raise("vector_field:cut: a magnitude has no part \"%s\"; cut a component, such as .x", options.part)
    end
    local power = options.part == "intensity" and "^2" or ""
    options.ylabel = options.ylabel
      or state.incident and ("$|\\mathbf{%s}|%s/|\\mathbf{%s}_0|%s$"):format(state.symbol, power, state.symbol, power)
    return cut(self.magnitude, options, 1 / (state.incident or 1))
  end,
}
