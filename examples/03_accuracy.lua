-- Lesson 3: ask for digits, and check that you got them.
local circle, material, abs = onda.shape.circle, onda.material, onda.math.abs

-- A lossy core in a glass shell. Later objects lie on top. "TE" solves for H_z; the default, "TM", for E_z.
local core_eps = 6 - 0.5 * onda.j -- loss is a negative imaginary part
local scene = onda.scene {
  wavelength = 0.8,
  polarization = "TE",
  objects = {
    { circle { radius = 1 }, material { eps = 2.25 } },
    { circle { radius = 0.4 }, material { eps = core_eps } },
  },
  source = onda.source.plane_wave {},
}

-- Concentric layers have a series solution.
local exact = onda.exact.cylinder {
  wavelength = 0.8,
  polarization = "TE",
  layers = { { radius = 1, eps = 2.25 }, { radius = 0.4, eps = core_eps } },
}

-- The tolerance is relative to the field's largest magnitude. This measures the same along a line.
local function true_error(solution)
  local worst, largest = 0, 0
  for _, x in ipairs(onda.math.linspace(-1.4, 1.4, 101)) do
    local expected = exact.total(x, 0.1)
    worst = math.max(worst, abs(solution.total(x, 0.1) - expected))
    largest = math.max(largest, abs(expected))
  end
  return worst / largest
end

print "tolerance  estimate  true error  unknowns"
for _, tolerance in ipairs { 1e-3, 1e-6, 1e-9 } do
  local solution = scene:solve { tolerance = tolerance }
  local row = "%9.0e  %8.1e  %10.1e  %8d"
  print(row:format(tolerance, solution.error_estimate, true_error(solution), solution.stats.unknowns))
end

-- With a degree of your own nothing adapts, but the error is still estimated.
local coarse = scene:solve { degree = 8 }
print(("at degree 8: estimate %.1e, true error %.1e"):format(coarse.error_estimate, true_error(coarse)))
