-- Point loads, against Green's functions in closed form.
local test = require "harness"
local shape, j, pi = onda.shape, onda.j, math.pi

local TOLERANCE = 1e-7
local disc, square = shape.circle { radius = 1 }, shape.rectangle { size = { 2, 2 } }

local function potential(x, y, a, b) return -math.log((x - a) ^ 2 + (y - b) ^ 2) / (4 * pi) end

---The error must lie within the estimate, from a fiftieth of a unit away from the first load.
local function check(problem, exact, options)
  local solution, at = onda.pde(problem):solve(options or { tolerance = TOLERANCE }), problem.loads[1][1]
  local worst, peak = 0, 0
  for i = 1, 200 do
    local radius = 0.02 * 1.023 ^ i
    local x, y = at[1] + radius * math.cos(2.4 * i), at[2] + radius * math.sin(2.4 * i)
    if problem.domain(x, y) < 0 then
      worst = math.max(worst, (solution.field(x, y) - exact(x, y)):abs())
      peak = math.max(peak, onda.math.abs(exact(x, y)))
    end
  end
  test.at_most(worst / peak, solution.error_estimate, "error")
  if not options then test.at_most(solution.error_estimate, TOLERANCE, "estimate") end
end

test.case("a grounded disc, with the load anywhere up to its rim", function()
  for _, a in ipairs { 0.4, 1 - 1e-5 } do
    local loads = { { { 0.6 * a, 0.8 * a }, 2 * j } }
    check({ domain = disc, loads = loads, boundary = { { dirichlet = 0 } } }, function(x, y)
      return 2 * j * (potential(x, y, 0.6 * a, 0.8 * a) - potential(x, y, 0.6 / a, 0.8 / a) + math.log(a) / (2 * pi))
    end)
  end
  local on_rim = onda.pde { domain = disc, loads = { { { 0.6, 0.8 } } }, boundary = { { dirichlet = 0 } } }
  test.equal(on_rim:solve().field(0.5, 0.7):abs(), 0)
end)

test.case("a source and a sink on an insulated rim, with nothing to fix the level", function()
  local loads = { { { 0.6, 0.8 }, 1 }, { { -0.6, -0.8 }, -1 } }
  check({ domain = disc, loads = loads }, function(x, y)
    return 2 * (potential(x, y, 0.6, 0.8) - potential(x, y, -0.6, -0.8))
  end)
  local unbalanced = onda.pde { domain = disc, loads = { loads[1] } }
  test.raises("do not sum to zero", unbalanced.solve, unbalanced)
end)

test.case("a complex tensor with a complex beta", function()
  local alpha, k = { xx = 3 + j, xy = 0.5 * j, yy = 1 }, -j * (4 + 2 * j) ^ 0.5
  local det = alpha.xx * alpha.yy - alpha.xy ^ 2
  local function exact(x, y)
    local square_distance = (alpha.yy * x * x - 2 * alpha.xy * x * y + alpha.xx * y * y) / det
    return -j / 4 / det ^ 0.5 * onda.math.hankel2(0, k * square_distance ^ 0.5)
  end
  local loads, boundary = { { { 0, 0 } } }, { { dirichlet = exact } }
  check({ domain = disc, alpha = alpha, beta = 4 + 2 * j, loads = loads, boundary = boundary }, exact)
end)

test.case("a graded alpha", function()
  local function exact(x, y) return -j / 4 * math.exp(-x) * onda.math.hankel2(0, -j * math.sqrt(x * x + y * y)) end
  local function alpha(x) return math.exp(2 * x) end
  check({ domain = square, alpha = alpha, loads = { { { 0, 0 } } }, boundary = { { dirichlet = exact } } }, exact)
end)

test.case("on an interface, and beside it", function()
  for _, height in ipairs { 0, 1e-3 } do
    local function exact(x, y)
      if y < 0 then return 2 / 11 * potential(x, y, 0.1, height) end
      return potential(x, y, 0.1, height) - 9 / 11 * potential(x, y, 0.1, -height)
    end
    check({
      domain = square,
      regions = { { shape.rectangle { x = { -2, 2 }, y = { -2, 0 } }, alpha = 10 } },
      loads = { { { 0.1, height } } },
      boundary = { { dirichlet = exact } },
    }, exact)
  end
end)

test.case("reciprocity holds from a corner where two crystals meet", function()
  local function field(at, tolerance)
    return onda.pde {
      domain = square,
      alpha = { xx = 1, xy = -0.4, yy = 2 },
      beta = -9,
      regions = { { shape.rectangle { x = { 0, 2 }, y = { 0, 2 } }, alpha = { xx = 6, xy = 1, yy = 1 } } },
      loads = { { at } },
      boundary = { { gamma = 3 * j } },
    }:solve { tolerance = tolerance }.field
  end
  local outward = field({ 0, 0 }, TOLERANCE)
  local peak = outward(-0.02, 0):abs()
  -- The tolerance does not hold at a corner, so the field that is read there is solved more tightly.
  test.near(outward(-0.5, 0.3), field({ -0.5, 0.3 }, TOLERANCE / 100)(0, 0), TOLERANCE * peak)
end)

test.case("with a given degree there is no fan, and the estimate says so", function()
  local problem = { domain = disc, loads = { { { 0, 0 } } }, boundary = { { dirichlet = 0 } } }
  check(problem, function(x, y) return potential(x, y, 0, 0) end, { degree = 24 })
end)

test.case("a load outside the domain, or off the mesh's corners, is refused", function()
  test.raises("'loads[1]' is at (2, 0), which is 1 outside", onda.pde, { domain = disc, loads = { { { 2, 0 } } } })
  local problem = onda.pde { domain = disc, beta = 1, loads = { { position = { 0.123, 0 } } } }
  test.raises("no corner at the load", problem.solve, problem, { mesh = onda.mesh { domain = disc } })
end)
