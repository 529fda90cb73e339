local test = require "harness"
local m, j, cos = onda.math, onda.j, math.cos

local UNIT = { -1, 1 }

---The largest error at scattered points and at the ends, relative to the largest magnitude there.
---@param s function
---@param f function
---@param x [number, number]
---@param y? [number, number]
---@return number
local function error_of(s, f, x, y)
  local worst, scale = 0, 0
  for i = 0, 500 do
    local u, v = i == 500 and 1 or i * 0.7548776662 % 1, i * 0.5698402910 % 1
    local at = { x[1] + u * (x[2] - x[1]), y and y[1] + v * (y[2] - y[1]) }
    local value = f(table.unpack(at))
    worst, scale = math.max(m.abs(s(table.unpack(at)) - value), worst), math.max(scale, m.abs(value))
  end
  return worst / scale
end

for name, row in pairs {
  ["a long wave"] = { function(x) return cos(5000 * x) end, UNIT, 1e-10, 5200 },
  ["a complex wave"] = { function(x) return m.exp(-j * 300 * x) end, { 2, 3 }, 1e-11, 210 },
  ["Runge's function"] = { function(x) return 1 / (1 + 25 * x * x) end, UNIT, 1e-13, 170 },
  ["a narrow peak"] = { function(x) return 1 + math.exp(-1e5 * (x - 0.3) ^ 2) end, UNIT, 1e-8, 3000 },
  ["a kink"] = { function(x) return math.abs(x - 0.3) end, UNIT, 1e-3, 3000 },
  ["nanometres"] = { function(x) return 1e200 * cos(1e9 * x) end, { 0, 1e-8 }, 1e-12, 30 },
  ["an alias of a constant"] = { function(x) return cos(2048 * math.acos(x)) end, UNIT, 1e-6, 2048 },
} do
  test.case("the tolerance and the estimate hold for " .. name, function()
    local f, interval, tolerance, degree = table.unpack(row)
    local s = onda.expand { f, interval = interval, tolerance = tolerance }
    test.at_most(error_of(s, f, interval), s.error_estimate)
    test.at_most(s.error_estimate, tolerance)
    test.at_most(s.degree, degree)
  end)
end

test.case("a plane wave has the coefficients (2k + 1) j^k j_k(z), short or long", function()
  for _, z in ipairs { 3, 200 } do
    local c = onda.expand { function(x) return m.exp(j * z * x) end, interval = UNIT }:coefficients()
    local below, current = cos(z) / z, math.sin(z) / z
    for k = 0, z do
      test.near(c[k + 1], (2 * k + 1) * j ^ k * current, 1e-12)
      below, current = current, (2 * k + 1) / z * current - below
    end
  end
end)

test.case("polynomials get their own degree, and real functions real values", function()
  test.equal(onda.expand { function(x) return x ^ 7 - x end, interval = { 0, 3 } }.degree, 7)
  test.equal(onda.expand { function() return 0 end, interval = UNIT } (0.5), 0)
  test.equal(onda.expand { function(x) return x < 1 and 2 or 5 end, interval = UNIT }.degree, 0)
end)

test.case("a function's own rounding is accepted, and reported", function()
  local s = onda.expand { function(x) return math.sin(x + 1e5) end, interval = UNIT }
  test.at_most(s.degree, 14)
  test.at_least(s.error_estimate, 1e-12)
end)

for name, row in pairs {
  ["a slow wave"] = { function(x, y) return cos(10 * (x + y)) end, 2 },
  ["a fast wave"] = { function(x, y) return cos(300 * x + 70 * y) end, 2 },
  ["a complex product"] = { function(x, y) return m.exp(j * 90 * x) / (2 + y) end, 1 },
  ["a smooth bump"] = { function(x, y) return 1 / (3 + x * x + y * y) end, 8 },
  ["a chirp"] = { function(x, y) return m.exp(40 * j * x * y) end, 45 },
  ["a diagonal ridge"] = { function(x, y) return math.exp(-100 * (x - y) ^ 2) end, 70 },
} do
  test.case("low rank for " .. name, function()
    local f, rank, y = row[1], row[2], { 0, 1.5 }
    local s = onda.expand { f, x = UNIT, y = y, tolerance = 1e-10 }
    test.at_most(error_of(s, f, UNIT, y), math.min(1e-10, 2 * s.error_estimate))
    test.at_most(s.rank, rank)
  end)
end

test.case("a peak that falls between the checked points is kept", function()
  local s = onda.expand { function(x, y) return math.exp(-1e4 * ((x - 0.3) ^ 2 + y * y)) end, x = UNIT, y = UNIT }
  test.near(s(0.3, 0), 1, 1e-12)
end)

test.case("zero has rank zero", function()
  local s = onda.expand { function() return 0 end, x = UNIT, y = UNIT }
  test.equal(s.rank, 0)
  test.equal(s(0, 0), 0)
end)

test.case("bad input", function()
  local s = onda.expand { cos, interval = UNIT }
  test.raises("outside the interval", function() s(1.001) end)
  test.raises("s(x)", function() s(0, 0) end)
  test.raises("either 'interval'", function() onda.expand { cos, x = UNIT } end)
  test.raises("'interval'", function() onda.expand { cos, interval = { 1, 1 + 1e-15 } } end)
  test.raises("not smooth", function() onda.expand { math.floor, interval = UNIT } end)
  test.raises("along", function() onda.expand { math.abs, x = UNIT, y = UNIT } end)
  test.raises("NaN at x = -1", function() onda.expand { math.sqrt, interval = UNIT } end)
  test.raises("got nil at (1, 1)", function() onda.expand { function() end, x = UNIT, y = UNIT } end)
  test.raises("broken", function() onda.expand { function() error "broken" end, interval = UNIT } end)
end)
