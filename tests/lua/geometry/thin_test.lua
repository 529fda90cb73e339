-- Parts that are thinner than the resolution: kept, harmless or refused, but never lost without a word.
local meshing = require "onda.geometry.meshing"
local piles = require "piles"
local test = require "harness"
local shape, pi = onda.shape, math.pi

local BOX = shape.rectangle { size = { 4, 4 } }

---@type fun(width: number, height: number, x?: number, y?: number): onda.shape
local function block(width, height, x, y)
  return shape.rectangle { size = { width, height }, center = { x or 0, y or 0 } }
end

---@type fun(radius: number, x?: number, y?: number): onda.shape
local function disc(radius, x, y)
  return shape.circle { radius = radius, center = { x or 0, y or 0 } }
end

---Object 1 is a rod of vacuum, and object 2 a conductor.
---@param conductor onda.shape
---@param cover? onda.shape of vacuum, on top
---@return onda.scene
local function scene_of(conductor, cover)
  local vacuum = onda.material { eps = 1 }
  local objects = { { disc(0.1, 1, 0), vacuum }, { conductor, onda.material.pec }, cover and { cover, vacuum } }
  return onda.scene { wavelength = 1, polarization = "Hz", objects = objects, source = onda.source.plane_wave {} }
end

---It must be refused at each thickness, and work at the one that the error advises.
---@param words string
---@param mesh_of fun(thickness: number): onda.mesh
local function check_refusal(words, mesh_of)
  for _, thickness in ipairs { 2e-13, 4e-14 } do
    local message = test.raises(words .. " is too thin", mesh_of, thickness)
    test.at_least(#mesh_of(tonumber(message:match "at least (%S+) thick")), 1)
  end
end

local oval = shape.ellipse { radii = { 0.5, 0.3 } }

for name, make in pairs {
  strip = function(t) return block(t, 1.5) end,
  ["turned strip, far from the rest"] = function(t) return block(t, 1.5):rotate(0.4):translate(-2, 1) end,
  fin = function(t) return disc(0.3) | block(t, 1.5) end,
  ring = function(t) return disc(0.5 + t) - disc(0.5) end,
  ["covered disc"] = function(t) return disc(0.5 + t), disc(0.5) end,
  ["coating of an ellipse"] = function(t) return oval:offset(t) - oval end,
  crescent = function(t) return disc(0.5) - disc(0.5, t, 0) end,
  overlap = function(t) return block(1, 1, -0.5 + t, 0) & block(1, 1, 0.5, 0) end,
  needle = function(t) return shape.ellipse { radii = { t / 2, 0.75 } } end,
  speck = function(t) return disc(t / 4, 0.2, 0.1) end,
} do
  test.case("a conducting " .. name, function()
    check_refusal("object 2", function(t) return scene_of(make(t)):mesh() end)
  end)
end

test.case("slits and gaps", function()
  check_refusal("a gap in object 2", function(t) return scene_of(block(0.5, 1) - block(1, t)):mesh() end)
  for _, domain_of in ipairs {
    function(t) return BOX - block(t, 2):rotate(0.2) end,
    function(t) return block(2, 4, -1 - t, 0) | block(2, 4, 1, 0) end,
  } do
    check_refusal("a slit or hole in the domain", function(t) return onda.mesh { domain = domain_of(t) } end)
  end
  check_refusal("the domain", function(t) return onda.mesh { domain = BOX | block(6, t) } end)
  test.raises("too thin", onda.mesh, { domain = disc(1 + 5e-14) - disc(1) })
end)

test.case("a primitive is thin even where rounding has closed it", function()
  test.raises("object 2 is too thin", function() return scene_of(block(1e-30, 1):translate(0.3, 0)):mesh(), nil end)
  test.raises("region 1 is too thin", onda.mesh, { domain = BOX, regions = { disc(1e-30, 1, 1) } })
  test.raises("too thin", block, 1e-30, 1, 1, 0)
  test.raises("too thin", shape.polygon, { { 0, 0 }, { 1, 0 }, { 1, 1e-15 }, { 0, 1e-15 } })
  test.raises("too thin", function() return block(1e-15, 1):offset(0.1), nil end)
end)

test.case("an ellipse that is kept, but whose tips no elements fit", function()
  test.raises("object 2 is too thin", function()
    return scene_of(shape.ellipse { radii = { 5e-11, 0.75 } }):mesh(), nil
  end)
end)

test.case("a film is dropped if its contrast is mild, and refused if not", function()
  local function film(eps)
    local objects = { { disc(0.3, 1, 0), onda.material { eps = 4 } }, { block(1e-13, 1), onda.material { eps = eps } } }
    return onda.scene { wavelength = 1, objects = objects, source = onda.source.plane_wave {} }:solve()
  end
  local rod = onda.exact.cylinder { wavelength = 1, layers = { { 0.3, 4 } } }
  test.close(film(2.25):cross_sections().scattering, rod:cross_sections().scattering, 1e-6)
  test.raises("object 2 is too thin", film, -1e12 * onda.j)
  local function layer(region)
    region[1] = block(1e-13, 1)
    return onda.pde { domain = BOX, regions = { region }, boundary = { { dirichlet = 1 } } }:solve()
  end
  test.near(layer { alpha = 5 }.field(1, 1), 1, 1e-9)
  for _, region in ipairs { { alpha = 1e-13 }, { beta = 1e13 }, { f = 1e13 } } do
    test.raises("region 1 is too thin", layer, region)
  end
end)

test.case("a sliver has its bounds", function()
  test.near((disc(1 + 5e-14, 3, 0) - disc(1, 3, 0)):bounds().x[2], 4, 1e-13)
  test.equal((block(0.1 + 0.2, 1) - block(0.3, 1)):bounds(), nil)
end)

-- The width is that of a strip of no thickness, from Mathieu functions.
test.case("a strip just above the resolution scatters as a sheet", function()
  local solution = scene_of(block(2e-11, 1.5)):solve { tolerance = 1e-5 }
  test.close(solution:cross_sections().scattering, 3.12789574, 1e-5)
end)

test.case("rounding, hidden slivers and misfits between media are no error", function()
  local function area_left(regions, is_void)
    return meshing.generate { domain = BOX, regions = regions, is_void = is_void }:area(0)
  end
  local square, turned = block(1, 1):rotate(0.3), block(1, 1):rotate(0.1):rotate(0.2 + pi / 2)
  test.near(area_left({ square - turned, turned - square }, { true, true }), 16, 1e-13)
  test.near(area_left({ square, turned }, { true }), 15, 1e-13)
  test.near(area_left({ block(0.3, 1, 0.15, 0), block(1, 1, 0.1 + 0.2 + 0.5, 0) }, { true, true }), 14.7, 1e-13)
  test.near(area_left({ block(1e-13, 1), disc(1) }, { true }), 16 - pi, 1e-13)
  test.near(area_left({ block(1e-13, 1, 3, 0) }, { true }), 16, 1e-13)
  test.near(area_left({ disc(1 + 1e-13), disc(1) }, { true, true }), 16 - pi, 1e-12)
  test.near(area_left({ disc(1 + 1e-13), disc(1) }), 16 - pi, 1e-12)
  test.near(area_left({ block(1, 1, -0.5, 0), block(1, 1, 0.5 + 1e-13, 0) }, { true }), 14, 1e-12)
end)

test.case("the coincidences in piles of conductors are no error", function()
  for seed = 1, 99, 2 do
    local shapes, is_void = piles.shapes(piles.draw(seed)), {}
    for i = 1, #shapes do is_void[i] = math.random(3) > 1 end
    local mesh = meshing.generate { domain = BOX, regions = shapes, is_void = is_void }
    test.near(mesh:area(0), (BOX - shape.union(shapes)):area(), piles.AREA_TOLERANCE)
  end
end)
