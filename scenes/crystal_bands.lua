-- The bands of the crystal of crystal.lua, whose waveguide works at k = 50, inside the TM gap.
-- Writes crystal_bands.png and crystal_bands.pdf.
local PITCH, RADIUS, GUIDED_K = 0.8 / 19, 4 / 475, 50

local function bands_of(polarization)
  return onda.crystal {
    lattice = { { PITCH, 0 }, { 0, PITCH } },
    objects = { { onda.shape.circle { radius = RADIUS }, onda.material { eps = 12.25 } } },
    polarization = polarization,
  }:bands { path = { "G", "X", "M", "G" }, steps = 60, count = 7, tolerance = 1e-8 }
end

local tm, te = bands_of "TM", bands_of "TE"
for _, gap in ipairs(tm:gaps()) do
  local holds = gap.low < GUIDED_K and GUIDED_K < gap.high
  print(("TM gap above band %d: k from %.6f to %.6f%s"):format(gap.band, gap.low, gap.high,
    holds and (", which holds k = %g"):format(GUIDED_K) or ""))
end

-- The gap's edges are the first band at M and the second at X.
local edges = {}
for i, point in ipairs(tm.points) do
  local x, y = point[1] * PITCH / math.pi, point[2] * PITCH / math.pi
  local is_x, is_m = x > 0.9999 and y < 0.0001, y > 0.9999
  if is_x or is_m then
    local title = is_m and "Band 1 at M" or "Band 2 at X"
    edges[is_m and 1 or 2] = tm:field(i, is_m and 1 or 2):plot { periods = 3, title = title }
  end
end

local figure = onda.plot.grid { { tm:plot { beside = te, aspect = 1, yrange = { 0, 0.8 } }, edges[1], edges[2] } }
figure:save("crystal_bands.png", { width = "183mm" }):save("crystal_bands.pdf", { width = "183mm" })
print "wrote crystal_bands.png and crystal_bands.pdf"
