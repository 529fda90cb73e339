-- The four-port S-matrix of a ring beside the nine-digit cylinder: the least processor time of five solves each, taken
-- in turn. The error is against a solve at 1e-9.
local shape, material, port = onda.shape, onda.material, onda.port

local cylinder = onda.scene {
  wavelength = 0.25,
  domain = shape.rectangle { size = { 6, 6 } },
  objects = { { shape.circle { radius = 1 }, material { eps = 4 } } },
  source = onda.source.plane_wave { angle = 0 },
}

local function bus(y) return shape.rectangle { center = { 0, y }, size = { 14, 0.3 } } end

local function ring(polarization)
  local guides = shape.circle { radius = 5.15 } - shape.circle { radius = 4.85 } | bus(5.5) | bus(-5.5)
  return onda.scene {
    wavelength = 1.55,
    polarization = polarization,
    background = material { n = 1.44 },
    objects = { { guides, material { n = 2.85 } } },
    domain = shape.rectangle { size = { 14, 14 } },
    ports = {
      port { side = "left", span = { 0, 7 } }, port { side = "right", span = { 0, 7 } },
      port { side = "left", span = { -7, 0 } }, port { side = "right", span = { -7, 0 } },
    },
  }
end

for _, polarization in ipairs { "TM", "TE" } do
  local own, other, s = math.huge, math.huge, nil
  for _ = 1, 5 do
    local started = os.clock()
    s = ring(polarization):s_matrix { tolerance = 1e-6 }
    local halfway = os.clock()
    cylinder:solve { tolerance = 1e-9 }:close()
    own, other = math.min(own, halfway - started), math.min(other, os.clock() - halfway)
  end
  local finer, worst = ring(polarization):s_matrix { tolerance = 1e-9 }, 0
  for i = 0, 15 do worst = math.max(worst, (s(i // 4 + 1, i % 4 + 1) - finer(i // 4 + 1, i % 4 + 1)):abs()) end
  print(("ring 1e-6, %s: %.3f s, %d unknowns, estimate %.1e, error %.1e; %.1f times the cylinder at 1e-9"):format(
    polarization, own, s.stats.unknowns, s.error_estimate, worst, own / other))
end
