-- Lesson 2: shapes are values that you compose.
local shape = onda.shape

-- | is the union, & the intersection and - the difference.
local ring = shape.circle { radius = 1 } - shape.circle { radius = 0.7 }
local split_ring = ring - shape.rectangle { x = { 0, 2 }, y = { -0.15, 0.15 } }
local lens = shape.circle { center = { -0.8, 0 }, radius = 1 } & shape.circle { center = { 0.8, 0 }, radius = 1 }

-- A transform returns a new shape, so ordinary Lua builds arrays.
local rods = {}
for i = 1, 6 do rods[i] = shape.circle { radius = 0.12 }:translate(1.4, 0):rotate(i * math.pi / 3) end

-- Any smooth closed curve will do too, with t in [0, 1).
local flower = shape.curve(function(t)
  local angle = 2 * math.pi * t
  local r = 1 + 0.25 * math.cos(5 * angle)
  return r * math.cos(angle), r * math.sin(angle)
end)

-- A shape is also a function, negative inside.
print(("at the origin: lens %.2f, ring %.2f"):format(lens(0, 0), ring(0, 0)))

-- A solve makes its own mesh, but you can look at one. Its edges follow the shapes.
local box = shape.rectangle { size = { 4, 4 } }
local mesh = onda.mesh { domain = box, regions = { split_ring, lens, shape.union(rods) } }
print(mesh)
print(("the rods' area is %.12f; exactly, %.12f"):format(mesh:area(3), 6 * math.pi * 0.12 ^ 2))

local holed = onda.mesh { domain = box - flower }
onda.plot.grid { { mesh:plot(), holed:plot() } }:save("shapes.png", { width = "140mm" })
