-- The cost of a gradient in 50 parameters, over that of one solve, and its error along one direction.
local shape, material, source = onda.shape, onda.material, onda.source

local COUNT = 50

local function rods(p, place)
  local list = {}
  for i, radius in ipairs(p) do list[i] = shape.circle { center = place(i - 1), radius = radius } end
  return shape.union(list)
end

local function filled(value, wobble)
  local list = {}
  for i = 1, COUNT do list[i] = value + wobble * math.sin(i) end
  return list
end

local CASES = {
  {
    name = "50 radii of a lens", parameters = filled(0.08, 0.02),
    objective = function(solution) return solution.total(1.2, 0.3):abs() ^ 2 end,
    scene = function(p)
      local lens = rods(p, function(i) return { i // 10 * 0.27 - 0.8, i % 10 * 0.27 - 1.215 } end)
      return onda.scene { wavelength = 1, objects = { { lens, material { eps = 4 } } }, source = source.plane_wave {} }
    end,
  },
  {
    name = "50 vertices of a polygon, TE", parameters = filled(1, 0.05),
    objective = function(solution) return solution:cross_sections().scattering end,
    scene = function(p)
      local vertices = {}
      for i, r in ipairs(p) do
        vertices[i] = { r * math.cos(2 * math.pi * i / COUNT), r * math.sin(2 * math.pi * i / COUNT) }
      end
      return onda.scene {
        wavelength = 1, polarization = "TE", source = source.plane_wave {},
        objects = { { shape.polygon(vertices), material { eps = 4 } } },
      }
    end,
  },
  {
    name = "50 widths of a grating, TE", parameters = filled(0.15, 0.05),
    objective = function(solution) return solution:orders().transmitted[1].efficiency end,
    scene = function(p)
      local bars = {}
      for i, width in ipairs(p) do bars[i] = shape.rectangle { center = { 0.3 * i, 0.25 }, size = { width, 0.5 } } end
      return onda.scene {
        wavelength = 1, polarization = "TE", period = 0.3 * COUNT, source = source.plane_wave { angle = -1.3 },
        background = onda.stack { material {}, material { n = 1.5 } },
        objects = { { shape.union(bars), material { n = 2.4 } } },
      }
    end,
  },
  {
    name = "50 holes in a guide", parameters = filled(0.05, 0.02),
    objective = function(solution) return solution:outgoing(2):abs() ^ 2 end,
    scene = function(p)
      local holes = rods(p, function(i) return { 0.2 * i - 4.9, 0 } end)
      return onda.scene {
        wavelength = 1.55, background = material { n = 1.44 }, domain = shape.rectangle { size = { 11, 2 } },
        objects = { { shape.rectangle { size = { 20, 0.22 } } - holes, material { n = 3.48 } } },
        ports = { onda.port { side = "left" }, onda.port { side = "right" } }, source = source.mode { port = 1 },
      }
    end,
  },
  {
    name = "50 modes of a smooth curve", parameters = filled(0, 0.002),
    objective = function(solution) return solution:rcs(math.pi) end,
    scene = function(p)
      local outline = shape.curve(function(t)
        local r, angle = 2, 2 * math.pi * t
        for i = 1, COUNT do r = r + p[i] * math.cos((i + 1) // 2 * angle + i % 2) end
        return r * math.cos(angle), r * math.sin(angle)
      end)
      local body = { outline, material { eps = 2 } }
      return onda.scene { wavelength = 1, objects = { body }, source = source.plane_wave {} }
    end,
  },
  {
    name = "50 terms of a graded medium", parameters = filled(0, 0.01),
    objective = function(solution) return solution:rcs(math.pi) end,
    scene = function(p)
      local function eps(x, y)
        local sum, power = 2, 1
        for i = 1, COUNT, 5 do
          sum, power = sum + power * (p[i] + x * (p[i + 1] + x * (p[i + 2] + x * (p[i + 3] + x * p[i + 4])))), power * y
        end
        return sum
      end
      local lens = { shape.circle { radius = 1 }, material { eps = eps } }
      return onda.scene { wavelength = 1, objects = { lens }, source = source.plane_wave {} }
    end,
  },
}

---@return number # the least CPU time of three runs
local function seconds(run)
  local least = math.huge
  for _ = 1, 3 do
    collectgarbage()
    local started = os.clock()
    run()
    least = math.min(least, os.clock() - started)
  end
  return least
end

for _, case in ipairs(CASES) do
  local slopes
  local solve = seconds(function() case.objective(case.scene(case.parameters):solve()) end)
  local build = seconds(function() for _ = 1, 2 * COUNT do case.scene(case.parameters) end end)
  local gradient = seconds(function()
    _, slopes = onda.gradient { parameters = case.parameters, scene = case.scene, objective = case.objective }
  end)
  local length, step = 0, 1e-4
  for _, slope in ipairs(slopes) do length = math.sqrt(length ^ 2 + slope ^ 2) end
  local function at(shift)
    local p = {}
    for i, value in ipairs(case.parameters) do p[i] = value + shift * step * slopes[i] / length end
    return case.objective(case.scene(p):solve { tolerance = 1e-8 })
  end
  local rise = (8 * (at(1) - at(-1)) - at(2) + at(-2)) / (12 * step)
  print(("%-30s solve %.3f s, gradient %.2f solves, of which building scenes %.2f; error %.1e"):format(case.name, solve,
    gradient / solve, build / solve, math.abs(length / rise - 1)))
end
