local test = require "harness"

local shape, material, source, j, pi = onda.shape, onda.material, onda.source, onda.j, math.pi
local air, pec, dense, exp = material {}, material.pec, material { n = 2.4 }, onda.math.exp
local LEFT, RIGHT, TOP = onda.port { side = "left" }, onda.port { side = "right" }, onda.port { side = "top" }

local function box(x0, x1, y0, y1) return shape.rectangle { x = { x0, x1 }, y = { y0, y1 } } end

local EMPTY = onda.scene { wavelength = 1, domain = box(-1, 1, -1, 1) }

local function scene(options)
  options.ports = options.ports or { LEFT, RIGHT }
  return EMPTY:with(options)
end

---Each pair of modes, as the arguments of an S-matrix.
local function pairs_of(s)
  local modes, list = {}, {}
  for port, count in ipairs(s.modes) do
    for index = 1, count do modes[#modes + 1] = { port, index } end
  end
  for _, to in ipairs(modes) do
    for _, from in ipairs(modes) do list[#list + 1] = { to[1], from[1], to[2], from[2] } end
  end
  return list
end

local function check_straight(guide, tolerance, length)
  local s, modes = guide:s_matrix { tolerance = tolerance }, guide:modes(1)
  test.at_most(s.error_estimate, tolerance)
  for _, p in ipairs(pairs_of(s)) do
    local passes = p[1] ~= p[2] and p[3] == p[4]
    test.near(s(table.unpack(p)), passes and exp(-j * modes[p[3]].beta * length) or 0, s.error_estimate)
  end
end

local function check_lossless(s, tolerance)
  local power = {}
  for _, p in ipairs(pairs_of(s)) do
    local column = p[2] .. ":" .. p[4]
    power[column] = (power[column] or 0) + s(table.unpack(p)):abs() ^ 2
    test.near(s(table.unpack(p)), s(p[2], p[1], p[4], p[3]), tolerance, "reciprocity")
  end
  for _, sum in pairs(power) do test.near(sum, 1, tolerance, "power") end
end

-- A quarter circle from the left side to the top, which ends on both.
local RING = (shape.circle { radius = 1.07 } - shape.circle { radius = 0.93 }):translate(-1, 1)
local BEND = scene { objects = { { RING, dense } }, ports = { LEFT, TOP } }

test.case("a straight guide only delays its modes", function()
  for _, polarization in ipairs { "TM", "TE" } do
    check_straight(scene { polarization = polarization, objects = { { box(-1, 3, -0.4, 0.4), dense } } }, 1e-8, 2)
    local barely = onda.stack { air, { 0.5001, material { eps = 2 } }, air }
    check_straight(scene { polarization = polarization, background = barely }, 1e-7, 2)
  end
  local film = onda.stack { air, { 0.01, material { eps = -20 - j } }, air }
  check_straight(scene { polarization = "TE", background = film }, 1e-7, 2)
  check_straight(scene {
    objects = { { box(-0.1, 0.1, -2, 2), material { eps = 6 - j } } },
    ports = { onda.port { side = "top", at = 0.2 }, onda.port { side = "bottom", at = -0.5 } },
  }, 1e-8, 0.7)
end)

test.case("a port takes gain, and no mode that loss alone keeps from leaking", function()
  local pumped = material { eps = 6 + 0.2 * j, gain = true }
  check_straight(scene { objects = { { box(-1, 1, -0.1, 0.1), pumped } } }, 1e-5, 2)
  local wafer = onda.stack { air, { 0.15, material { eps = 5 - 0.01 * j } }, { 1, air }, dense }
  test.equal(#wafer:modes { wavelength = 1 }, 1)
  test.raises("leaks", scene, { background = wafer })
end)

test.case("plates conserve power on both sides of a cut-off, and at it", function()
  for i, excess in ipairs { 1e-4, 1e-8, 0, -1e-8 } do
    local plates = scene {
      wavelength = 1 / (1 + excess),
      polarization = i % 2 == 0 and "TM" or "TE",
      background = onda.stack { pec, { 1, air }, pec, y = 0.5 },
    }
    test.equal(#plates:modes(1), 1 + i % 2 + (excess > 0 and 1 or 0))
    check_straight(plates, 1e-7, 2)
    local post = { shape.circle { center = { 0, 0.13 }, radius = 0.15 }, material { eps = 3 } }
    check_lossless(plates:with { objects = { post } }:s_matrix { tolerance = 1e-7 }, 1e-7)
  end
end)

test.case("a filled guide that ends in a wall has a transmission line's reflection", function()
  local walls = box(-2, 2, -2, 2) - box(-3, 0.5, -0.4, 0.4)
  local shorted = scene {
    objects = { { walls, pec }, { box(0, 0.5, -0.4, 0.4), material { eps = 2 } } },
    ports = { onda.port { side = "left", at = 0 } },
  }
  local empty, filled = pi * math.sqrt(4 - 0.8 ^ -2), pi * math.sqrt(8 - 0.8 ^ -2)
  local impedance = j * empty / filled * math.tan(0.5 * filled)
  test.near(shorted:s_matrix { tolerance = 1e-9 }(1, 1), (impedance - 1) / (impedance + 1), 1e-9)
end)

test.case("a tee between walls is lossless and symmetric", function()
  local walls = box(-2, 2, -2, -0.4) | box(-2, -0.3, 0.3, 2) | box(0.3, 2, 0.3, 2)
  local s = scene { polarization = "TE", objects = { { walls, pec } }, ports = { LEFT, RIGHT, TOP } }:s_matrix()
  check_lossless(s, 1e-6)
  test.near(s(3, 1), s(3, 2), 1e-6)
  test.contains(tostring(s), "3 ports and 6 modes")
end)

test.case("a bend radiates what it does not guide, and takes in plane waves reciprocally", function()
  for _, polarization in ipairs { "TM", "TE" } do
    local system <close> = BEND:with { polarization = polarization }:factorize { tolerance = 1e-6 }
    local driven, power = system:solve(source.mode { port = 1, amplitude = j }), 0
    for _, far in ipairs(driven:radiation(onda.math.linspace(pi / 2000, 2 * pi - pi / 2000, 2000))) do
      power = power + 2 * pi * far:abs() ^ 2 * (2 * pi / 2000)
    end
    test.at_least(power, 1e-3)
    test.near(power + driven:outgoing(1):abs() ^ 2 + driven:outgoing(2):abs() ^ 2, 1, 2e-6)
    for _, angle in ipairs { 0.3, 4.4 } do
      local taken = system:solve(source.plane_wave { angle = angle + pi }):outgoing(1)
      test.near(driven:radiation(angle), j * taken * 2 * j * (1 - j) / (4 * pi * math.sqrt(2)), 1e-6)
    end
  end
end)

test.case("on a stack, ports change no source's field", function()
  local bump = scene {
    polarization = "TE",
    background = onda.stack { air, { 0.2, dense }, material { n = 1.45 } },
    objects = { { shape.circle { center = { 0.2, 0.3 }, radius = 0.2 }, material { eps = 5 } } },
  }
  local dipole = source.dipole { position = { -0.3, -0.1 }, angle = 1, amplitude = 2 * j }
  local waves = { source.plane_wave { angle = -pi / 2 }, source.beam { angle = 0.9, waist = 0.6 } }
  for _, light in ipairs { waves, dipole } do
    local with, without = bump:with { source = light }:solve(), bump:with { source = light, ports = false }:solve()
    for i = 1, 10 do
      local x, y = math.sin(i * i), math.sin(3 * i)
      test.near(with.total(x, y), without.total(x, y), 3e-6)
      test.near(with.scattered(x, y), without.scattered(x, y), 3e-6)
    end
    if light == dipole then
      test.near(with:emission(), without:emission(), 1e-5)
      test.near(with:far_field(-2), without:far_field(-2), 1e-6)
      test.near(with:radiation(pi / 2), without:radiation(pi / 2), 1e-6)
    end
  end
end)

test.case("a line source feeds a mode by that mode's own field", function()
  local driven = BEND:with { source = source.mode { port = 2 } }:solve()
  for _, at in ipairs { { -0.29, 0.29 }, { 0.3, 0.9 } } do
    local fed = BEND:with { source = source.line { position = at } }:solve():outgoing(2)
    test.near(fed, driven.total(at[1], at[2]) / (2 * j), 1e-6)
  end
end)

test.case("a beam on guides that are objects does not depend on the domain", function()
  local guide = { box(-5, 0.2, -0.1, 0.1) | box(0, 0.2, -5, 0), dense }
  local ports = { onda.port { side = "left", at = 0 }, onda.port { side = "bottom", at = 0 } }
  local small = scene { objects = { guide }, ports = ports, source = source.beam { angle = -0.7, waist = 0.4 } }
  local large = small:with { domain = box(-1.7, 1.2, -1.4, 1.6) }
  local a, b = small:solve { tolerance = 1e-5 }, large:solve { tolerance = 1e-5 }
  test.near(a:outgoing(2), b:outgoing(2), 1e-5)
  test.near(a.total(-0.9, -0.9), b.total(-0.9, -0.9), 2e-5)
end)

local TWINS = { { box(-2, 2, 1.9, 2.1) | box(-2, 2, -2.1, -1.9), dense } }

local function twins(upper, lower)
  local ports = {}
  for i, side in ipairs { "left", "right", "left", "right" } do
    ports[i] = onda.port { side = side, span = i < 3 and upper or lower }
  end
  return scene { objects = TWINS, domain = box(-1, 1, -3, 3), ports = ports }
end

test.case("spans pick guides, and print as a table", function()
  local guides = twins({ 0, 3 }, { -3, 0 })
  local s = guides:s_matrix()
  test.near(s(4, 3), exp(-2 * j * guides:modes(3)[1].beta), 1e-6)
  test.near(s(4, 1), 0, 1e-6)
  local row = tostring(s):match "to 2 [^\n]*"
  test.near(tonumber(row:match "0.000 dB *(%S+)°"), math.deg(s(2, 1):arg()), 0.006)
  test.equal(select(2, row:gsub("< %-1%d%d dB", "")), 3)
  test.contains(tostring(s:plot()), "S-matrix")
  test.raises("no port 5", s, 5, 1)
  test.raises("port 2 has no mode 2", s, 1, 2, 1, 2)
end)

test.case("a given degree, mesh or PML keeps the estimate honest", function()
  local exact = BEND:s_matrix { tolerance = 1e-8 }(2, 1)
  local wide = BEND:with { domain = box(-1, 1.5, -1.5, 1) }
  local weak = wide:with { pml = onda.pml { thickness = 1, sigma = 6 } }
  local fixed = { degree = 10 }
  for _, s in ipairs { wide:s_matrix(fixed), wide:s_matrix { mesh = wide:mesh() }, weak:s_matrix(fixed) } do
    test.near(s(2, 1), exact, s.error_estimate)
    test.at_most(s.error_estimate, 0.2)
  end
end)

test.case("faults are named", function()
  local guide = { box(-2, 2, -0.1, 0.1), dense }
  local function raises(words, options) test.raises(words, scene, options) end
  raises("port 1 has no guide", {})
  raises("port 2 has no guide", { objects = { guide }, ports = { LEFT, TOP, RIGHT } })
  raises("below cut-off", { background = onda.stack { pec, { 0.4, air }, pec } })
  raises("leaks", { background = onda.stack { air, { 0.2, dense }, { 1, air }, dense } })
  raises("at a slant, 5.73 degrees", { objects = { { guide[1]:rotate(0.1), dense } } })
  local upper = onda.port { side = "left", span = { 0, 1 } }
  raises("ports 1 and 2 overlap", { objects = { guide }, ports = { LEFT, upper } })
  raises("misses the left side", { objects = { guide }, ports = { onda.port { side = "left", span = { 2, 3 } } } })
  raises("crosses the right side", { objects = { guide }, ports = { LEFT } })
  raises("lies outside", { objects = { guide, { box(-2, 2, 1, 2), pec } } })
  raises("only 1 propagates", { objects = { guide }, ports = { LEFT, onda.port { side = "right", modes = 2 } } })
  raises("must be constant", { objects = { { guide[1], material { eps = function() return 4 end } } } })
  raises("need a 'domain'", { objects = { guide }, domain = false })
  raises("not both", { objects = { guide }, period = 2 })
  raises("no port 3", { objects = { guide }, source = source.mode { port = 3 } })
  raises("inside the 'domain'", { objects = { guide }, source = source.line { position = { 3, 1 } } })
  local gap = { { box(-2, 2, -2, 2), material { eps = -2 } }, { box(-2, 2, 0, 0.01), dense } }
  raises("backward wave", { polarization = "TE", objects = gap })
  local substrate = { box(-2, 2, -2, -0.1), material { n = 1.4 } }
  raises("would come through", { objects = { guide, substrate }, source = source.plane_wave { angle = 1 } })
  test.raises("no 'ports'", EMPTY.with, EMPTY, { source = source.mode { port = 1 } })
  test.raises("no 'ports'", EMPTY.s_matrix, EMPTY)
  local narrow = twins({ 1.5, 3 }, { -3, 0 })
  test.raises("cuts its mode off at y = 1.5", narrow.s_matrix, narrow)
  local driven = BEND:with { source = source.mode { port = 1 } }:solve { tolerance = 1e-2 }
  test.raises("no 'ports'", driven.cross_sections, driven)
  test.raises("outside the domain", driven.total, 100, 0)
end)
