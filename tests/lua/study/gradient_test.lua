-- onda.gradient, against exact series, invariances, and differences of plain solves.
local core = require "onda.core"
local errors = require "onda.schema.errors"
local test = require "harness"

local shape, material, source, j = onda.shape, onda.material, onda.source, onda.j
local air, glass = material {}, material { n = 1.5 }

local function disc(x, y, radius) return shape.circle { center = { x, y }, radius = radius } end
local function box(x0, x1, y0, y1) return shape.rectangle { x = { x0, x1 }, y = { y0, y1 } } end

---@param options table of onda.scene, less the defaults
local function lit(options)
  options.wavelength, options.source = options.wavelength or 1, options.source or source.plane_wave { angle = -1.2 }
  return onda.scene(options)
end

local function moved(p, way, distance)
  local copy = {}
  for i, value in ipairs(p) do copy[i] = value + distance * way[i] end
  return copy
end

---Checks the gradient along one direction, in which every parameter has a part.
local function agrees(parameters, scene, objective, limit)
  local _, slopes = onda.gradient { parameters = parameters, scene = scene, objective = objective }
  local way, sum, size, step = {}, 0, 0, 1e-4
  for i, slope in ipairs(slopes) do
    way[i] = math.cos(2 * i)
    sum, size = sum + way[i] * slope, size + math.abs(way[i] * slope)
  end
  local function at(distance)
    local p = moved(parameters, way, distance)
    return objective(scene(p):solve { tolerance = 1e-7 }, p)
  end
  test.near(sum, (at(step) - at(-step)) / (2 * step), (limit or 3e-5) * size)
end

local function far_readings(s)
  local widths = s:cross_sections()
  return widths.scattering + 2 * widths.absorption + 0.3 * widths.extinction + 0.7 * widths.guided + s:far_field(1).re
    + s:rcs({ -2, 2 })[2]
end

local function near_readings(s)
  local ex, ey, ez = s.e(0.1, 0.15)
  return ex.re + ey.im + ez.re + s.h.magnitude(0.5, 0.1) + s.scattered(0.2, 0.6).im + s.poynting.x(-0.4, 0.4)
    + s.total:gradient(0.45, 0.3).re + s.heat(0.05, 0.1) + s.incident(0.3, 1).re
end

local function all_readings(s) return far_readings(s) + near_readings(s) end

for _, polarization in ipairs { "TM", "TE" } do
  test.case("a coated rod's derivatives are those of its series, " .. polarization, function()
    local nominal = { 0.15, 0.3, 3, 0.2, 1.1 }
    local function objective(s)
      return s:cross_sections().extinction + s:rcs(2) + s.total(4, 1):abs() + s.total(0, 0.2).re
    end
    local function series(p)
      return objective(onda.exact.cylinder {
        wavelength = p[5], polarization = polarization, layers = { { p[1], 6 }, { p[2], p[3] - p[4] * j } },
      })
    end
    local value, slopes = onda.gradient {
      parameters = nominal, objective = objective, tolerance = 1e-9,
      scene = function(p)
        return lit {
          wavelength = p[5], polarization = polarization, source = source.plane_wave { angle = 0 },
          objects = {
            { disc(0, 0, p[2]), material { eps = p[3] - p[4] * j } }, { disc(0, 0, p[1]), material { eps = 6 } },
          },
        }
      end,
    }
    test.close(value, series(nominal), 1e-9)
    for i, slope in ipairs(slopes) do
      local way = { 0, 0, 0, 0, 0 }
      way[i] = 1e-4
      local function rise(n) return series(moved(nominal, way, n)) - series(moved(nominal, way, -n)) end
      test.close(slope, (8 * rise(1) - rise(2)) / 12e-4, 3e-7, "parameter " .. i)
    end
  end)

  test.case("corners of a polygon and of a conductor move, " .. polarization, function()
    agrees({ 0.4, 0.1, 4, -0.5 }, function(p)
      return lit {
        polarization = polarization,
        objects = {
          { shape.polygon { { -0.3, 0 }, { p[1], p[2] }, { 0, 0.45 } }, material { eps = p[3] - 0.3 * j } },
          { box(-0.2, 0.2, p[4], -0.2), material.pec },
        },
      }
    end, far_readings)
  end)

  test.case("a layer's thickness and media change under a ridge, " .. polarization, function()
    agrees({ 0.22, 2, 1.5, 0.3 }, function(p)
      return lit {
        polarization = polarization,
        background = onda.stack { air, { p[1], material { n = p[2] } }, material { n = p[3] }, y = p[1] - 0.22 },
        objects = { { box(-0.2, p[4], p[1] - 0.22, p[1]), material { eps = 3 - 0.2 * j } } },
      }
    end, all_readings)
  end)

  test.case("a grating's shape, stack, angle and wavelength change, " .. polarization, function()
    agrees({ 0.6, 1.5, 0.31, -1.2, 1, 0.2 }, function(p)
      return lit {
        wavelength = p[5], polarization = polarization, period = 1.3, source = source.plane_wave { angle = p[4] },
        background = onda.stack { air, { p[3], material { n = 2 - 0.1 * j } }, { 0.5, glass }, material { n = p[2] } },
        objects = { { box(0, p[1], 0, 0.35), material { eps = 4 - p[6] * j } } },
      }
    end, function(s)
      local orders = s:orders()
      return orders.transmitted[-1].efficiency + orders.reflected[0].amplitude.re + orders.transmitted[0].angle
        + s:reflectance() + 2 * s:absorptance() + 3 * s:transmittance() + s.total(3, 0.2).re + s.scattered(1, 4).im
    end)
  end)
end

test.case("the field far along a lossy layer, and a flux across its moving face and out of the mesh", function()
  agrees({ 0.22, 0.1 }, function(p)
    local stack = onda.stack { air, { p[1], material { n = 2 - 0.1 * j } }, glass }
    return lit { polarization = "TE", background = stack, objects = { { disc(0, 0.15, p[2]), glass } } }
  end, function(s) return s.scattered(2, -0.1).re + s.e.x(-1, 2).im + s:flux(box(0.2, 0.4, -0.3, -0.1)) end)
end)

test.case("a graded, anisotropic body in a turned mesh", function()
  agrees({ 0.6, 0.2, 0.5 }, function(p)
    local function eps(x, y) return { xx = 2 + p[3] * math.sin(x + y), xy = 0.3, yy = 2 - 0.1 * j, zz = 1 } end
    return lit {
      polarization = "TE",
      objects = { { shape.ellipse { radii = { 0.9, p[2] } }:rotate(p[1]), material { eps = eps } } },
    }
  end, all_readings)
end)

test.case("a dipole moves in its host, and a flux's path crosses a moving boundary", function()
  agrees({ 0.3, 4, 0.1, 0.4, 0.15 }, function(p)
    return lit {
      polarization = "TE", source = source.dipole { position = { p[3], 0.05 }, angle = p[4] },
      objects = { { disc(0, 0, p[1]), material { eps = p[2] } }, { disc(0.6, 0, p[5]), material { eps = -4 - j } } },
    }
  end, function(s) return s:emission() + s:radiation(1).re + 10 * s:flux(box(0.55, 0.9, -0.3, 0.05)) end)
end)

local function stub(p, light)
  return lit {
    wavelength = 1.55, polarization = "TE", background = material { n = 1.44 }, domain = box(-1, 1, -1, 1),
    objects = { { box(-5, 5, -0.11, p[2]) | box(-0.2, p[1], 0, 0.3), material { n = 3.48 } } },
    ports = { onda.port { side = "left" }, onda.port { side = "right" } }, source = light or source.mode { port = 1 },
  }
end

test.case("a stub on a guide", function()
  agrees({ 0.1 }, function(p) return stub { p[1], 0.11 } end,
    function(s) return s:outgoing(2).re + s:outgoing(1, 1):abs() + s:radiation(1).re + s.total(0.5, 0.2).im end)
end)

test.case("a flat side gets kinks and steps", function()
  agrees({ 0, 0, 0.2 }, function(p)
    local top = shape.polygon { { -0.4, -0.3 }, { 0.4, -0.3 }, { 0.4, 0 }, { 0.13, p[1] }, { 0.02, p[2] }, { -0.4, 0 } }
    return lit { objects = { { top | box(-0.4, 0.07, -0.5, -0.2) | box(0.07, 0.4, -0.3 - p[3], -0.2), glass } } }
  end, function(s) return s:rcs(1) end)
end)

test.case("moving everything changes no cross section, in any unit, and a sealed cavity's wall nothing", function()
  for _, unit in ipairs { 1e-9, 1e3 } do
    local value, slopes = onda.gradient {
      parameters = { 0, 0.2 * unit, 0.3 * unit },
      scene = function(p)
        return lit { wavelength = unit, objects = { { disc(p[1], 0, p[3]) - disc(p[1], 0, p[2]), material.pec } } }
      end,
      objective = function(s) return s:cross_sections().scattering + unit * s.total(0, 0).re end,
    }
    test.near(slopes[1], 0, 1e-5)
    test.near(slopes[2], 0, 1e-12)
    test.at_least(slopes[3], 0.5 * value / (0.3 * unit))
  end
end)

local function coating(p, wavelength)
  return lit {
    wavelength = wavelength, source = source.plane_wave { angle = -math.pi / 2 },
    background = onda.stack { air, { p[1], material { n = 1.3 - p[2] * j } }, glass },
  }
end

test.case("several wavelengths, a penalty, and a loss that cannot fall, by Airy's formula", function()
  local function airy(thickness, loss, wavelength)
    local n = 1.3 - loss * j
    local top, bottom = (1 - n) / (1 + n), (n - 1.5) / (n + 1.5)
    local trip = math.exp(1) ^ (-4 * math.pi * j * n * thickness / wavelength)
    return ((top + bottom * trip) / (1 + top * bottom * trip)):abs() ^ 2
  end
  local function exact(thickness, loss) return airy(thickness, loss, 1) * airy(thickness, loss, 1.4) + thickness ^ 4 end
  local value, slopes = onda.gradient {
    parameters = { 0.1, 0 },
    scene = function(p) return { coating(p, 1), coating(p, 1.4) } end,
    objective = function(s, p) return s[1]:reflectance() * s[2]:reflectance() + p[1] ^ 4 end,
  }
  test.close(value, exact(0.1, 0), 1e-12)
  test.close(slopes[1], (exact(0.1 + 1e-6, 0) - exact(0.1 - 1e-6, 0)) / 2e-6, 1e-7)
  test.close(slopes[2], (exact(0.1, 1e-6) - exact(0.1, -1e-6)) / 2e-6, 1e-7)
end)

local function rod(p) return lit { objects = { { disc(0, 0, p[1]), glass } } } end
local function width(s) return s:cross_sections().scattering end

local function refuses(words, parameters, scene, objective)
  test.raises(words, onda.gradient,
    { parameters = parameters, scene = scene, objective = objective or width, tolerance = 1e-3 })
end

test.case("an objective that reads what has no derivative is refused by name", function()
  refuses("'error_estimate' of the solution", { 0.2 }, rod, function(s) return s.error_estimate end)
  refuses("'integrate' of solution.heat", { 0.2 }, rod, function(s) return s.heat:integrate(disc(0, 0, 1)) end)
  refuses("'gradient' of solution.e.z", { 0.2 }, rod, function(s) return s.e.z:gradient(0, 1).re end)
  refuses("call of 'total' changes", { 0.2 }, rod, function(s, p) return s.total(2 * p[1], 0).re end)
  refuses("take its :abs()", { 0.2 }, rod, function(s) return s.total(1, 0) end)
  refuses("no derivative in the 'absorption'", { 0.2 }, rod, function(s) return s:cross_sections().absorption ^ 0.5 end)
  local count = 0
  refuses("two values", { 0.2 }, rod, function(s)
    count = count + 1
    return width(s) + count
  end)
end)

test.case("a parameter that has no derivative is refused, with its cause", function()
  refuses("must return a scene", { 0.2 }, function() return { 1 } end)
  refuses("parameter 1 has no derivative: it changes the 'period'", { 1 },
    function(p) return rod({ 0.2 }):with { period = p[1] } end, function(s) return s:reflectance() end)
  refuses("parameter 2 has no derivative: it changes what crosses the domain's left side", { 0.1, 0.11 }, stub,
    function(s) return s:outgoing(2).re end)
  refuses("changes the source", { 1 },
    function(p) return stub({ 0.1, 0.11 }, source.mode { port = 1, amplitude = p[1] }) end,
    function(s) return s:outgoing(2).re end)
  refuses("a boundary appears", { 0 },
    function(p) return lit { objects = { { box(-0.2, 0, 0, 0.2) | box(p[1], 0.2, 0, 0.2), glass } } } end)
  refuses("a boundary appears", { 0 }, function(p)
    return lit { background = onda.stack { air, glass }, objects = { { box(0, 0.2, p[1], 0.2), glass } } }
  end)
  refuses("jumps", { 0 }, function(p)
    local function eps(x) return x < p[1] and 2 or 3 end
    return lit { objects = { { box(-0.2, 0.2, 0, 0.2), material { eps = eps } } } }
  end)
end)

test.case("surfaces and gyrotropy are refused by name", function()
  local function with(outline, medium) return function() return lit { objects = { { outline, medium } } } end end
  local round = disc(0, 0, 0.2)
  refuses("'impedance'", { 1 }, with(round, material.impedance { z = 0.1 }))
  refuses("'conductivity'", { 1 }, with(round, material.sheet { conductivity = 0.1 }))
  refuses("path", { 1 }, with(shape.path { { 0, 0 }, { 0.3, 0.1 } }:rotate(1), material.pec))
  refuses("gyrotropic", { 0 }, function(p)
    return with(round, material { eps = { xx = 2, yy = 2, zz = 2, xy = p[1] * j, yx = -p[1] * j } })()
  end)
end)

test.case("the pixels of a map, two of them equal", function()
  local function pixels(p)
    local map = material.map { eps = { { p[1], p[2] }, { 1.5, p[3] } }, x = { -0.2, 0.2 }, y = { -0.2, 0.2 } }
    return lit { objects = { { box(-0.2, 0.2, -0.2, 0.2), map } } }
  end
  agrees({ 2, 2, 4 }, pixels, width)
end)

test.case("a failed allocation is an error or does no harm, and leaks nothing", function()
  local function scene(p)
    local open = lit { objects = { { disc(0, 0, p[1]), material { eps = 2 - j } } } }
    return { open, open:with { period = 0.8 } }
  end
  local function slope()
    local _, slopes = onda.gradient {
      parameters = { 0.1 }, scene = scene, tolerance = 1e-2,
      objective = function(s) return far_readings(s[1]) + s[1].total(0, 0).re + s[2]:absorptance() end,
    }
    return slopes[1]
  end
  local function memory()
    collectgarbage()
    collectgarbage()
    return core.memory_in_use()
  end
  local _ <close> = errors.hold_warnings(function() end)
  core.fail_allocation_after(1 << 40)
  local expected = slope()
  local count, before = (1 << 40) - core.fail_allocation_after(-1), memory()
  for allocation = 0, count, count // 40 do
    core.fail_allocation_after(allocation)
    local ok, result = pcall(slope)
    core.fail_allocation_after(-1)
    if ok then test.close(result, expected, 0.03) else test.contains(result, "memory") end
  end
  test.equal(memory(), before)
end)
