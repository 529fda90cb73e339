-- Usage: onda vector_accuracy.lua [COUNT [SEED]]. Holds the estimates of random spheres to Mie's series, and those of
-- random guides with corners to their own solves at a tolerance a thousand times tighter.
local shape, material = onda.shape, onda.material
local COUNT = tonumber(arg[1] or 40)
math.randomseed(tonumber(arg[2] or 1))

local function between(low, high) return low * (high / low) ^ math.random() end

local function random_eps()
  local kind = math.random(4)
  return kind == 1 and onda.complex(-between(4, 40), -between(0.3, 3))
    or onda.complex(between(1.2, 13), kind == 2 and -between(0.01, 2) or 0)
end

---@return number error, number estimate
local function sphere(tolerance)
  local radius, theta = between(0.01, 0.6), math.random(2) == 1 and 0 or math.pi * math.random()
  local layers = { math.random(6) == 1 and { radius = radius, pec = true } or { radius = radius, eps = random_eps() } }
  if math.random(3) == 1 and not layers[1].pec then
    layers[2] = { radius = radius * between(0.4, 0.95), eps = random_eps() }
  end
  local objects, polarization = {}, math.random(2) == 1 and "p" or "s"
  for i, layer in ipairs(layers) do
    objects[i] = { shape.circle { radius = layer.radius }, layer.pec and material.pec or material { eps = layer.eps } }
  end
  local source = onda.source.plane_wave { theta = theta, polarization = polarization }
  local body = onda.revolution { wavelength = 1, objects = objects, source = source }
  local solution = body:solve { tolerance = tolerance }
  local exact = onda.exact.sphere { wavelength = 1, layers = layers, theta = theta, polarization = polarization }
  local worst, peak = 0, 1
  for i = 1, 300 do
    local r, z = i % 5 == 0 and 0 or 1.5 * radius * math.random(), 1.5 * radius * (2 * math.random() - 1)
    local point = { r * math.cos(i), r * math.sin(i), z }
    local found, wanted = { solution.e(table.unpack(point)) }, { exact.e(table.unpack(point)) }
    for c = 1, 3 do worst, peak = math.max(worst, (found[c] - wanted[c]):abs()), math.max(peak, wanted[c]:abs()) end
  end
  return worst / peak, solution.error_estimate
end

---@return number error, number estimate
local function guide(tolerance)
  local width, height, slant = between(0.4, 1.5), between(0.2, 0.6), math.random(2) == 1 and 0 or between(0.02, 0.15)
  local oxide = material { n = 1.444 }
  local waveguide = onda.waveguide {
    wavelength = 1.55,
    background = math.random(2) == 1 and oxide or onda.stack { material {}, oxide },
    objects = { {
      shape.polygon { { 0, 0 }, { width, 0 }, { width - slant, height }, { slant, height } },
      material { n = between(2.9, 3.5) },
    } },
  }
  local mode = waveguide:modes { tolerance = tolerance }[1]
  return (mode.n_eff - waveguide:modes { tolerance = tolerance / 1000 }[1].n_eff):abs(), mode.error_estimate
end

for _, kind in ipairs { { "spheres", sphere, COUNT }, { "guides", guide, COUNT // 4 } } do
  local ratios, most = {}, 0
  for i = 1, kind[3] do
    local tolerance = between(1e-7, 1e-3)
    local found, estimate = kind[2](tolerance)
    ratios[i], most = estimate / found, math.max(most, found / tolerance)
  end
  table.sort(ratios)
  print(("%d %s: the error is at most %.2g of the tolerance; estimate/error from %.2g to %.2g, median %.2g"):format(
    #ratios, kind[1], most, ratios[1], ratios[#ratios], ratios[(#ratios + 1) // 2]))
end
