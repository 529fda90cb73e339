local test = require "harness"

local material, j, pi = onda.material, onda.j, math.pi
local air, pec = material {}, material.pec

test.case("a slab's modes solve its dispersion relation", function()
  for polarization, ratio in pairs { TM = 1, TE = 4 } do
    local modes = onda.stack { air, { 1, material { eps = 4 } }, air }:modes { k = 2 * pi, polarization = polarization }
    test.equal(#modes, 4)
    for m, mode in ipairs(modes) do
      local inside, outside = math.sqrt(4 - mode.n_eff.re ^ 2), math.sqrt(mode.n_eff.re ^ 2 - 1)
      test.near(2 * pi * inside, (m - 1) * pi + 2 * math.atan(ratio * outside / inside), 1e-12)
      test.close(mode.field(1) / mode.field(0), math.exp(-2 * pi * outside), 1e-12)
      test.at_least(mode.field(0).re, 0.01, "the highest peak is positive")
    end
  end
end)

test.case("a metal's face has its plasmon in TE alone", function()
  local eps = -10 - j
  local face = onda.stack { air, material { eps = eps } }
  test.equal(#face:modes { wavelength = 0.6 }, 0)
  local plasmon = face:modes { wavelength = 0.6, polarization = "Hz" }[1]
  test.near(plasmon.n_eff, onda.math.sqrt(eps / (eps + 1)), 1e-14)
  test.contains(tostring(plasmon), "TE mode with n_eff = 1.0534")
  test.contains(tostring(plasmon:plot()), "a mode")
end)

test.case("between plates, beta times the integral of f^2 is 1", function()
  local mode = onda.stack { pec, { 2, air }, pec }:modes { wavelength = 3 }[1]
  test.near(mode.beta * mode.field(-1) ^ 2, 1, 1e-14)
  test.near(mode.field(0.1), 0, 0)
end)

test.case("bad input", function()
  local slab = onda.stack { air, { 1, material { eps = 4 } }, air }
  test.raises("give 'wavelength' or 'k'", slab.modes, slab, {})
  test.raises("out of range", slab.modes, slab, { k = 1e300 })
  test.raises("wavelengths thick", slab.modes, slab, { wavelength = 1e-9 })
  test.raises("must be a finite number", slab:modes { wavelength = 1 }[1].field, "y")
  local graded = onda.stack { air, { 1, material { eps = function() return 2 end } }, air }
  test.raises("not constant", graded.modes, graded, { wavelength = 1 })
end)
