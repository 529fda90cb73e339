-- Usage: onda tests/bench/spectra.lua [sweep]. How many solves spectra take; or the seconds of a sweep of small discs.
local columns = require "onda.study.columns"
local core = require "onda.core"

local shape, material, source, pi = onda.shape, onda.material, onda.source, math.pi
local air, glass = material {}, material { n = 1.45 }

local function extinction(solution) return solution:cross_sections().extinction end
local function reflectance(solution) return solution:reflectance() end

local function disc(radius, medium, polarization)
  local objects = { { shape.circle { radius = radius }, medium } }
  return onda.scene { polarization = polarization, objects = objects, source = source.plane_wave {} }
end

---@return onda.material # a Drude metal, tabulated to three digits in 21 rows
local function tabulated_metal()
  local path, metal = os.tmpname(), material.drude { eps_inf = 9, plasma = 45, damping = 1 }
  local file = assert(io.open(path, "w"))
  for i, w in ipairs(onda.math.linspace(0.4, 0.8, 21)) do
    file:write(i == 1 and "wl,n,k\n" or "", ("%.3f,%.3g,%.3g\n"):format(w, metal:index(w).re, -metal:index(w).im))
  end
  file:close()
  local loaded = material.load(path, { unit = "um" })
  os.remove(path)
  return loaded
end

local function ring(gap)
  local function guide(y) return shape.rectangle { center = { 0, y }, size = { 16, 0.3 } } end
  local loop, ports = shape.circle { radius = 5.15 } - shape.circle { radius = 4.85 }, {}
  for i = 1, 4 do
    ports[i] = onda.port { side = i % 2 == 1 and "left" or "right", span = i < 3 and { 0, 10 } or { -10, 0 } }
  end
  return onda.scene {
    background = material { n = 1.44 },
    domain = shape.rectangle { size = { 14, 20 } },
    objects = { { guide(5.3 + gap) | guide(-5.3 - gap) | loop, material { n = 2.85 } } },
    ports = ports,
  }
end

local function grating()
  return onda.scene {
    period = 0.8,
    background = onda.stack { air, { 0.15, material { n = 2 } }, glass },
    objects = { { shape.rectangle { x = { -0.2, 0.2 }, y = { 0, 0.02 } }, material { n = 2 } } },
    source = source.plane_wave { angle = 0.1 - pi / 2 },
  }
end

---@return table<string, number|onda.complex>
local function entries(value)
  local named = {}
  if type(value) == "userdata" and not core.complex_parts(value) then
    for i = 0, 15 do named[i] = value(i // 4 + 1, i % 4 + 1) end
  else
    for _, leaf in ipairs(columns.leaves(value, "value")) do named[leaf.name] = leaf.value end
  end
  return named
end

-- The error is against solves to 1e-7, at ten wavelengths and on the flank of every peak.
local function report(name, scene, range, measure)
  local started = os.clock()
  local spectrum = scene:spectrum { wavelength = range, measure = measure }
  local seconds, wavelengths, sharpest = os.clock() - started, {}, 0
  for i = 1, 10 do wavelengths[i] = range[1] + (range[2] - range[1]) * (i - 0.37) / 10 end
  for _, peak in ipairs(spectrum:peaks { of = not measure and function(s) return s(3, 1) end or nil }) do
    wavelengths[#wavelengths + 1] = math.min(peak.wavelength + 0.3 * peak.width, range[2])
    sharpest = math.max(sharpest, peak.q)
  end
  local worst, largest = 0, 0
  for _, wavelength in ipairs(wavelengths) do
    local at, fitted = scene:with { wavelength = wavelength }, entries(spectrum(wavelength))
    local solved = measure and measure(at:solve { tolerance = 1e-7 }) or at:s_matrix { tolerance = 1e-7 }
    for key, z in pairs(entries(solved)) do
      worst, largest = math.max(worst, onda.math.abs(z - fitted[key])), math.max(largest, onda.math.abs(z))
    end
  end
  print(("%-28s %2d peaks, Q up to %7.1e: %3d solves, %5.1f s, error %.0e, estimate %.0e"):format(name,
    #wavelengths - 10, sharpest, spectrum.solves, seconds, worst / largest, spectrum.error_estimate))
  io.stdout:flush()
end

if arg[1] ~= "sweep" then
  report("disc, eps = 6", disc(1, material { eps = 6 }), { 1.4, 2.09 }, extinction)
  report("disc, eps = 12", disc(1, material { eps = 12 }), { 1.55, 1.8 }, extinction)
  local metal = material.drude { eps_inf = 4, plasma = 45, damping = 0.3 }
  report("Drude wire", disc(0.03, metal, "TE"), { 0.252, 0.628 }, extinction)
  report("wire from a table", disc(0.04, tabulated_metal(), "TE"), { 0.4, 0.8 }, extinction)
  report("guided-mode grating", grating(), { 0.7, 1.5 }, reflectance)
  report("ring, gaps of 0.2", ring(0.2), { 1.5, 1.6 })
  report("ring, gaps of 0.7", ring(0.7), { 1.5, 1.6 })
end

-- Prints the seconds that passed, and the processor time of the busiest worker and its parent, which other programs
-- on the machine change less. A worker's clock starts at its fork.
if arg[1] == "sweep" then
  local function run(radius)
    disc(radius, material { eps = 6 }):with({ k = 4 }):solve():cross_sections()
    return os.clock()
  end
  local path, started, clock = os.tmpname(), core.seconds(), os.clock()
  local clocks = onda.sweep { values = onda.math.linspace(0.3, 0.9, 200), run = run, file = path }
  local busiest = core.thread_count() > 1 and math.max(table.unpack(clocks)) or 0
  print(core.seconds() - started, os.clock() - clock + busiest)
  os.remove(path)
end
