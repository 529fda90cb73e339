-- Clouds of small objects, which are meshed in blocks.
local known = require "known"
local test = require "harness"
local shape, material, random, pi = onda.shape, onda.material, math.random, math.pi

---Discs { x, y, radius } at random in (-2, 2)^2, which keep `gap` from each other and from those given.
---@param count integer
---@param gap number
---@param discs number[][]
---@return number[][]
local function scatter(count, gap, discs)
  while #discs < count do
    local x, y, radius, is_free = 4 * random() - 2, 4 * random() - 2, 0.05 + 0.25 * random(), true
    for _, other in ipairs(discs) do
      is_free = is_free and math.sqrt((other[1] - x) ^ 2 + (other[2] - y) ^ 2) > other[3] + radius + gap
    end
    if is_free then table.insert(discs, { x, y, radius }) end
  end
  return discs
end

---Each fits in the unit disc.
---@type (fun(): onda.shape)[]
local KINDS = {
  function() return shape.circle { radius = 1 } end,
  function() return shape.ellipse { radii = { 1, 0.2 + 0.8 * random() } } end,
  function()
    local depth, petals, sense = 0.15 * random(), random(2, 5), 2 * random(0, 1) - 1
    return shape.curve(function(t)
      local angle = 2 * pi * sense * t
      local r = (1 + depth * math.cos(petals * angle)) / (1 + depth)
      return r * math.cos(angle), r * math.sin(angle)
    end)
  end,
}

---@type fun(x: number, y: number): number
local function harmonic(x, y)
  return math.exp(x / 2) * math.cos(y / 2)
end

test.case("clouds of any shapes, coated or cut by a slab, leave a harmonic function alone", function()
  for seed = 1, 6 do
    math.randomseed(seed)
    local regions = { { shape.rectangle { size = { 3, 0.4 } }:rotate(seed % 2 * seed), alpha = 1 } }
    for i, disc in ipairs(scatter(24, 10 ^ -(seed % 3 + 0.7), {})) do
      local object = KINDS[i % 3 + 1]():rotate(2 * pi * random())
      for _, scale in ipairs(i % 4 == 0 and { 1, ({ 0.999, 0.6, 0.02 })[seed % 3 + 1] } or { 1 }) do
        table.insert(regions, { object:scale(scale * disc[3]):translate(disc[1], disc[2]), alpha = 1 })
      end
    end
    local domain = shape.rectangle { size = { 5, 5 } }
    local field = onda.pde({ domain = domain, regions = regions, boundary = { { dirichlet = harmonic } } })
      :solve({ degree = 10 }).field
    for _ = 1, 400 do
      local x, y = 4.6 * random() - 2.3, 4.6 * random() - 2.3
      test.near(field(x, y), harmonic(x, y), 1e-6, "seed " .. seed)
    end
  end
end)

test.case("a rod among rods of vacuum scatters as it does alone", function()
  local fillings = {
    { { radius = 0.3, eps = 12 } },
    { { radius = 0.3, pec = true } },
    { { radius = 0.3, eps = 2 }, { radius = 0.2, eps = onda.complex(-5, -1) } },
  }
  for i, layers in ipairs(fillings) do
    for _, polarization in ipairs { "TM", "TE" } do
      math.randomseed(i)
      local objects, points = {}, {}
      for k, layer in ipairs(layers) do
        local filling = layer.pec and material.pec or material { eps = layer.eps }
        objects[k] = { shape.circle { radius = layer.radius }, filling }
      end
      for _, disc in ipairs { table.unpack(scatter(20, 0.1, { { 0, 0, 0.3 } }), 2) } do
        local rod = shape.circle { center = { disc[1], disc[2] }, radius = disc[3] }
        table.insert(objects, { rod, material { eps = 1 } })
      end
      for k = 1, 400 do points[k] = { 2 * (2 * random() - 1) ^ 3, 2 * (2 * random() - 1) ^ 3 } end
      local series = onda.exact.cylinder { k = 2, polarization = polarization, layers = layers, angle = 0.3 }
      local source = onda.source.plane_wave { angle = 0.3 }
      local scene = onda.scene { k = 2, polarization = polarization, objects = objects, source = source }
      local solution = scene:solve { tolerance = 1e-7 }
      test.at_most(known.error({ exact = series.total, points = points }, solution.total), 1e-7, polarization .. i)
      test.at_most(solution.stats.elements, 30 * 20)
    end
  end
end)

test.case("a lattice off the axes shares its matrices", function()
  local rods = {}
  for i = 0, 399 do
    local x, y = i % 20 + i // 20 % 2 / 2, i // 20 * math.sqrt(0.75)
    rods[i + 1] = shape.circle { center = { 0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y }, radius = 0.2 }
  end
  local objects = { { shape.union(rods), material { eps = 4 } } }
  local scene = onda.scene { wavelength = 10, objects = objects, source = onda.source.plane_wave {} }
  local stats = scene:solve({ tolerance = 1e-2 }).stats
  test.at_most(stats.elements, 16 * #rods)
  test.at_most(stats.operators, stats.elements / 3)
end)
