-- Times shape.load on layouts of 10,000 and 100,000 polygons, and a smoothed ring's solve beside a true ring's.
--
--   build/onda tests/bench/layout.lua
package.path = arg[0]:match "^(.-)[^/]*$" .. "../lua/?.lua;" .. package.path
local gds = require "gds"

local shape, path = onda.shape, os.tmpname()

---@param elements string[]
---@param smooth? number
---@return onda.shape, number seconds
local function load(elements, smooth)
  assert(io.open(path, "wb")):write(gds.library { gds.cell("TOP", elements) }):close()
  collectgarbage()
  local start = os.clock()
  return shape.load(path, { unit = "um", smooth = smooth }), os.clock() - start
end

---@param x number
---@param y number
---@return string
local function hole(x, y)
  local t = {}
  for i = 1, 16 do t[2 * i - 1], t[2 * i] = x + 120 * math.cos(math.pi * i / 8), y + 120 * math.sin(math.pi * i / 8) end
  return gds.polygon(t)
end

local KINDS = {
  { "squares, apart", function(x, y) return gds.rectangle(x, x + 300, y, y + 300) end },
  { "squares that abut", function(x, y) return gds.rectangle(x, x + 400, y, y + 400) end },
  { "triangles that overlap", function(x, y) return gds.polygon { x, y, x + 530, y + 70, x + 110, y + 490 } end },
  { "16-gons", hole },
  { "16-gons, smoothed", hole, 0.002 },
}

for _, kind in ipairs(KINDS) do
  local seconds = {}
  for k, side in ipairs { 100, 316 } do
    local elements = {}
    for i = 0, side * side - 1 do elements[i + 1] = kind[2](400 * (i % side), 400 * (i // side)) end
    seconds[k] = select(2, load(elements, kind[3]))
  end
  print(("%-24s %.2f s, %.2f s: %.1f times"):format(kind[1], seconds[1], seconds[2], seconds[2] / seconds[1]))
end

local pieces = gds.ring(2500, 3000, 10, 50)
for _, ring in ipairs {
  { "true ring", shape.circle { radius = 3 } - shape.circle { radius = 2.5 } },
  { "1,000 vertices, smoothed", (load(pieces, 0.002)) },
  { "1,000 vertices", (load(pieces)) },
} do
  local objects, source = { { ring[2], onda.material { eps = 2 } } }, onda.source.plane_wave { angle = 0 }
  local scene = onda.scene { wavelength = 2, polarization = "TE", objects = objects, source = source }
  local start = os.clock()
  local solution <close> = scene:solve { tolerance = 1e-6 }
  print(("%-24s %.3f s, %d unknowns"):format(ring[1], os.clock() - start, solution.stats.unknowns))
end
os.remove(path)
