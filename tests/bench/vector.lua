-- Usage: onda vector.lua [PYTHON]. Times a silicon strip and a large sphere against the nine-digit cylinder and, with a
-- Python that has it, against femwell. Times are processor seconds, the least of a few runs.
local shape, material = onda.shape, onda.material

local STRIP = 2.4453790812768 -- from tensor-product edge elements graded to the corners, to about 1e-10

local function timed(runs, run)
  local least, result = math.huge, nil
  for _ = 1, runs do
    result = nil -- luacheck: ignore 311
    collectgarbage()
    local start = os.clock()
    result = run()
    least = math.min(least, os.clock() - start)
  end
  return least, result
end

local cylinder = timed(5, function()
  return onda.scene {
    wavelength = 0.25,
    objects = { { shape.circle { radius = 1 }, material { eps = 4 } } },
    source = onda.source.plane_wave {},
  }:solve { tolerance = 1e-9 }
end)
print(("cylinder 1e-9: %.3f s"):format(cylinder))

local function report(name, seconds, found, estimate)
  print(("%s: %.3f s, %.1f cylinders; error %.1e, estimate %.1e"):format(name, seconds, seconds / cylinder, found,
    estimate))
end

local strip = onda.waveguide {
  wavelength = 1.55,
  background = material { n = 1.444 },
  objects = { { shape.rectangle { size = { 0.5, 0.22 } }, material { n = 3.476 } } },
}
local seconds_at = {}
for _, tolerance in ipairs { 1e-5, 1e-8 } do
  local seconds, mode = timed(3, function() return strip:modes { tolerance = tolerance }[1] end)
  report(("strip %g"):format(tolerance), seconds, (mode.n_eff - STRIP):abs(), mode.error_estimate)
  seconds_at[tolerance] = seconds
end

if arg[1] then
  local pipe <close> = assert(io.popen(("'%s' -B '%s'"):format(arg[1], arg[0]:gsub("vector.lua$", "femwell_peer.py"))))
  local seconds, unknowns, n_eff = pipe:read("a"):match "(%S+) (%S+) (%S+)%s*$"
  print(("femwell: %.2f s, %d unknowns, error %.1e; over Onda's time at 1e-5, %.1f"):format(seconds, unknowns,
    math.abs(n_eff - STRIP), seconds / seconds_at[1e-5]))
end

local seconds, solution = timed(2, function()
  return onda.revolution {
    wavelength = 1,
    objects = { { shape.circle { radius = 10 }, material { n = 1.5 } } },
    source = onda.source.plane_wave { theta = 0 },
  }:solve { tolerance = 1e-8 }
end)
local exact, worst, peak = onda.exact.sphere { wavelength = 1, layers = { { radius = 10, eps = 2.25 } } }, 0, 0
for i = 1, 1000 do
  local r, z = i % 4 == 0 and 0 or 10.9 * (i * 0.7548776662 % 1), 10.9 * (2 * (i * 0.5698402910 % 1) - 1)
  local point = { r * math.cos(i), r * math.sin(i), z }
  local found, wanted = { solution.e(table.unpack(point)) }, { exact.e(table.unpack(point)) }
  for c = 1, 3 do worst, peak = math.max(worst, (found[c] - wanted[c]):abs()), math.max(peak, wanted[c]:abs()) end
end
report("sphere 1e-8", seconds, worst / peak, solution.error_estimate)
