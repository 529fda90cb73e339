-- The meshed core follows the objects, and fields go on beyond it.
local colors = require "onda.plot.colors"
local pages = require "pages"
local test = require "harness"
local shape, material, source, j, pi = onda.shape, onda.material, onda.source, onda.j, math.pi

local TURN = math.rad(30)

---@param x number
---@param y number
---@param angle number
---@return number x, number y
local function turned(x, y, angle)
  return math.cos(angle) * x - math.sin(angle) * y, math.sin(angle) * x + math.cos(angle) * y
end

---@param objects table
---@param changes? table of the other options
---@return onda.scene
local function lit(objects, changes)
  local options = { wavelength = 1, objects = objects, source = source.plane_wave { angle = 0 } }
  for key, value in pairs(changes or {}) do options[key] = value end
  return onda.scene(options)
end

local ROD = { { shape.circle { radius = 1 }, material { eps = 3 - 0.2 * j } } }

for _, polarization in ipairs { "TM", "TE" } do
  test.case("a cylinder's field holds in any domain and beyond it, " .. polarization, function()
    local layers = { { radius = 1, eps = 3 - 0.2 * j } }
    local exact, unknowns = onda.exact.cylinder { wavelength = 1, polarization = polarization, layers = layers }, nil
    for _, size in ipairs { 2.01, 6, 1e5 } do
      local domain = shape.rectangle { size = { size, size } }
      local solution = lit(ROD, { polarization = polarization, domain = domain }):solve { tolerance = 1e-9 }
      local total, scattered = solution.total, solution.scattered
      unknowns = unknowns or solution.stats.unknowns
      test.equal(solution.stats.unknowns, unknowns)
      solution:close()
      for i = 1, 80 do
        local x, y = turned(1.08 ^ i, 0, i)
        test.near(total(x, y), exact.total(x, y), 2e-9)
        test.near(scattered(x, y), exact.scattered(x, y), 2e-9)
      end
    end
  end)
end

test.case("gradients, loops and fluxes cross the core's edge", function()
  local solution = lit(ROD, { background = material { eps = 1.2, mu = 1.3 } }):solve { tolerance = 1e-9 }
  local total, step = solution.total, 1e-5
  local dx, dy = total:gradient(7, -4)
  test.near(dx, (total(7 + step, -4) - total(7 - step, -4)) / (2 * step), 1e-7)
  test.near(dy, (total(7, -4 + step) - total(7, -4 - step)) / (2 * step), 1e-7)
  test.near(total:along(shape.circle { radius = 20 }, { count = 5 }).value[2], total(0, 20), 1e-9)
  test.near(solution.incident(50, 3), onda.math.exp(-j * 100 * pi * math.sqrt(1.2 * 1.3)), 1e-11)
  for _, radius in ipairs { 2.6, 30 } do
    test.close(-solution:flux(shape.circle { radius = radius }), solution:cross_sections().absorption, 1e-7)
  end
  test.near(solution:flux(shape.circle { center = { 9, 0 }, radius = 2 }), 0, 1e-9)
end)

test.case("a line source outside the core gives off its power, and a sealed one none", function()
  local lamp = source.line { position = { 9, 2 } }
  local solution = lit(ROD, { source = lamp }):solve { tolerance = 1e-8 }
  local power = (0.25 - solution.scattered(9, 2).im) / (2 * pi)
  test.close(solution:flux(shape.circle { center = { 9, 2 }, radius = 1 }), power, 1e-7)
  local shell = shape.circle { radius = 1 } - shape.circle { radius = 0.7 }
  local sealed = lit({ { shell, material.pec } }, { source = source.line { position = { 0.1, 0.2 } } }):solve()
  test.near(sealed.total(6, 1), 0, 1e-7)
  test.near(lit({ { shell, material.pec } }):solve().total(6, 1),
    lit({ { shape.circle { radius = 1 }, material.pec } }):solve().total(6, 1), 1e-6)
end)

test.case("a given degree, in a tight domain, is continued too", function()
  local tight = lit(ROD, { domain = shape.rectangle { size = { 2.4, 2.4 } } }):solve { degree = 16 }
  local exact = onda.exact.cylinder { wavelength = 1, layers = { { radius = 1, eps = 3 - 0.2 * j } } }
  for _, x in ipairs { 1.2, 1.21, 2, 40 } do test.near(tight.total(x, 0.05), exact.total(x, 0.05), 1e-7) end
end)

test.case("a domain that all but touches a side refuses points beyond it", function()
  local square = { { shape.rectangle { size = { 2, 2 } }, material { eps = 2 } } }
  local total = lit(square, { domain = shape.rectangle { size = { 2.00001, 2.00001 } } }):solve { degree = 2 }.total
  test.near(total(1.000005, 0), total(1, 0), 1e-2)
  test.raises("more room", total, 3, 0)
end)

test.case("with no objects the field is the incident one everywhere", function()
  test.near(lit({}):solve().total(100.25, 7), -j, 1e-12)
end)

---A crystal's plate with a graded post and a wire, lit by a line source, all turned about the origin.
---@param angle number
---@param polarization string
---@return onda.scene
local function bench(angle, polarization)
  local c, s = math.cos(angle), math.sin(angle)
  local tensor = { xx = 3 * c * c + 2 * s * s, xy = c * s, yy = 3 * s * s + 2 * c * c, zz = 2.5 }
  local function graded(x, y) return 2 + 0.5 * math.sin(turned(x, y, -angle)) end
  return lit({
    { shape.rectangle { x = { 1, 7 }, y = { 2, 2.3 } }:rotate(angle), material { eps = tensor, mu = tensor } },
    { shape.rectangle { x = { 8, 8.5 }, y = { 2, 2.6 } }:rotate(angle), material { eps = graded } },
    { shape.circle { center = { 0, 2.2 }, radius = 0.3 }:rotate(angle), material.pec },
  }, { polarization = polarization, source = source.line { position = { turned(3, 2.4, angle) } } })
end

for _, polarization in ipairs { "TM", "TE" } do
  test.case("a turned scene has the turned field, at the same cost, " .. polarization, function()
    local upright, slanted = bench(0, polarization):solve(), bench(TURN, polarization):solve()
    test.at_most(slanted.stats.unknowns, 1.25 * upright.stats.unknowns)
    for _, p in ipairs { { 2, 2.1 }, { 8.2, 2.3 }, { 0, 2.2 }, { 5, 3 }, { 5, 9 }, { -30, -2 } } do
      local x, y = turned(p[1], p[2], TURN)
      test.near(slanted.total(x, y), upright.total(p[1], p[2]), 1e-6)
      local dx, dy = slanted.scattered:gradient(x, y)
      test.near(math.cos(TURN) * dx + math.sin(TURN) * dy, upright.scattered:gradient(p[1], p[2]), 1e-4)
    end
    test.near(slanted:far_field(1 + TURN), upright:far_field(1), 1e-6)
    local cut = shape.rectangle { x = { 2, 4 }, y = { -3, 2.8 } }
    test.close(slanted:flux(cut:rotate(TURN)), upright:flux(cut), 1e-5)
  end)
end

test.case("sweeps turn with the scene, also for a weak scatterer", function()
  for _, eps in ipairs { 2, 1 + 1e-7 } do
    local function rcs(angle)
      local plate = shape.rectangle { x = { 1, 5 }, y = { 1, 1.3 } }:rotate(angle)
      return lit({ { plate, material { eps = eps } } }):factorize():bistatic_rcs({ 1 + angle }, { angle - 1.1 })[1][1]
    end
    test.close(rcs(TURN), rcs(0), 1e-5)
  end
end)

local slanted = bench(TURN, "TM")
local solution = slanted:solve { tolerance = 1e-4 }

test.case("a turned mesh can be refined in the plane's axes, and solved on again", function()
  local mesh = solution.mesh:refine(function(x, y, size)
    test.near(select(2, turned(x, y, -TURN)), 2.25, 2.5)
    return size > 1
  end)
  test.at_least(#mesh, #solution.mesh + 3)
  local again = slanted:solve { mesh = mesh, tolerance = 1e-4 }
  test.near(again.total(3, 5), solution.total(3, 5), 1e-4)
end)

test.case("a message names the place in the plane", function()
  local function eps(x) return x > 9 and 2 + j or 2 end
  local _, message = pcall(function()
    lit({ { shape.rectangle { x = { 0, 11 }, y = { 0, 0.1 } }:rotate(TURN), material { eps = eps } } }):solve()
  end)
  local x, y = message:match "at %((%S+), (%S+)%)"
  test.near(tonumber(y) / tonumber(x), math.tan(TURN), 0.02)
end)

test.case("a picture shows the field in the core, round it and beyond the domain", function()
  local window = { x = { -9, 11 }, y = { -4, 12 } }
  local at = pages.picture(solution.scattered:plot { part = "abs", window = window, range = { 0, 0.2 } })
  local palette = colors.sample("viridis", 255)
  for y = -3, 8, 0.25 do -- across the core, clear of the objects
    local px, py = turned(-1, y, TURN)
    local color = palette[math.ceil(255 * solution.scattered(px, py):abs() / 0.2)]
    test.at_most(pages.difference(at(px, py), color), 8)
  end
  test.equal(at(turned(0, 2.2, TURN)), 0x808080, "the wire")
  test.equal(pages.picture(solution.mesh:plot())(turned(0, 2.2, TURN)), 0x808080, "the mesh's wire")
end)

test.case("a grid holds the field in the core and beyond the domain", function()
  local path, count = test.temporary ".csv", 0
  solution.total:export(path, { x = { -20, 20 }, y = { -20, 20 }, samples = 31 })
  for x, y, re, im in test.read(path):gmatch "\n(.-),(.-),(.-),([^\n]+)" do
    test.near(tonumber(re) + j * tonumber(im), solution.total(tonumber(x), tonumber(y)), 1e-11)
    count = count + 1
  end
  test.equal(count, 31 * 31)
end)
