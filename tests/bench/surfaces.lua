-- Random scenes of strips, sheets, impedances and gyrotropic bodies, some on glass and some periodic. Each is solved
-- to two tolerances. The argument is their number.
local shape, material, j = onda.shape, onda.material, onda.j
local LOOSE, TIGHT = 1e-4, 1e-6

local function between(a, b) return a + (b - a) * math.random() end

---On a grid, things touch and coincide.
local function point(is_on_grid)
  local x, y = between(-0.6, 0.6), between(-0.5, 0.5)
  return is_on_grid and { math.floor(5 * x + 0.5) / 5, math.floor(5 * y + 0.5) / 5 } or { x, y }
end

local function random_object(is_on_grid, is_te)
  local at, size, g = point(is_on_grid), is_on_grid and 0.4 or between(0.1, 0.5), between(0, 1)
  local body = math.random(2) == 1 and shape.circle { center = at, radius = size / 2 }
    or shape.rectangle { center = at, size = { size, size } }
  local sheet = material.sheet { conductivity = 10 ^ between(-1, 1.5) * onda.math.exp(j * between(-1.4, 1.4)) }
  local film, start, turn = math.random(2) == 1 and material.pec or sheet, between(0, 6), between(1, 5.5)
  local function arc(t) return at[1] + size * math.cos(start + turn * t), at[2] + size * math.sin(start + turn * t) end
  local choices = {
    { shape.path { at, { at[1] + size, at[2] } }, film },
    { shape.path { point(is_on_grid), at, { at[1], at[2] + size } }, film },
    { shape.path(arc), film },
    { body, sheet },
    { body, material { eps = between(1.5, 4) } },
    { body, material.impedance { z = between(0, 1) + between(-1, 1) * j } },
    { body, material { [is_te and "eps" or "mu"] = { xx = 2, xy = j * g, yx = -j * g, yy = 2, zz = 1 } } },
  }
  return choices[math.random(#choices)]
end

local function random_scene(seed)
  math.randomseed(seed)
  local objects, is_te = {}, seed % 2 == 0
  for i = 1, math.random(3) do objects[i] = random_object(seed % 3 == 0, is_te) end
  return onda.scene {
    k = 5, polarization = is_te and "TE" or "TM", objects = objects, period = seed % 7 < 2 and 1 or nil,
    background = seed % 5 < 2 and onda.stack { material {}, material { n = 1.5 } } or nil,
    source = onda.source.plane_wave { angle = -1 },
  }, seed % 7 < 2
end

---@return number error of the loose solve, over its tolerance
---@return number imbalance of the tight one's powers
local function try(seed)
  local scene, is_periodic = random_scene(seed)
  local loose, tight = scene:solve { tolerance = LOOSE }, scene:solve { tolerance = TIGHT }
  local miss, peak = 0, 1
  for _ = 1, 20 do
    local x, y = table.unpack(point())
    miss, peak = math.max(miss, (loose.total(x, y) - tight.total(x, y)):abs()), math.max(peak, tight.total(x, y):abs())
  end
  miss = miss / peak / LOOSE
  if is_periodic then return miss, tight:reflectance() + tight:transmittance() + tight:absorptance() - 1 end
  local widths = tight:cross_sections()
  return miss, (widths.scattering + widths.absorption + (widths.guided or 0)) / widths.extinction - 1
end

local count, worst, imbalance, refused = tonumber(arg[1]) or 100, 0, 0, 0
for seed = 1, count do
  local is_solved, miss, rest = pcall(try, seed)
  if is_solved then
    worst, imbalance = math.max(worst, miss), math.max(imbalance, math.abs(rest))
  else
    refused = refused + 1
    print(seed, miss)
  end
end
print(("%d scenes, %d refused: errors up to %.2g of the tolerance, powers balance to %.1g; %.1f s of CPU"):format(
  count, refused, worst, imbalance, os.clock()))
