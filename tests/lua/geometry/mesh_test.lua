local test = require "harness"
local shape, pi = onda.shape, math.pi

local box = shape.rectangle { size = { 4, 4 } }

---@param x number
---@param y number
---@param radius number
---@return onda.shape
local function disc(x, y, radius)
  return shape.circle { center = { x, y }, radius = radius }
end

---@param mesh onda.mesh
---@return number the longest side of any element
local function largest_size(mesh)
  local largest = 0
  mesh:refine(function(_, _, size) largest = math.max(largest, size) end)
  return largest
end

test.case("a mesh has its count, areas, quality and summary", function()
  local mesh = onda.mesh { domain = box, regions = { disc(0, 0, 0.5), disc(0, 0, 1), disc(9, 9, 1) } }
  for region, area in pairs { [0] = 16 - pi, 0, pi, 0 } do test.near(mesh:area(region), area, 1e-13) end
  test.at_least(mesh:quality(), 0.6)
  test.contains(tostring(mesh), ("mesh of %d elements"):format(#mesh))
  test.equal(onda.mesh { domain = box }:quality(), 1)
end)

test.case("max_size gives the uniform grid, and bounds curved elements too", function()
  test.equal(#onda.mesh { domain = box, max_size = 0.25 }, 256)
  local regions = { disc(0.1, 0, 1), shape.polygon { { 0, 0 }, { 1.7, 0.3 }, { 0.2, 1.5 } } }
  test.at_most(largest_size(onda.mesh { domain = box, regions = regions, max_size = 0.3 }), 0.3 * (1 + 1e-8))
end)

test.case("interface_size refines along curves alone", function()
  local function count(size) return #onda.mesh { domain = box, regions = { disc(0, 0, 1) }, interface_size = size } end
  test.close(count(0.01) / count(0.04), 4, 0.15) -- an area would give 16
end)

test.case("disconnected and long domains", function()
  local islands = onda.mesh { domain = disc(0, 0, 1) | disc(50, 30, 0.01) | box:translate(-9, 0) }
  test.close(islands:area(0), 16 + 1.0001 * pi, 1e-13)
  local strip = onda.mesh { domain = shape.rectangle { size = { 1000, 1 } }:rotate(0.5) }
  test.close(strip:area(0), 1000, 1e-12)
  test.at_most(#strip, 100)
end)

test.case("a tangency may graze a sliver that is a few resolutions thick", function()
  local regions = {
    shape.polygon { { -1.1, 0.2 }, { 0.3, 0.2 }, { -0.25, 0.8 } }:translate(3.7e-12, 4.1e-12),
    shape.ellipse { center = { 0, -0.4 }, radii = { 0.4, 0.6 } }:translate(1.3e-12, -1.6e-12),
    shape.rectangle { x = { -0.8, 0 }, y = { -0.2, 0.2 } }:translate(-2.9e-12, -3.8e-12),
  }
  test.near(onda.mesh { domain = box, regions = regions }:area(1), 0.42, 1e-11)
end)

test.case("refine asks again of the children, with no 2:1 rule", function()
  local mesh = onda.mesh { domain = box, max_size = 2 }
  local refined = mesh:refine(function(x, y, size) return size > 0.01 and x == size / 2 and y == size / 2 end)
  test.equal(#mesh, 4)
  test.equal(#refined, 4 + 3 * 8)
  test.equal(largest_size(refined), 2)
end)

test.case("a harmonic function passes through a cusp, a coating and a tip to nine digits", function()
  local function u(x, y) return math.exp(x) * math.cos(y) end
  local tip = shape.polygon { { -1.9, -1.2 }, { 1.2, -1.5 }, { -1.9, -1.75 } }
  local problem = onda.pde {
    domain = box,
    regions = { { disc(0, 0, 1.001) }, { disc(0, 0, 1) }, { disc(0.3, 0.4, 0.5) }, { tip } },
    boundary = { { dirichlet = u } },
  }
  local mesh = problem:mesh {}:refine(function(x, y, size) return size > 0.2 and x > 0.5 and y > 0 end)
  local field = problem:solve { mesh = mesh, degree = 10 }.field
  for _, at in ipairs { { 0.6, 0.8 }, { 0.62, 0.7845 }, { 0, -1.0005 }, { 1.19, -1.5 }, { -1.3, 0.2 } } do
    test.near(field(at[1], at[2]), u(at[1], at[2]), 1e-9)
  end
end)

test.case("mistakes are named", function()
  local mesh = onda.mesh { domain = box, regions = { disc(0, 0, 1) } }
  test.raises("domain", onda.mesh, {})
  test.raises("regions[2]", onda.mesh, { domain = box, regions = { box, 3 } })
  test.raises("max_size", onda.mesh, { domain = box, max_size = 0 })
  test.raises("the limit is 2000000", onda.mesh, { domain = box, max_size = 1e-5 })
  test.raises("empty", onda.mesh, { domain = disc(0, 0, 1) - box })
  test.raises("from 0 to 1", mesh.area, mesh, 2)
  test.raises("does the refinement end", mesh.refine, mesh, function() return true end)
  test.raises("true or false, not a number", mesh.refine, mesh, function() return 0 end)
  test.raises("my own error", mesh.refine, mesh, function() error "my own error" end)
end)

test.case("a mesh may be closed while it is refined", function()
  local mesh = onda.mesh { domain = box, max_size = 2 }
  local refined = mesh:refine(function(_, _, size)
    mesh:close()
    return size > 1
  end)
  test.equal(#refined, 16)
  test.raises("closed", mesh.quality, mesh)
end)
