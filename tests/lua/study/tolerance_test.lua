-- The tolerance is kept, or else a warning says so.
local known = require "known"
local test = require "harness"
local shape, material = onda.shape, onda.material

local function keeps(problem, tolerance, label)
  local solution = problem.scene:solve { tolerance = tolerance }
  local actual = known.error(problem, solution.total)
  test.at_most(actual, tolerance, label)
  test.at_most(solution.error_estimate, tolerance, label)
  test.at_least(solution.error_estimate, actual / 2, label)
  return solution
end

test.case("random layered cylinders", function()
  for seed = 1, 9 do
    keeps(known.random_cylinder(seed, seed % 2 == 0 and "TM" or "TE", 6),
      ({ 1e-3, 1e-6, 1e-8 })[seed % 3 + 1], "seed " .. seed)
  end
end)

test.case("a smooth scene takes one pass, and shares its elements", function()
  local stats = keeps(known.cylinder(8 * math.pi, "TM", { { radius = 1, eps = 4 } }, 0, 60), 1e-6).stats
  test.equal(stats.passes, 1)
  test.at_most(stats.operators, stats.elements / 4)
end)

for _, polarization in ipairs { "TM", "TE" } do
  test.case("a resonance with Q near 1e4, " .. polarization, function() keeps(known.gallery(polarization), 1e-6) end)
end

test.case("the estimate sees a resonance amplify the error of small elements", function()
  local problem = known.gallery "TM"
  local solution = problem.scene:solve { degree = 4, mesh = problem.scene:mesh { max_size = 0.07 } }
  local actual = known.error(problem, solution.total)
  test.at_least(solution.error_estimate, actual)
  test.at_most(solution.error_estimate, 100 * actual)
end)

test.case("a group of elements near its own resonance costs no digits", function()
  local problem = known.cylinder(16.860372739321, "TE", { { radius = 1, eps = 11.532849431506 } }, 1, 100)
  test.at_most(known.error(problem, keeps(problem, 1e-8).total), 1e-9)
end)

test.case("the error is relative to the total field, which is weak round a thin conductor", function()
  local problem = known.cylinder(0.01, "TM", { { radius = 1, pec = true } }, 0)
  local solution = keeps(problem, 1e-3)
  test.at_least(solution.error_estimate, known.error(problem, solution.total))
end)

test.case("a metal's skin", function()
  keeps(known.cylinder(2, "TE", { { radius = 1, eps = -3000 - 1000 * onda.j } }, 0), 1e-6)
end)

test.case("rods that nearly touch", function() keeps(known.close_rods("TE", 1e-3, 1e-8), 1e-6) end)
test.case("a conductor's tip", function() keeps(known.tip("TE", material.pec, 1e-7), 1e-5) end)

test.case("a long thin domain", function()
  local problem = known.cylinder(3, "TM", { { radius = 1, eps = 2 } }, 0, 1)
  problem.points = { { -59, 1 }, { 59, -1.4 }, { 30, 0 }, { 0, 1.4 } }
  problem.scene = onda.scene {
    k = 3,
    objects = { { shape.circle { radius = 1 }, material { eps = 2 } } },
    domain = shape.rectangle { size = { 120, 3 } },
    source = onda.source.plane_wave {},
  }
  keeps(problem, 1e-7)
end)

local function warnings_of(scene, options) return known.warnings_of(scene.solve, scene, options) end

local function lit(object, filling, pml)
  local source = onda.source.plane_wave { angle = 0.4 }
  return onda.scene { wavelength = 3, polarization = "TE", objects = { { object, filling } },
    source = source, pml = pml }
end

test.case("every miss has a warning with its cause", function()
  local disc, glass = shape.circle { radius = 1 }, material { eps = 2 }
  test.equal(warnings_of(lit(disc, glass), {}), "")
  test.equal(warnings_of(lit(disc, glass), { degree = 3 }), "")
  test.contains(warnings_of(lit(disc, glass), { degree = 3, tolerance = 1e-6 }), "'degree' is too low")
  test.contains(warnings_of(lit(disc, glass, onda.pml { thickness = 1, sigma = 2 }), {}), "'pml' reflects")
  test.contains(warnings_of(lit(disc, glass), { tolerance = 1e-14 }), "rounding")
end)

test.case("a metal corner with no solution ends with a warning at the corner", function()
  local warning, solution =
    warnings_of(lit(shape.rectangle { size = { 1, 1 } }, material { eps = -2 }), { tolerance = 1e-3 })
  test.at_least(solution.error_estimate, 1e-3)
  local x, y = warning:match "near %((.-), (.-)%)"
  test.near(math.abs(x), 0.5, 0.15)
  test.near(math.abs(y), 0.5, 0.15)
end)
