local core = require "onda.core"
local test = require "harness"
local cylinder, m, j, pi = onda.exact.cylinder, onda.math, onda.j, math.pi

-- A thin conductor, a high index, a metal film, a lossy magnetic shell and a glass cover.
local LAYERS = {
  { 0.01, pec = true }, { 0.6, 12 }, { 0.601, -9.5 - 1.2 * j }, { 0.9, 2 - 0.001 * j, 1.5 }, { 1, 2.25 },
}

test.case("values of the same series summed with mpmath at 50 digits", function()
  for _, row in ipairs {
    { 0.01, "TM", 0.3, 0.34769455467710725 + 0.05437155474983013 * j },
    { 0.01, "TE", 1.4, 0.9999439628134774 - 0.017972827817770053 * j },
    { 3, "TE", 0.6005, 0.27726733176273644 + 1.0499985671047853 * j },
    { 3, "TM", 1.4, 1.1165464398262346 + 0.04804838226929999 * j },
    { 1200, "TM", 0.95, -0.0765481344320221 + 0.0705055116664457 * j },
    { 1200, "TE", 0.3, -0.06254615831016962 + 0.1178427423425175 * j },
  } do
    local k, polarization, x, expected = table.unpack(row)
    test.near(cylinder { k = k, polarization = polarization, layers = LAYERS }.total(x, 0), expected, 2e-12)
  end
end)

for _, k in ipairs { 0.01, 1, 40, 1200 } do
  test.case("continuity and the optical theorem at ka = " .. k, function()
    for _, polarization in ipairs { "Ez", "Hz" } do
      local solution = cylinder { k = k, polarization = polarization, layers = LAYERS, angle = 0.4 }
      local widths = solution:cross_sections()
      test.close(widths.scattering + widths.absorption, widths.extinction, 1e-12)
      test.close(-math.sqrt(4 * pi / k) * ((1 - j) * solution:far_field(0.4)).re, widths.extinction, 1e-11)
      for _, r in ipairs { 0.6, 0.601, 0.9, 1 } do
        test.near(solution.total(0, r * (1 - 2e-15)), solution.total(0, r), 1e-13 + 1e-13 * k)
      end
    end
  end)
end

test.case("layers of the background's own medium do not scatter", function()
  local layers = { { 0.2, 2, 3 }, { 1, 2, 3 } }
  for _, source in ipairs { { angle = 2 }, { line_source = { 1.3, 0.9 } } } do
    local solution = cylinder {
      k = 30, layers = layers, background = { eps = 2, mu = 3 }, center = { 0.4, 0.3 },
      angle = source.angle, line_source = source.line_source,
    }
    for _, x in ipairs { 0.4, 0.5, 1.1, 1.39, 5 } do test.near(solution.scattered(x, 0.3), 0, 1e-13) end
  end
end)

test.case("a thick metal hides what is inside it, and tends to a conductor", function()
  local function far(layers) return cylinder { k = 50, layers = layers }:far_field(1) end
  test.close(far { { 0.5, 7 }, { 1, -1e4 - j } }, far { { 1, -1e4 - j } }, 1e-14)
  test.close(far { { 1, -1e16 * j } }, far { { 0.5, 7 }, { 1, pec = true } }, 1e-7)
end)

test.case("the far field is the limit of the scattered field, off the origin too", function()
  local solution, r = cylinder { k = 2, layers = LAYERS, center = { 0.5, -2 }, angle = 1 }, 2 ^ 26
  test.close(solution.scattered(r, 0) * math.sqrt(r) * m.exp(2 * j * r), solution:far_field(0), 1e-6)
  test.close(solution:rcs(0), 2 * pi * solution:far_field(0):abs() ^ 2, 1e-15)
end)

test.case("reciprocity between line sources", function()
  local function lit(x, y) return cylinder { k = 9, polarization = "TE", layers = LAYERS, line_source = { x, y } } end
  test.close(lit(1.01, 0).total(-0.3, 1.2), lit(-0.3, 1.2).total(1.01, 0), 1e-12)
end)

test.case("a conductor has no field inside, and in TM none on its surface", function()
  local solution = cylinder { wavelength = 1e-9, layers = { { radius = 3e-9, pec = true } } }
  test.near(solution.total(1e-9, 0), 0, 0)
  test.near(solution.total(0, 3e-9), 0, 1e-14)
  test.equal(solution:cross_sections().absorption, 0)
end)

test.case("a scene's materials serve as layers", function()
  local metal = onda.material.load(test.temporary(".csv", "wl,n,k\n0.5486,0.43,2.455\n"), { unit = "nm" })
  local function far(layers, background)
    return cylinder { wavelength = 548.6, polarization = "TE", layers = layers, background = background }:far_field(1)
  end
  local water, graded = onda.material { n = 1.33 }, onda.material { eps = function() return 2 end }
  test.close(
    far({ { 50, material = metal }, { 20, material = onda.material.pec } }, water),
    far({ { 50, (0.43 - 2.455 * j) ^ 2 }, { 20, pec = true } }, { eps = 1.33 ^ 2 }), 1e-14
  )
  test.raises("lossless", far, { { 50, 2 } }, metal)
  test.raises("uniform", far, { { 50, material = graded } })
end)

test.case("a failed allocation is an error", function()
  for count = 0, 6 do
    core.fail_allocation_after(count)
    test.raises("memory", function() cylinder { k = 1, layers = LAYERS }.total(0, 0.5) end)
  end
end)

test.case("bad input", function()
  local rod = { { 1, 4 } }
  test.raises("'wavelength' and 'k'", cylinder, { layers = rod })
  test.raises("gain", cylinder, { k = 1, layers = { { 1, 4 + j } } })
  test.raises("eps", cylinder, { k = 1, layers = { { 1, 0 } } })
  test.raises("twice", cylinder, { k = 1, layers = { { 1, 2 }, { 1, 3 } } })
  test.raises("one unit", cylinder, { wavelength = 1e-9, layers = rod })
  test.raises("outside", cylinder, { k = 1, layers = rod, line_source = { 0.5, 0 } })
  local lit = cylinder { k = 1, layers = rod, line_source = { 2, 0 } }
  test.raises("infinite", function() lit.total(2, 0) end)
  test.raises("plane wave", function() lit:rcs(0) end)
end)
