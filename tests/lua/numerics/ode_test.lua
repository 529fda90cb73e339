local errors = require "onda.schema.errors"
local test = require "harness"
local m, j, pi, sin, exp = onda.math, onda.j, math.pi, math.sin, math.exp

local ZERO, ONE = { dirichlet = 0 }, { dirichlet = 1 }

---@param options table for onda.ode; on (-1, 1) by default
---@param tolerance? number
---@return userdata solution, string? warning
local function solve(options, tolerance)
  local warn, warning = errors.warn, nil
  options.interval = options.interval or { -1, 1 }
  errors.warn = function(text) warning = text end
  local _ <close> = setmetatable({}, { __close = function() errors.warn = warn end })
  local solution = onda.ode(options):solve { tolerance = tolerance }
  return solution, warning
end

---Relative to the largest magnitude, at scattered points and at points that crowd toward the ends.
---@param field function
---@param exact function
---@param ends [number, number]
---@return number
local function error_of(field, exact, ends)
  local worst, scale = 0, 0
  for i = -40, 240 do
    local t = i < 0 and 2 ^ i or i > 200 and 1 - 2 ^ (200 - i) or i * 0.6180339887 % 1
    local x = ends[1] + t * (ends[2] - ends[1])
    worst, scale = math.max(m.abs(field(x) - exact(x)), worst), math.max(scale, m.abs(exact(x)))
  end
  return worst / scale
end

---@param name string
---@param options table
---@param exact function
local function holds(name, options, exact)
  test.case("the tolerance and the estimate hold: " .. name, function()
    for _, tolerance in ipairs { 1e-3, 1e-6, 1e-10 } do
      local solution = solve(options, tolerance)
      test.at_most(error_of(solution.field, exact, options.interval), solution.error_estimate, "error")
      test.at_most(solution.error_estimate, tolerance, "estimate")
      test.at_most(solution.stats.bandwidth, 26)
    end
  end)
end

holds("600 wavelengths", { beta = -2000 ^ 2, left = { dirichlet = m.exp(2000 * j) }, right = { gamma = 2000 * j } },
  function(x) return m.exp(-2000 * j * x) end)
holds("elements at their own resonance", {
  beta = -pi ^ 2, breaks = { 0 }, left = { j * pi, -2 * j * pi }, right = { j * pi },
}, function(x) return m.exp(-pi * j * x) end)
holds("nanometres", { interval = { 0, 1e-8 }, beta = -1e18, left = ZERO, right = { q = 1e9 * math.cos(10) } },
  function(x) return sin(1e9 * x) end)
holds("a huge source", { f = 2e30, left = ZERO, right = ZERO }, function(x) return 1e30 * (1 - x * x) end)
holds("a boundary layer", { interval = { 0, 1 }, beta = 1e14, left = ONE }, function(x) return exp(-1e7 * x) end)
holds("Runge's coefficient", { alpha = function(x) return 1 / (1 + 25 * x * x) end, left = ZERO, right = ONE },
  function(x) return (3 * x + 25 * x ^ 3 + 28) / 56 end)
holds("alpha nearly zero", { alpha = function(x) return 1e-10 + x * x end, left = ZERO, right = ONE },
  function(x) return (1 + math.atan(1e5 * x) / math.atan(1e5)) / 2 end)
holds("Bessel's equation, singular at the axis", {
  interval = { 0, 30 }, alpha = function(x) return x end, beta = function(x) return -x end,
  right = { dirichlet = m.besselj(0, 30) },
}, function(x) return m.besselj(0, x) end)
holds("a chirp", {
  alpha = function(x) return 1 / (2 + x) end, beta = function(x) return -9e4 * (2 + x) end,
  left = { gamma = 300 * j, q = 600 * j * m.exp(-150 * j) }, right = { gamma = 300 * j },
}, function(x) return m.exp(-150 * j * (2 + x) ^ 2) end)
holds("a narrow source", {
  f = function(x) return 2e5 * (1 - 2e5 * (x - 0.3) ^ 2) * exp(-1e5 * (x - 0.3) ^ 2) end, left = ZERO, right = ZERO,
}, function(x) return exp(-1e5 * (x - 0.3) ^ 2) end)
holds("an unbounded source", {
  interval = { 0, 1 }, f = function(x) return -0.75 / math.sqrt(x) end, left = ZERO, right = ONE,
}, function(x) return x ^ 1.5 end)

for _, contrast in ipairs { 1e-9, 10 - 3 * j, 1e9 } do
  for name, breaks in pairs { known = { 0.3, -0.2, 0.3, 1 }, found = {} } do
    ---@param x number
    ---@return number|onda.complex # the integral of 1/alpha
    local function resistance(x)
      return math.min(x, -0.2) + 1 + (math.max(-0.2, math.min(x, 0.3)) + 0.2) / contrast + math.max(x - 0.3, 0)
    end
    holds(("%s jumps by %s"):format(name, contrast), {
      alpha = function(x) return x > -0.2 and x < 0.3 and contrast or 1 end, breaks = breaks, left = ZERO, right = ONE,
    }, function(x) return resistance(x) / resistance(1) end)
  end
end

test.case("constant coefficients need one pentadiagonal element", function()
  local solution = solve({ beta = -1e6, left = ZERO, right = ONE }, 1e-9)
  test.equal(solution.stats.elements, 1)
  test.equal(solution.stats.bandwidth, 2)
  test.at_most(solution.stats.unknowns, 1200)
  test.close(solution.field:gradient(0.25), 1000 * math.cos(1250) / sin(2000), 1e-9)
end)

test.case("near a resonance, the lost digits are reported", function()
  local k = 1.5 * pi + 1e-9
  local solution, warning = solve({ beta = -k * k, left = ZERO, right = ONE }, 1e-10)
  test.contains(warning, "above the tolerance")
  local true_error = error_of(solution.field, function(x) return sin(k * (x + 1)) / sin(2 * k) end, { -1, 1 })
  test.at_most(true_error, solution.error_estimate)
  test.at_most(solution.error_estimate, 1e-4)
end)

test.case("a singularity that rounding hides is reported", function()
  local solution, warning = solve({ f = function(x) return -0.75 / math.sqrt(1 - x) end, left = ZERO }, 1e-10)
  test.contains(warning, "above the tolerance")
  local true_error = error_of(solution.field, function(x) return (1 - x) ^ 1.5 - 2 ^ 1.5 end, { -1, 1 })
  test.at_most(true_error, solution.error_estimate)
end)

test.case("singular problems", function()
  test.raises("singular", solve, { f = 1 })
  test.raises("singular", solve, { alpha = function(x) return 2 + sin(9 * x) end })
  test.raises("singular", solve, { left = { gamma = 1 }, right = { gamma = -1 / 3 } })
  for _, n in ipairs { 1, 2, 101 } do
    test.raises("resonance", solve, { beta = -(n * pi / 2) ^ 2, left = ZERO, right = ONE })
    test.raises("resonance", solve, { beta = -(n * pi / 2) ^ 2, left = ZERO, right = ZERO })
  end
  test.raises("'alpha' is zero", solve, { alpha = 0, beta = 1 })
  test.raises("singular", solve, { interval = { 0, 1 }, alpha = function(x) return x end, left = ZERO, right = ONE })
end)

test.case("bad input", function()
  test.raises("'breaks'", solve, { breaks = { 2 } })
  test.raises("'left'", solve, { left = { dirichlet = 0, q = 1 } })
  test.raises("'beta' must return", solve, { beta = function() return "1" end })
  test.raises("one unit", solve, { beta = -1e30, left = ONE })
  test.raises("noisy", solve, { beta = function() return math.random() end })
  test.raises("outside the interval", function() solve({ left = ONE }).field(-1.5) end)
end)
