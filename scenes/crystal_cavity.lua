-- A missing rod in the crystal of crystal.lua traps a wave in the band gap. Each ring of rods round it raises Q
-- about eightfold. Writes crystal_cavity.png and crystal_cavity.pdf.
local shape, plot = onda.shape, onda.plot
local PITCH, RADIUS, RINGS = 0.8 / 19, 4 / 475, 5

local function resonance_with(rings)
  local rods = {}
  for column = -rings, rings do
    for row = -rings, rings do
      local center = { column * PITCH, row * PITCH }
      if column ~= 0 or row ~= 0 then table.insert(rods, shape.circle { center = center, radius = RADIUS }) end
    end
  end
  local scene = onda.scene { objects = { { shape.union(rods), onda.material { eps = 12.25 } } } }
  local list = scene:resonances { k = { 52, 59 }, min_q = 10, tolerance = 1e-7 }
  assert(#list == 1, "the gap should hold one resonance")
  return list[1]
end

local rings, q, resonance = {}, {}, nil
for count = 1, RINGS do
  resonance = resonance_with(count)
  rings[count], q[count] = count, resonance.q
  print(("%d rings: k = %.6f, Q = %.5g"):format(count, resonance.k.re, resonance.q))
end

local figure = plot.grid {
  {
    resonance:plot { window = shape.rectangle { size = { 12 * PITCH, 12 * PITCH } } },
    plot.lines {
      { x = rings, y = q, marker = "circle" },
      yscale = "log", xlabel = "Rings of rods", ylabel = "$Q$", xticks = rings, aspect = 1,
    },
  },
}
figure:save("crystal_cavity.png", { width = "140mm" }):save("crystal_cavity.pdf", { width = "140mm" })
print "wrote crystal_cavity.png and crystal_cavity.pdf"
