-- Usage: onda grating_hunt.lua FIRST LAST. Random periodic scenes, one to a seed, each against itself with two cells
-- as the period and a hundredth of the tolerance. That has another mesh, seam, margin and set of orders.
local shape, material, j, pi, abs = onda.shape, onda.material, onda.j, math.pi, onda.math.abs

local function between(low, high) return low + (high - low) * math.random() end
local function pick(list) return list[math.random(#list)] end

local function medium(may_conduct)
  local draw = math.random()
  if draw < 0.55 then return material { eps = between(1.5, 12) } end
  if draw < 0.7 then return material { eps = between(2, 6) - j * between(0, 1) } end
  if draw < 0.85 or not may_conduct then return material { eps = -between(8, 30) - j * between(0.5, 3) } end
  return material.pec
end

local function wavy(d, h, f)
  local phase = pick { 0, pi / 2, between(0, 6) }
  return shape.implicit { function(x, y) return f(y / h - 0.4 * math.sin(2 * pi * x / d + phase)) end,
    x = { 0, d }, y = { 0, 2 * h } }
end

-- Each takes the period and a height.
local PROFILES = {
  function(d, h) return shape.circle { center = { between(-d, d), between(-0.3, 1) * h }, radius = 0.49 * h } end,
  function(d, h)
    return shape.ellipse { center = { 0, h / 3 }, radii = { between(0.51, 0.8) * d, math.max(h, d / 4) / 2 } }
  end,
  function(d)
    return shape.circle { center = { 0, 0.7 * d }, radius = d / 2 * (1 - pick { 0, 10 ^ -between(1, 4) }) }
  end,
  function(d, h)
    local x = pick { 0, -d / 2, between(-d, d) }
    return shape.rectangle { x = { x, x + d * pick { 0.5, between(0.05, 0.95), 1 } }, y = pick { { 0, h }, { -h, 0 } } }
  end,
  function(d, h) return shape.polygon { { 0, 0 }, { d, 0 }, { pick { 1, 0.5, between(0, 1.4) } * d, h } } end,
  function(d, h)
    local shift = between(0, 2.5) * h
    return shape.polygon { { 0, 0 }, { d / 2, 0 }, { d / 2 + shift, h }, { shift, h } }
  end,
  function(d, h) return wavy(d, h, function(y) return y - 0.6 end) end,
  function(d, h) return wavy(d, h, function(y) return math.abs(y - 1) - 0.1 end) end,
}
local TOUCHING = 3

---@return onda.scene single, onda.scene double, number period, number height
local function scenes_of(seed)
  math.randomseed(seed)
  local unit = pick { 1, 1, 1e-6, 1e3 }
  local d = unit * pick { between(0.3, 2), between(0.3, 2), 1, between(0.01, 0.1), between(3, 9) }
  local h = math.min(d, unit) * between(0.2, 1)
  local media, is_open = { material { eps = pick { 1, 1, 1.77 } } }, math.random() < 0.6
  for i = 1, pick { 0, 0, 1, 2 } do media[i + 1] = { unit * pick { between(0.02, 0.5), between(2, 20) }, medium() } end
  table.insert(media, is_open and material { eps = between(1, 4) } or medium(true))
  local one, two = {}, {}
  for i = 1, pick { 1, 1, 2 } do
    local kind = math.random(#PROFILES)
    local profile, filling = PROFILES[kind == TOUCHING and d > 2.5 * unit and 1 or kind](d, h), medium(true)
    one[i], two[i] = { profile, filling }, { profile | profile:translate(d, 0), filling }
  end
  local angle = pick { pi / 2, between(0.05, 3.09), between(0.05, 3.09) } * (is_open and pick { -1, -1, 1 } or -1)
  local scene = onda.scene {
    wavelength = unit, period = d, polarization = pick { "TE", "TM" }, objects = one,
    background = math.random() < 0.2 and media[1] or onda.stack(media),
    source = onda.source.plane_wave { angle = angle },
  }
  return scene, scene:with { period = 2 * d, objects = two }, d, h
end

---@return string verdict, number? ratio of the field's error to its estimate
local function try(seed)
  local single, double, d, h = scenes_of(seed)
  local tolerance = pick { 1e-3, 1e-5, 1e-7 }
  local solution <close> = single:solve { tolerance = tolerance }
  if solution.error_estimate > tolerance then return "warned" end
  local reference <close> = double:solve { tolerance = tolerance / 100 }
  if reference.error_estimate > tolerance / 10 then return "no reference" end
  local worst, peak = 0, 0
  for i = 1, 300 do
    local x, y = between(-2, 2) * d, between(-2, 3) * h * (i % 3 == 0 and 4 or 1)
    local expected = reference.total(x, y)
    local difference = abs(solution.total(x, y) - expected)
    worst, peak = difference <= worst and worst or difference, math.max(peak, abs(expected))
  end
  local is_right = worst <= tolerance * peak
  for _, name in ipairs { "reflectance", "transmittance", "absorptance" } do
    local difference = math.abs(solution[name](solution) - reference[name](reference))
    is_right = is_right and difference <= solution:orders().error_estimate
  end
  local is_measurable = worst > 1e-11 * peak and peak > 1e-100
  return is_right and "right" or "wrong", is_measurable and worst / peak / solution.error_estimate or 0
end

local counts, most = {}, 0
for seed = tonumber(arg[1]), tonumber(arg[2]) do
  local ok, verdict, ratio = pcall(try, seed)
  if verdict ~= "right" then print(seed, verdict, ratio or "") end
  verdict, most = ok and verdict or "failed", math.max(most, ratio or 0)
  counts[verdict] = (counts[verdict] or 0) + 1
end
for verdict, count in pairs(counts) do print(verdict, count) end
print(("the field's error is at most %.2g times its estimate"):format(most))
