-- Laws that hold for any scene, on scenes with no symmetry.
local test = require "harness"
local shape, material, source, j, pi = onda.shape, onda.material, onda.source, onda.j, math.pi

local TOLERANCE = 1e-7

local egg = shape.ellipse { center = { -0.2, 0.1 }, radii = { 0.5, 0.3 } }:rotate(0.4)
local bead = shape.circle { center = { 0.6, -0.3 }, radius = 0.2 }
local crystal = { xx = 3 - 0.2 * j, xy = 0.4, yy = 2 - 0.1 * j, zz = 2.5 - 0.3 * j }

local function scene(changes)
  local options = {
    wavelength = 1.1,
    objects = { { egg, material { eps = crystal, mu = 1.2 } }, { bead, material.pec } },
    source = source.plane_wave { angle = 0.5 },
  }
  for key, value in pairs(changes) do options[key] = value end
  return onda.scene(options)
end

local function solve(changes) return scene(changes):solve { tolerance = TOLERANCE } end

for _, polarization in ipairs { "TM", "TE" } do
  test.case("power balances, " .. polarization, function()
    local solution = solve { polarization = polarization, background = material { eps = 1.3, mu = 1.1 } }
    local widths, k = solution:cross_sections(), 2 * pi / 1.1 * math.sqrt(1.43)
    test.close(widths.scattering + widths.absorption, widths.extinction, TOLERANCE)
    local forward = solution:far_field(0.5) * onda.math.exp(-j * pi / 4)
    test.close(-math.sqrt(8 * pi / k) * forward.re, widths.extinction, TOLERANCE, "optical theorem")
    for _, around in ipairs { shape.rectangle { size = { 2.2, 1.9 } }, egg } do
      test.close(solution:flux(around), -widths.absorption, 100 * TOLERANCE, "flux")
    end
    test.equal(solution.total(0.6, -0.3):abs(), 0)
    test.near(solution.scattered(0.6, -0.3), -solution.incident(0.6, -0.3), 0)
  end)

  test.case("sources and observers can change places, " .. polarization, function()
    local system = scene { polarization = polarization }:factorize { tolerance = TOLERANCE }
    local a, b = { -0.9, 0.7 }, { 0.6, -0.51 } -- b is close to the conductor
    local from_a, from_b = system:solve(source.line { position = a }), system:solve(source.line { position = b })
    test.near(from_a.total(b[1], b[2]), from_b.total(a[1], a[2]), TOLERANCE)
    local forth = system:solve(source.plane_wave { angle = 0.3 })
    local back = system:solve(source.plane_wave { angle = 2 + pi })
    test.near(forth:far_field(2), back:far_field(0.3 + pi), TOLERANCE)
  end)
end

test.case("swapping eps and mu swaps TM and TE", function()
  local function graded(x, y) return 2 + x * y - 0.1 * j end
  local tm = solve { objects = { { egg, material { eps = graded, mu = crystal } } } }
  local te = solve { objects = { { egg, material { eps = crystal, mu = graded } } }, polarization = "Hz" }
  test.near(tm.total(0, 0.1), te.total(0, 0.1), TOLERANCE)
  test.near(tm:far_field(1), te:far_field(1), TOLERANCE)
end)

test.case("turning, moving and rescaling a scene change nothing", function()
  local turn, unit, dx, dy = 0.8, 1e-9, 40, -25
  local c, s = math.cos(turn), math.sin(turn)
  local function move(part) return part:rotate(turn):translate(dx, dy):scale(unit) end
  local function moved(x, y) return (c * x - s * y + dx) * unit, (s * x + c * y + dy) * unit end
  local xx, xy, yy = crystal.xx, crystal.xy, crystal.yy
  local turned = {
    xx = c * c * xx - 2 * c * s * xy + s * s * yy, xy = c * s * (xx - yy) + (c * c - s * s) * xy,
    yy = s * s * xx + 2 * c * s * xy + c * c * yy,
  }
  local plain = solve { polarization = "TE", source = source.beam { focus = { 0, 0.2 }, angle = 0.5, waist = 0.8 } }
  local other = solve {
    polarization = "TE",
    wavelength = 1.1 * unit,
    objects = { { move(egg), material { eps = turned, mu = 1.2 } }, { move(bead), material.pec } },
    source = source.beam { focus = { moved(0, 0.2) }, angle = 0.5 + turn, waist = 0.8 * unit },
  }
  for x = -0.9, 0.9, 0.3 do test.near(other.total(moved(x, 0.15)), plain.total(x, 0.15), 3 * TOLERANCE) end
  test.close(other:rcs(2 + turn) / unit, plain:rcs(2), 10 * TOLERANCE)
end)

test.case("an object of background material is invisible, and sources add", function()
  local k, water = 2 * pi * 1.33 / 1.1, material { n = 1.33 }
  local function standing(x) return math.cos(k * x), -k * math.sin(k * x), 0 end
  local sources = { source.field(standing), source.line { position = { 0.9, 0.4 }, amplitude = 2 * j } }
  local solution = solve { background = water, objects = { { egg, water } }, source = sources }
  local exact = standing(-0.2) + 0.5 * onda.math.hankel2(0, k * math.sqrt(1.1 ^ 2 + 0.4 ^ 2))
  test.near(solution.total(-0.2, 0), exact, TOLERANCE)
  test.near(solution:far_field(1), 0, TOLERANCE)
  -- A line source of amplitude a radiates |a|^2 / (4k), and takes Im(a conj(u)) / k from another field u.
  test.close(solution:flux(shape.circle { center = { 0.9, 0.4 }, radius = 0.1 }), (1 + 2 * standing(0.9)) / k, 1e-5)
end)

test.case("a beam a thousand wavelengths wide is a plane wave at its focus", function()
  local wide = solve { source = source.beam { angle = 0.5, waist = 1100 } }
  test.close(wide:rcs(2), solve {}:rcs(2), 1e-5)
end)

test.case("sweeps interpolate in angle to the tolerance", function()
  local system, angles = scene {}:factorize { tolerance = TOLERANCE }, onda.math.linspace(-1, 6, 90)
  local back, all = system:monostatic_rcs(angles), system:bistatic_rcs(angles, { 1, 2 })
  for _, i in ipairs { 1, 38 } do
    test.near(back[i], system:solve(source.plane_wave { angle = angles[i] + pi }):rcs(angles[i]), TOLERANCE)
    test.near(all[i][2], system:solve(source.plane_wave { angle = angles[i], amplitude = 3 }):rcs(2), TOLERANCE)
    test.near(all[i][2], system:bistatic_rcs({ angles[i] }, { 2 })[1][1], TOLERANCE)
  end
  test.equal(#system:monostatic_rcs {}, 0)
end)

test.case("a mesh serves a sweep of wavelengths, but not other shapes", function()
  local mesh = solve {}.mesh
  local domain = shape.rectangle { size = { 3, 3 } }
  local shared = scene { domain = domain }:mesh {}
  local reused = scene { domain = domain, wavelength = 0.8 }:solve { mesh = shared, tolerance = TOLERANCE }
  test.near(reused.total(0.3, 0.5), solve { wavelength = 0.8 }.total(0.3, 0.5), 3 * TOLERANCE)
  local again = scene { wavelength = 0.8 }:solve { mesh = mesh, tolerance = TOLERANCE }
  test.near(again.total(0.3, 0.5), reused.total(0.3, 0.5), 3 * TOLERANCE)
  local more = { { egg | bead:translate(50, 0), material {} }, { bead, material.pec } }
  test.raises("reach out", function() scene { objects = more }:solve { mesh = mesh } end)
  local moved = { { egg:translate(1e-3, 0), material {} }, { bead, material.pec } }
  test.raises("other shapes", function() scene { domain = domain, objects = moved }:solve { mesh = shared } end)
end)

test.case("an index is n - j kappa", function()
  test.near(material { n = 0.2, kappa = 3 }:index(), 0.2 - 3 * j, 1e-15)
  test.near(material { n = 1.5 - 0.1 * j }:index(), 1.5 - 0.1 * j, 1e-15)
  test.near(material { eps = -4 }:index(), -2 * j, 1e-15)
  test.near(material { eps = -1, mu = -1 }:index(), -1, 1e-15)
end)

test.case("faults in a scene name their cause", function()
  local function of(filling, polarization)
    return function() solve { objects = { { egg, material(filling) } }, polarization = polarization } end
  end
  test.raises("gain", of { eps = { xx = 1, xy = j, yy = 1, zz = 1 } })
  test.raises("gain", of { n = 1, kappa = -0.1 })
  test.raises("gain", of { eps = function() return 2 + j end })
  test.raises("zz", of { eps = { xx = 2, yy = 2 } })
  test.raises("'mu' is zero", of { mu = 0 })
  test.raises("lossless", function() scene { background = material { eps = 2 - j } } end)
  test.raises("upright", function() scene { domain = shape.circle { radius = 3 } } end)
  test.raises("three finite", function() solve { source = source.field(function() return 1 end) } end)
  test.raises("wavelengths across", function() solve {}:flux(shape.circle { radius = 1e9 }) end)
  local system
  system = scene {}:factorize { tolerance = 1e-2 }
  test.raises("in use", function() system:solve(source.field(function() system:monostatic_rcs { 0 } end)) end)
end)
