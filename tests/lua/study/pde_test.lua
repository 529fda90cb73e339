local test = require "harness"
local shape, dual_primal, j, abs = onda.shape, onda.solver.dual_primal, onda.j, onda.math.abs

local box = shape.rectangle { size = { 2, 2 } }

local function worst_error(field, exact, inside)
  local worst = 0
  for i = 1, 150 do
    local x, y = 2 * (i * 0.7548776662 % 1) - 1, 2 * (i * 0.5698402910 % 1) - 1
    local difference = (not inside or inside(x, y) < 0) and abs(field(x, y) - exact(x, y)) or 0
    worst = difference <= worst and worst or difference
    assert(worst == worst, "NaN")
  end
  return worst
end

local function plane_wave(k, domain)
  local function u(x, y) return onda.math.exp(-j * k * (0.6 * x + 0.8 * y)) end
  local function q(x, y, nx, ny) return j * k * (1 - 0.6 * nx - 0.8 * ny) * u(x, y) end
  return onda.pde { domain = domain or box, beta = -k * k, boundary = { { gamma = j * k, q = q } } }, u
end

test.case("the error falls as h^(p+1)", function()
  local problem, u = plane_wave(2)
  for p = 1, 4 do
    local function at(h)
      return worst_error(problem:solve { mesh = problem:mesh { max_size = h }, degree = p }.field, u)
    end
    test.at_least(math.log(at(1 / 4) / at(1 / 16), 4), p + 1 - 0.3, "rate at degree " .. p)
  end
end)

test.case("the error falls exponentially in p on curved elements", function()
  local disc = shape.circle { radius = 1 }
  local problem, u = plane_wave(6, disc)
  local mesh, previous = problem:mesh {}, 1
  for p = 6, 14, 4 do
    local now = worst_error(problem:solve { mesh = mesh, degree = p }.field, u, disc)
    test.at_most(now, previous / 100, "degree " .. p)
    previous = now
  end
end)

test.case("a cubic is exact on random meshes with random degrees", function()
  local function u(x, y) return x ^ 3 - 2 * x * y * y + y + 1 end
  local problem = onda.pde {
    domain = box,
    alpha = { xx = 2, xy = 0.5, yy = 1 },
    beta = 1,
    f = function(x, y) return u(x, y) - 8 * x + 4 * y end,
    boundary = {
      { where = function(x) return x > 0.999 end, gamma = 1, q = function(x, y)
        return 2 * (3 * x * x - 2 * y * y) + 0.5 * (1 - 4 * x * y) + u(x, y)
      end },
      { dirichlet = u },
    },
  }
  local solvers = {
    dual_primal {}, onda.solver.direct { backend = "suitesparse" },
    dual_primal { coarse_degree = 1, tolerance = 1e-13 },
    dual_primal { coarse_degree = 2, preconditioner = "lumped", tolerance = 1e-13 },
  }
  for seed = 1, 12 do
    math.randomseed(seed)
    local mesh = problem:mesh { max_size = 1 }:refine(function(_, _, size)
      return size > 0.04 and math.random() < 0.45
    end)
    local solution = problem:solve { mesh = mesh, degree = function() return math.random(3, 13) end,
      solver = solvers[seed % 4 + 1] }
    test.at_most(worst_error(solution.field, u), 1e-10, "seed " .. seed)
  end
end)

test.case("regions carry a jump in alpha", function()
  -- A disc with alpha = 10 in a uniform gradient.
  local function u(x, y)
    local r2 = x * x + y * y
    return r2 < 0.25 and 2 / 11 * x or x * (1 - 9 / 11 * 0.25 / r2)
  end
  local regions = { { shape.circle { radius = 0.5 }, alpha = 10 } }
  local solution = onda.pde { domain = box, regions = regions, boundary = { { dirichlet = u } } }
    :solve { tolerance = 1e-10 }
  test.at_most(worst_error(solution.field, u), 1e-10)
  test.near(solution.field:gradient(0.1, 0.2), 2 / 11, 1e-8)
end)

test.case("a change of condition along a straight edge is found and graded", function()
  local function u(x, y) return math.sqrt(math.sqrt(x * x + (y + 1) ^ 2)) * math.sin(math.atan(y + 1, x) / 2) end
  local boundary = { { where = function(x, y) return x < 0 and y < -0.999 end }, { dirichlet = u } }
  local solution = onda.pde { domain = box, boundary = boundary }:solve { tolerance = 1e-7 }
  test.at_most(worst_error(solution.field, u), 1e-7)
  test.at_most(solution.stats.unknowns, 30000)
end)

test.case("a kink in a coefficient is found", function()
  local function u(x) return math.abs(x - 0.3) ^ 3 end
  local function f(x) return -6 * math.abs(x - 0.3) end
  local solution = onda.pde { domain = box, f = f, boundary = { { dirichlet = u } } }:solve { tolerance = 1e-7 }
  test.at_most(worst_error(solution.field, u), 1e-7 * u(-1))
  test.at_most(solution.error_estimate, 1e-7)
end)

test.case("the iterative interior of high degrees takes a load", function()
  local function u(x, y) return math.sin(x + 2 * y) end
  local problem = onda.pde {
    domain = box,
    beta = function(x) return 1 + x / 10 end,
    f = function(x, y) return (6 + x / 10) * u(x, y) end,
    boundary = { { dirichlet = u } },
  }
  test.at_most(worst_error(problem:solve { mesh = problem:mesh { max_size = 2 }, degree = 40 }.field, u), 1e-10)
end)

test.case("problems without a unique solution are refused", function()
  local islands = shape.circle { radius = 1 } | shape.circle { center = { 3, 0 }, radius = 1 }
  local boundary = { { where = function(x) return x < 1.5 end, dirichlet = 0 } }
  test.raises("singular", function() onda.pde { domain = islands, f = 1, boundary = boundary }:solve() end)
  local eigenvalue = onda.pde { domain = box, beta = -math.pi ^ 2 / 2, f = 1, boundary = { { dirichlet = 0 } } }
  test.raises("singular", function() eigenvalue:solve { degree = 16 } end)
  test.raises("alpha", function() onda.pde { domain = box, alpha = 0, beta = 1 }:solve() end)
end)

test.case("faults in a problem name their cause", function()
  local fixed = { { dirichlet = 0 } }
  local function solve(options, how) return function() onda.pde(options):solve(how) end end
  test.raises("both", solve { domain = box, boundary = { { dirichlet = 0, q = 1 } } })
  test.raises("put it last", solve { domain = box, boundary = { { dirichlet = 0 }, { q = 1 } } })
  test.raises("'f' must return", solve { domain = box, f = function() return "1" end, boundary = fixed })
  test.raises("yy", solve { domain = box, alpha = function() return { xx = 1 } end, boundary = fixed })
  test.raises("'degree' must return", solve({ domain = box, boundary = fixed }, { degree = function() return 2.5 end }))
  test.raises("wavelengths", solve { domain = box, beta = -1e14, boundary = fixed })
  local other = onda.mesh { domain = shape.rectangle { size = { 2, 2.001 } } }
  test.raises("other shapes", solve({ domain = box, boundary = fixed }, { mesh = other }))
end)
