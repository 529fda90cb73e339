-- Lesson 14: gradients and optimisation. Five rods are sized to focus a plane wave. Lengths are wavelengths.
local shape, material = onda.shape, onda.material

-- A design is a function from a list of parameters to a scene.
local function lens(radii)
  local rods = {}
  for i, radius in ipairs(radii) do rods[i] = shape.circle { center = { 0, 0.5 * (i - 3) }, radius = radius } end
  return onda.scene {
    wavelength = 1,
    domain = shape.rectangle { x = { -1, 2.5 }, y = { -1.5, 1.5 } },
    objects = { { shape.union(rods), material { eps = 2.25 } } },
    source = onda.source.plane_wave { angle = 0 },
  }
end

-- An objective is any real number that Lua computes from the solution.
local function intensity(solution) return solution.total(1.2, 0):abs() ^ 2 end

-- One factorisation gives every derivative.
local start = { 0.1, 0.1, 0.1, 0.1, 0.1 }
local value, slopes = onda.gradient { parameters = start, scene = lens, objective = intensity }
print(("the intensity is %.6f, and its slope in the middle radius %.5f"):format(value, slopes[3]))

-- Each trial costs one gradient. Ctrl-C would return the best so far.
local best = onda.optimize {
  parameters = start, lower = 0.03, upper = 0.23, scene = lens, objective = intensity,
  maximize = true, iterations = 8, tolerance = 1e-4,
}
print(("the best is %.4f, with the radii %.4f, %.4f, %.4f, %.4f and %.4f"):format(best.value,
  table.unpack(best.parameters)))

onda.plot.grid { {
  best:plot { ylabel = "Intensity at the focus" },
  lens(best.parameters):solve({ tolerance = 1e-3 }).total:plot { part = "intensity" },
} }:save("design.png", { width = "183mm" })
