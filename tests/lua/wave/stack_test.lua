-- Stacks against Fresnel's formulas, images, free space, and the laws that hold for any scene.
local test = require "harness"
local known = require "known"
local shape, material, source, stack, j, pi = onda.shape, onda.material, onda.source, onda.stack, onda.j, math.pi
local exp, sqrt = onda.math.exp, onda.math.sqrt

local air, glass, silicon = material {}, material { n = 1.5 }, material { n = 3.48 }
local silver = material { eps = -18 - 0.5 * j }
local rod = shape.circle { center = { 0.1, 0.3 }, radius = 0.2 }
local POINTS = { { 0.15, 0.35 }, { -0.3, 0.05 }, { 0.5, -0.1 }, { 4, 0.2 }, { -3, -0.13 }, { 1, 9 }, { 12, -2 } }

local function solve(options, tolerance)
  options.wavelength, options.objects = 1, options.objects or { { rod, material { eps = 5 } } }
  return onda.scene(options):solve { tolerance = tolerance or 1e-8 }
end

local function same_field(field, expected, tolerance, label)
  for _, p in ipairs(POINTS) do test.near(field(p[1], p[2]), expected(p[1], p[2]), tolerance, label) end
end

for _, polarization in ipairs { "TM", "TE" } do
  local function case(name, run) test.case(name .. ", " .. polarization, run) end
  local function alpha(eps) return polarization == "TE" and 1 / eps or 1 end

  case("Fresnel's formulas hold from grazing to beyond the critical angle", function()
    for _, angle in ipairs { 1e-7, 0.4, math.acos(1 / 1.5), 1.3 } do
      local kx, up = 3 * pi * math.cos(angle), 3 * pi * math.sin(angle)
      local above = sqrt(onda.complex(4 * pi ^ 2 - 9 * pi ^ 2 + up ^ 2, 0)):conj()
      local r = (alpha(2.25) * up - above) / (alpha(2.25) * up + above)
      local bare = solve { polarization = polarization, objects = {}, source = source.plane_wave { angle = angle },
        background = stack { air, { 0.3, air }, glass, y = 0.3 } }
      same_field(bare.total, function(x, y)
        return exp(-j * kx * x) * (y > 0 and (1 + r) * exp(-j * above * y) or exp(-j * up * y) + r * exp(j * up * y))
      end, angle == math.acos(1 / 1.5) and 1e-5 or 1e-13) -- there a square root has magnified the angle's rounding
    end
  end)

  case("layers of one medium are free space", function()
    for _, light in ipairs {
      source.beam { focus = { 0.3, 1 }, angle = -1.4, waist = 2.5 },
      source.dipole { position = { -0.7, -0.1 }, angle = 2 },
    } do
      local layered = solve { polarization = polarization, source = light,
        background = stack { glass, { 0.4, glass }, glass, y = 0.25 } }
      local free = solve { polarization = polarization, source = light, background = glass }
      same_field(layered.incident, free.incident, 1e-12, "incident")
      same_field(layered.total, free.total, 1e-7)
      test.close(layered:cross_sections().scattering, free:cross_sections().scattering, 1e-8)
    end
  end)

  case("a ground plane is a mirror", function()
    local bar, sign = shape.rectangle { x = { -0.2, 0.3 }, y = { -0.2, 0.2 } }, polarization == "TE" and 1 or -1
    local grounded = solve({ polarization = polarization, background = stack { air, material.pec },
      objects = { { bar & shape.half_plane { point = { 0, 0 }, normal = { 0, -1 } }, glass } },
      source = source.line { position = { -0.5, 0.3 } } }, 1e-6)
    local mirrored = solve({ polarization = polarization, objects = { { bar, glass } }, source = {
      source.line { position = { -0.5, 0.3 } }, source.line { position = { -0.5, -0.3 }, amplitude = sign },
    } }, 1e-6)
    same_field(grounded.total, function(x, y) return y < 0 and 0 or mirrored.total(x, y) end, 1e-6)
    test.close(grounded:radiation(1), mirrored:radiation(1), 1e-6)
    test.equal(grounded:far_field(-1):abs(), 0)
  end)

  case("scattered, guided and absorbed power add up to what the specular waves lose", function()
    local slab = stack { air, { 0.25, silicon }, glass }
    local objects = { { rod, material { eps = 5 - j } } }
    for _, angle in ipairs { -1, 1.2, 0.5 } do
      local solution = solve { polarization = polarization, background = slab, objects = objects,
        source = source.plane_wave { angle = angle, amplitude = 2 } }
      local widths = solution:cross_sections()
      test.at_least(widths.guided, 1e-4 * widths.extinction)
      test.close(widths.scattering + widths.guided + widths.absorption, widths.extinction, 1e-8)
      test.close(solution:flux(rod), -4 * widths.absorption, 1e-6, "flux")
    end
  end)

  case("a point inside an object and one in a layer can change places", function()
    local objects = { { rod, material { eps = 5 } } }
    local system = onda.scene { wavelength = 1, polarization = polarization, objects = objects,
      background = stack { air, { 0.2, glass }, { 0.04, silver }, glass } }:factorize { tolerance = 1e-8 }
    local inside, buried = { 0.2, 0.25 }, { 3, -0.1 }
    test.close(system:solve(source.line { position = inside }).total(3, -0.1) / alpha(5),
      system:solve(source.line { position = buried }).total(0.2, 0.25) / alpha(2.25), 1e-6)
    local lit = system:solve(source.plane_wave { angle = -1 })
    test.close(system:bistatic_rcs({ -1 }, { 2 })[1][1], lit:rcs(2), 1e-7)
  end)

  case("emission is the flux out of the source", function()
    for _, position in ipairs { { 0.2, 0.25 }, { -0.3, 0.1 }, { 0.4, -0.1 } } do
      local eps = rod(table.unpack(position)) < 0 and 5 or position[2] < 0 and 2.25 or 1
      local solution = solve { polarization = polarization, background = stack { air, { 0.2, glass }, silver },
        source = source.dipole { position = position, angle = 0.7, amplitude = 1 + j } }
      local unbounded = 2 * alpha(eps) * eps / 8 / (2 * pi)
      local given_off = solution:flux(shape.circle { center = position, radius = 0.05 })
      test.close(given_off / unbounded, solution:emission(), 1e-5)
    end
  end)
end

test.case("on a lossy film, extinction is the far field in the specular directions", function()
  local solution = solve { polarization = "TE", background = stack { air, { 0.03, silver }, air },
    source = source.plane_wave { angle = -1 } }
  local function wave(x, y, angle) return exp(-2 * pi * j * (x * math.cos(angle) + y * math.sin(angle))) end
  local r, t = (solution.incident(0, 1) - wave(0, 1, -1)) / wave(0, 1, 1), solution.incident(0, -1) / wave(0, -1, -1)
  local forward = (r:conj() * solution:far_field(1) + t:conj() * solution:far_field(-1)) * exp(-j * pi / 4)
  test.close(solution:cross_sections().extinction, -2 * forward.re, 1e-8)
end)

test.case("a wafer's mode that leaks too slowly to see counts as guided", function()
  local function widths(oxide)
    return solve({ background = stack { air, { 0.14, silicon }, { oxide, glass }, oxide < 5 and silicon or glass },
      source = source.plane_wave { angle = -1 } }, 1e-6):cross_sections()
  end
  local leaky = widths(2)
  test.at_least(leaky.guided, 0.3 * widths(6).guided)
  test.close(leaky.scattering + leaky.guided, leaky.extinction, 1e-6)
end)

test.case("the PML holds where waves are slow, backward or skin deep", function()
  local resonant = material { eps = -0.8 - 0.1 * j }
  for name, options in pairs {
    ["near a cut-off"] = { background = stack { material.pec, { 1.0001, air }, material.pec, y = 0.7 },
      source = source.line { position = { -0.4, 0 } } },
    backward = { polarization = "TE", background = stack { air, { 0.03, resonant }, air } },
    ["skin deep"] = { polarization = "TE", background = stack { air, material { eps = 1 - 1e7 * j } } },
    ["far below"] = { background = stack { air, glass, y = -30 } },
  } do
    options.source = options.source or source.plane_wave { angle = -1 }
    local warning, narrow = known.warnings_of(solve, options, 1e-5)
    test.equal(warning, "", name)
    table.insert(options.objects, { shape.circle { center = { 2.3, 0.3 }, radius = 0.1 }, air }) -- it widens the core
    same_field(narrow.total, solve(options, 1e-5).total, 3e-5, name)
  end
end)

test.case("a groove is lit through its mouth, where the incident wave is zero", function()
  local warning, solution = known.warnings_of(solve, {
    background = stack { air, material.pec },
    objects = { { shape.rectangle { x = { 0, 0.3 }, y = { -0.15, 0 } }, glass } },
    source = source.plane_wave { angle = -1.2 },
  }, 1e-6)
  test.equal(warning, "")
  local widths = solution:cross_sections()
  local specular = -solution:far_field(1.2) * exp(-j * pi / 4)
  test.close(widths.scattering, -2 * specular.re, 1e-6)
end)

test.case("a trace of loss is dropped, with a warning that says how much it would change", function()
  local function lit(medium, tolerance)
    return known.warnings_of(solve, { background = stack { air, medium }, source = source.plane_wave { angle = 1 } },
      tolerance)
  end
  local measured = material { n = 1.5 - 1e-6 * j }
  local warning, dropped = lit(measured, 1e-8)
  local said, actual = tonumber(warning:match "by about (%S+),"), 2 * pi * 1e-6 -- over one wavelength
  test.at_least(said, actual)
  test.at_most(said, 30 * actual)
  test.equal(lit(measured, 1e-3), "")
  local quiet, lossless = lit(measured:lossless(), 1e-8)
  test.equal(quiet, "")
  same_field(dropped.total, lossless.total, 1e-9)
end)

test.case("bad stacks and sources get their cause", function()
  test.raises("thickness of 0", stack, { air, { 0, glass }, air })
  test.raises("needs a thickness", stack, { air, glass, air })
  test.raises("takes no thickness", stack, { air, { 1, glass } })
  test.raises("nothing passes", stack, { air, { 1, material.pec }, air })
  local line = source.line { position = { 0.1, -0.3 } }
  for cause, options in pairs {
    ["bottom of the stack, which is a conductor"] = { stack { air, material.pec }, source.plane_wave { angle = 1 } },
    ["runs along the stack"] = { stack { air, glass }, source.plane_wave {} },
    ["medium 2 of the stack, which is lossy"] = { stack { air, material { eps = 2 - j } }, line },
    ["a lossy medium's face"] = { stack { air, silver, y = -0.3 }, line },
    ["not constant and isotropic"] = { stack { air, material { eps = function() return 2 end } }, line },
    ["negative index"] = { stack { air, material { eps = -1, mu = -1 }, y = -1 }, line },
    ["very cut-off"] = { stack { material.pec, { 0.5, air }, material.pec }, line },
    ["on the boundary of object 1"] = { air, source.line { position = { 0.1, 0.5 } } },
  } do
    test.raises(cause, solve, { background = options[1], source = options[2] })
  end
  local lit = solve({ source = source.plane_wave {} }, 1e-2)
  test.raises("one line source or one dipole", lit.emission, lit)
  test.raises("has a plane wave", lit.radiation, lit, 0)
end)
