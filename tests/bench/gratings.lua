-- Usage: onda --threads 1 gratings.lua [peer] [period]. Gratings beside a Fourier modal code, and time against period.
-- meent is installed into ./meent, a virtual environment, unless MEENT_PYTHON names a Python that has it.
local here = arg[0]:match "^(.*)/" or "."
local shape, material = onda.shape, onda.material

local TARGET, PEER_SECONDS = 1e-6, 10
local air, glass = material { eps = 1 }, material { eps = 2.25 }

---@return number seconds of CPU, any result
local function quickest(count, run)
  local best, result = math.huge, nil
  for _ = 1, count do
    collectgarbage()
    local started = os.clock()
    result = run()
    best = math.min(best, os.clock() - started)
  end
  return best, result
end

local function sinusoid(period, mean, amplitude)
  local function f(x, y) return y - mean - amplitude * math.cos(2 * math.pi * x / period) end
  return shape.implicit { f, x = { -period / 2, period / 2 }, y = { 0, 2 * mean } }
end

-- `theta` is from the normal, and `size` is a ridge's width or a sinusoid's amplitude.
local GRATINGS = {
  {
    "dielectric lamellar", "lamellar", "TM", wavelength = 0.8, period = 1, theta = 0.35, eps = 4, height = 0.4,
    size = 0.45,
  },
  {
    "metal lamellar", "lamellar", "TE", wavelength = 0.633, period = 0.8, theta = 0.26, eps = -15.2 - 0.9 * onda.j,
    height = 0.12, size = 0.4,
  },
  { "sinusoid", "sinusoid", "TE", wavelength = 0.7, period = 1, theta = 0.38, eps = 2.25, height = 0.2, size = 0.12 },
  { "sinusoid", "sinusoid", "TM", wavelength = 0.7, period = 1, theta = 0.38, eps = 2.25, height = 0.2, size = 0.12 },
}

local function orders_of(g, tolerance)
  local profile = g[2] == "sinusoid" and sinusoid(g.period, g.height, g.size)
    or shape.rectangle { x = { 0, g.size }, y = { 0, g.height } }
  return onda.scene {
    wavelength = g.wavelength, period = g.period, polarization = g[3], background = onda.stack { air, glass },
    objects = { { profile, material { eps = g.eps } } },
    source = onda.source.plane_wave { angle = g.theta - math.pi / 2 },
  }:solve { tolerance = tolerance }:orders()
end

local function each_order(orders, visit)
  for _, side in ipairs { "reflected", "transmitted" } do
    for m, order in pairs(orders[side]) do visit(side, m, order.efficiency) end
  end
end

---The loosest tolerance that meets the target, as every tighter one does.
local function tune(g, reference)
  local chosen, found
  for _, tolerance in ipairs { 1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2 } do
    local worst = 0
    each_order(orders_of(g, tolerance), function(side, m, efficiency)
      worst = math.max(worst, math.abs(efficiency - reference[side][m].efficiency))
    end)
    if worst > TARGET then break end
    chosen, found = tolerance, worst
  end
  return chosen, found
end

local function run_peer(g, reference)
  local python, path, eps = os.getenv "MEENT_PYTHON" or "meent/bin/python", os.tmpname(), g.eps + 0 * onda.j
  if not os.getenv "MEENT_PYTHON" and not io.open(python) then
    assert(os.execute "python3 -m venv meent && meent/bin/pip install -q numpy scipy \z
      && meent/bin/pip install -q --no-deps meent", "could not install meent")
  end
  local file = assert(io.open(path, "w"))
  file:write(g[2], " ", g[3], (" %.17g"):rep(8):format(g.wavelength, g.period, g.theta, 2.25, eps.re, eps.im, g.height,
    g.size), "\n")
  each_order(reference, function(...) file:write(("%s %d %.17g\n"):format(...)) end)
  file:close()
  local command = ("%q -B %q %q %g %g"):format(python, here .. "/meent_peer.py", path, TARGET, PEER_SECONDS)
  local pipe = assert(io.popen(command))
  local seconds, found, order, slices = pipe:read("n", "n", "n", "n")
  os.remove(path)
  assert(pipe:close(), "the peer failed")
  return seconds, found, 2 * order + 1, slices
end

local sections = {}

function sections.peer()
  for _, g in ipairs(GRATINGS) do
    local reference = orders_of(g, 1e-9)
    local tolerance, found = tune(g, reference)
    local own = quickest(9, function() return orders_of(g, tolerance) end)
    local default = quickest(5, function() return orders_of(g, 1e-6) end)
    print(("%s, %s\n  Onda  %9.1f ms, error %.1e, at the tolerance %g; %.1f ms at the default"):format(
      g[1], g[3], 1e3 * own, found, tolerance, 1e3 * default))
    local seconds, reached, orders, slices = run_peer(g, reference)
    print(("  meent %9.1f ms, error %.1e, with %d orders and %d slices"):format(1e3 * seconds, reached, orders, slices))
    print(("  meent / Onda: %s%.1f"):format(reached > TARGET and "more than " or "", seconds / own))
    io.stdout:flush()
  end
end

local function repeated(period, pitch, make)
  local parts, count = {}, math.floor(period / pitch)
  for i = 1, count do parts[i] = make((i - 0.5) * period / count, i / count) end
  return shape.union(parts)
end

-- The first three keep their features as the period grows, and the others have ten times as many.
local PROFILES = {
  { "one ridge", function(d) return shape.rectangle { x = { 0, d / 2 }, y = { 0, 0.6 } } end },
  { "a blaze", function(d) return shape.polygon { { 0, 0 }, { d, 0 }, { d, 2 } } end },
  { "a sinusoid", function(d) return sinusoid(d, 0.7, 0.5) end },
  { "rods of all sizes", function(d)
    return repeated(d, 1, function(x, part) return shape.circle { center = { x, 0.5 }, radius = 0.15 + 0.2 * part } end)
  end },
  { "posts of all widths", function(d)
    return repeated(d, 0.5, function(x, part)
      return shape.rectangle { center = { x, 0.4 }, size = { 0.1 + 0.25 * part, 0.8 } }
    end)
  end },
}

function sections.period()
  for _, profile in ipairs(PROFILES) do
    local seconds = {}
    for i, period in ipairs { 10, 100 } do
      seconds[i] = quickest(3, function()
        local solution <close> = onda.scene {
          wavelength = 1, period = period, background = onda.stack { air, glass },
          objects = { { profile[2](period), glass } }, source = onda.source.plane_wave { angle = -1.25 },
        }:solve()
        return solution:orders()
      end)
    end
    print(("%-20s %6.1f ms for 10 wavelengths, %6.1f ms for 100: %.1f times"):format(
      profile[1], 1e3 * seconds[1], 1e3 * seconds[2], seconds[2] / seconds[1]))
  end
end

for _, name in ipairs(#arg > 0 and arg or { "peer", "period" }) do
  assert(sections[name], "the sections are peer and period")()
end
