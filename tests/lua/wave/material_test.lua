-- Material models, and scenes that differ in an option.
local class = require "onda.schema.class"
local test = require "harness"

local Material, material, j = class.named "material", onda.material, onda.j

local metal = material.drude { eps_inf = 2, plasma = 40, damping = 0.5, poles = { { 1.5, 14, 3 } } }

local function formula(k) return 2 - 1600 / (k * k - 0.5 * j * k) + 1.5 * 196 / (196 - k * k + 3 * j * k) end

local function measured()
  return material.load(test.temporary(".csv", "wl,n,k\n0.5,1.5,0.1\n0.7,1.4,0.3\n"), { unit = "um" })
end

test.case("a Drude-Lorentz model holds at real and complex k, and is infinite at its singularities", function()
  test.close(metal:index(0.7) ^ 2, formula(2 * math.pi / 0.7), 1e-14)
  test.close(Material.at(metal, 9 + j), formula(9 + j), 1e-14)
  local singularities = Material:state(metal).dispersion:singularities()
  test.equal(#singularities, 4)
  for _, k in ipairs(singularities) do test.at_least(Material.at(metal, k + 1e-9):abs(), 1e9) end
  test.raises("negative strength", material.drude, { poles = { { -1, 2, 3 } } })
  test.raises("no finite eps", Material.at, material.drude { poles = { { 1, 2, 0 } } }, 2)
  test.raises("material:fit", Material.at, measured(), 10 + j)
end)

test.case("lossless keeps the real part of eps", function()
  test.close(measured():lossless():index(0.6), math.sqrt(1.45 ^ 2 - 0.2 ^ 2), 1e-14)
  test.close(Material.at(metal:lossless(), 9), formula(9).re, 1e-14)
  test.equal(Material.at(metal:lossless(), 9).im, 0)
  test.equal(Material.at(material { eps = 4 - j }:lossless(), 1), 4)
  local graded = Material.at(material { eps = function(x) return { xx = x - j, yy = 2 } end }:lossless(), 1)
  test.equal(graded(3, 0).xx, 3)
end)

---@param model onda.material
---@param rows integer
---@return onda.material # a table of it, from 0.4 to 1
local function tabulated(model, rows)
  local lines = { "wl,n,k" }
  for i, wavelength in ipairs(onda.math.linspace(0.4, 1, rows)) do
    lines[i + 1] = ("%.12f,%.12f,%.12f"):format(wavelength, model:index(wavelength).re, -model:index(wavelength).im)
  end
  return material.load(test.temporary(".csv", table.concat(lines, "\n")), { unit = "um" })
end

test.case("a fit recovers the model that a table was made from, at complex k too", function()
  local fitted = tabulated(metal, 600):fit { wavelength = { 0.4, 1 }, tolerance = 1e-4 }
  test.equal(#Material:state(fitted).dispersion.poles, 1)
  for _, k in ipairs { 6.5, 14, 9 + j, 3 } do test.close(Material.at(fitted, k), formula(k), 1e-3) end
  local glass = material.drude { eps_inf = 1.2, poles = { { 1, 60, 0 }, { 0.9, 0.6, 0 } } }
  local clear = tabulated(glass, 200):fit { wavelength = { 0.4, 1 }, tolerance = 1e-5 }
  test.close(clear:index(0.55), glass:index(0.55), 1e-5)
  test.equal(clear:index(0.55).im, 0)
end)

test.case("a fit of noisy data is passive, or says how close it came", function()
  math.randomseed(5)
  local noisy = tabulated({ index = function(_, w) return metal:index(w) * (1 + 0.01 * math.random()) end }, 12)
  local message = test.raises("closest passive model", noisy.fit, noisy, { wavelength = { 0.4, 1 }, tolerance = 1e-6 })
  local reached = 1.1 * tonumber(message:match "off by (%S+)")
  local fitted = noisy:fit { wavelength = { 0.4, 1 }, tolerance = reached }
  for w = 0.4, 1, 0.0021 do test.close(fitted:index(w) ^ 2, noisy:index(w) ^ 2, reached) end
  for exponent = -2, 3, 0.01 do test.at_most(Material.at(fitted, 10 ^ exponent).im, 0) end
  test.raises("outside the data", noisy.fit, noisy, { wavelength = { 0.3, 1 } })
  test.raises("for measured materials", noisy.fit, material {}, { wavelength = { 0.4, 1 } })
end)

test.case("scene:with replaces options, and leaves the scene as it was", function()
  local rod = onda.scene { objects = { { onda.shape.circle { radius = 0.1 }, metal } } }
  local lit = rod:with { k = 1, source = onda.source.plane_wave { angle = 0 } }:with { wavelength = 0.7 }
  local exact = onda.exact.cylinder { wavelength = 0.7, layers = { { radius = 0.1, material = metal } } }
  test.close(lit:solve():far_field(1), exact:far_field(1), 1e-5)
  test.contains(tostring(rod), "no wavelength")
  test.raises("no 'wavelength'", rod.solve, rod)
  test.raises("no 'source'", lit.solve, lit:with { source = false })
  test.raises("did you mean 'wavelength'", lit.with, lit, { wavelenght = 1 })
end)
