-- Usage: onda case.lua SCENE TOLERANCE [WAVELENGTHS|FILE]. Solves one scene of the benchmark in a process of its own,
-- and prints its figures as a Lua table. WAVELENGTHS is the width of the cylinder's domain, and FILE has the
-- reference values of an irregular scene.
local shape, material, abs = onda.shape, onda.material, onda.math.abs
local name, tolerance, across = arg[1], tonumber(arg[2]), tonumber(arg[3] or 24)

local function lit(wavelength, half, objects, source)
  return onda.scene {
    wavelength = wavelength,
    domain = shape.rectangle { size = { 2 * half, 2 * half } },
    objects = objects,
    source = source or onda.source.plane_wave { angle = 0 },
  }
end

---Rows { x, y, exact value } of reference_points.txt.
local function listed_points()
  local points = {}
  for line in io.lines(arg[0]:gsub("[^/]*$", "reference_points.txt", 1) .. "") do
    local x, y, re, im = line:match("^" .. name .. " (%S+) (%S+) (%S+) (%S+)")
    if x then table.insert(points, { tonumber(x), tonumber(y), onda.complex(tonumber(re), tonumber(im)) }) end
  end
  return points
end

---A cylinder, with points all over its domain and as many in and round the cylinder.
local function cylinder(wavelength, half, eps)
  local exact, points = onda.exact.cylinder { wavelength = wavelength, layers = { { radius = 1, eps = eps } } }, {}
  for i = 1, 400 do
    local reach = i % 2 == 0 and half or 1.1
    local x, y = reach * (2 * (i * 0.7548776662 % 1) - 1), reach * (2 * (i * 0.5698402910 % 1) - 1)
    points[i] = { x, y, exact.total(x, y) }
  end
  return lit(wavelength, half, { { shape.circle { radius = 1 }, material { eps = eps } } }), points
end

local scenes = {}

function scenes.cylinder()
  local scene, points = cylinder(6 / across, 3, 4)
  return scene, across == 24 and listed_points() or points
end

function scenes.thousand() return cylinder(2 / 250, 4, 2) end

function scenes.crystal()
  local rods, pitch = {}, 0.8 / 19
  for i = 0, 19 do
    for j = 0, 19 do
      if not (j == 10 and i <= 14 or i == 14 and j >= 10) then
        table.insert(rods, shape.circle { center = { i * pitch - 0.4, j * pitch - 0.4 }, radius = pitch / 5 })
      end
    end
  end
  return lit(2 * math.pi / 50, 0.6, { { shape.union(rods), material { eps = 12.25 } } }), listed_points()
end

function scenes.eaton()
  local function eps(r)
    local c = 0.9 / r
    local n = c ^ (1 / 3)
    for _ = 1, 8 do n = n - (n ^ 4 - c * n + 1) / (4 * n ^ 3 - c) end
    return n * n
  end
  return lit(1 / 48, 0.5625, {
    { shape.circle { radius = 0.45 }, material { eps = function(x, y) return eps(math.sqrt(x * x + y * y)) end } },
    { shape.circle { radius = 1 / 30 }, material { eps = eps(1 / 30) } },
  }, onda.source.beam { focus = { -0.76, 0.275 }, waist = (96 * math.pi) ^ -0.5 }), {}
end

local irregular = dofile((arg[0]:gsub("[^/]*$", "irregular.lua", 1)))
for _, kind in ipairs(irregular.names) do
  scenes[kind] = function() return irregular.scene(kind), arg[3] and irregular.points(arg[3]) or {} end
end

local scene, points = scenes[name]()
local cpu = os.clock()
local solution = scene:solve { tolerance = tolerance }
cpu = os.clock() - cpu

local worst, scale = 0, 0
for _, p in ipairs(points) do
  worst, scale = math.max(worst, abs(solution.total(p[1], p[2]) - p[3])), math.max(scale, abs(p[3]))
end
local stats = solution.stats
local figures = stats.phases
for _, key in ipairs { "seconds", "unknowns", "coarse_size", "iterations", "passes" } do figures[key] = stats[key] end
figures.cpu, figures.error_estimate, figures.error = cpu, solution.error_estimate, scale > 0 and worst / scale or nil
figures.megabytes = assert(io.open "/proc/self/status"):read("a"):match "VmHWM:%s*(%d+)" / 1024
local words = {}
for key, value in pairs(figures) do table.insert(words, ("%s = %.6g"):format(key, value)) end
table.sort(words)
print("{ " .. table.concat(words, ", ") .. " }")
