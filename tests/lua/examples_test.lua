-- Runs each lesson of the tutorial, and checks the numbers that it prints and the files that it writes.
local test = require "harness"

---Defines a case for a lesson.
---@param name string
---@param files string[] which it writes
---@param check fun(...: number) takes the numbers that it prints, in order
local function lesson(name, files, check)
  test.case(name, function()
    local numbers = {}
    ---@param line any
    local function collect(line)
      if type(line) ~= "string" then return end
      for number in line:gmatch "%-?%d[%d.]*e?[-+]?%d*" do numbers[#numbers + 1] = tonumber(number) end
    end
    local environment = setmetatable({ print = collect, arg = {} }, { __index = _G })
    assert(loadfile(("%s/examples/%s.lua"):format(test.root, name), "t", environment))()
    for _, file in ipairs(files) do
      test.at_least(#test.read(file), 1000, file)
      os.remove(file)
    end
    check(table.unpack(numbers))
  end)
end

lesson("01_first_scene", { "first_scene.png" }, function(magnitude, width)
  local exact = onda.exact.cylinder { wavelength = 0.5, layers = { { radius = 1, eps = 2.25 } } }
  test.near(magnitude, exact.total(1.1, 0):abs(), 2e-8)
  test.near(width, exact:rcs(math.pi), 2e-8)
end)

lesson("02_shapes", { "shapes.png" }, function(lens, ring, area, exact_area)
  test.near(lens, -0.2, 0.005)
  test.near(ring, 0.7, 0.005)
  test.near(area, exact_area, 2e-12)
end)

lesson("03_accuracy", {}, function(...)
  local numbers = { ... }
  for row = 0, 2 do
    local tolerance, estimate, true_error = table.unpack(numbers, 4 * row + 1)
    test.at_most(estimate, tolerance, "estimate")
    test.at_most(true_error, tolerance, "true error")
  end
end)

-- A thin ellipse of aspect 6 resonates where eps = -6 eps_water, at 618 nm; its size shifts that to the red.
lesson("04_gold_spectrum", { "gold_spectrum.pdf" }, function(peak)
  test.at_least(peak, 618)
  test.at_most(peak, 750)
end)

lesson("05_sources_and_lenses", { "sources_and_lenses.png" }, function(given, leaving)
  test.close(leaving, given, 1e-4)
end)

lesson("06_radar", { "radar.png" }, function(swept, solved) test.near(swept, solved, 2e-4) end)

lesson("07_general_problems", { "general_problems.png" }, function(planar, radial, exact)
  test.close(planar, exact, 1e-8)
  test.close(radial, exact, 1e-9)
end)

lesson("08_figures", { "nanojet.pdf", "nanojet.png", "nanojet.npy", "nanojet.csv" }, function(peak)
  local exact, largest = onda.exact.cylinder { wavelength = 0.633, layers = { { radius = 1.5, eps = 1.46 ^ 2 } } }, 0
  for _, x in ipairs(onda.math.linspace(1.5, 2, 501)) do largest = math.max(largest, exact.total(x, 0):abs() ^ 2) end
  test.near(peak, largest, 0.006)
end)

lesson("09_substrates", { "substrates.png" }, function(scattered, guided, extinction)
  test.near(scattered + guided, extinction, 3e-6)
  test.at_least(guided, 0.1)
end)

lesson("10_gratings", { "gratings.png" }, function(efficiency, angle, reflected, transmitted)
  test.at_least(efficiency, 0.6)
  test.near(angle, -math.deg(math.acos(0.633 / (2 * 1.5))), 1e-3)
  test.near(reflected + transmitted, 1, 2e-6)
end)

lesson("12_resonances", { "resonances.png" }, function(wavelength, q, _, _, _, _, _, _, low, high, lowest)
  local exact = require("round_cavity").resonances({ { 1, 9 }, polarization = "TM" }, { 2, 2.1 }, 50, 4)[1]
  test.near(wavelength, 2 * math.pi / exact.re, 4e-6)
  test.near(q, exact.re / (2 * exact.im), 0.06)
  test.near(low, 2.025665449, 3e-6)
  test.near(high, 2.780427092, 3e-6)
  test.near(lowest, 9.639723844, 2e-8)
end)

lesson("13_spectra", { "spectrum.png", "spectrum.csv" }, function(solves, wavelength, between, peak, q, radius, swept)
  local function extinction(at, size)
    return onda.exact.cylinder({ wavelength = at, layers = { { radius = size, eps = 6 } } }):cross_sections().extinction
  end
  assert(os.remove "radii.csv")
  test.at_most(solves, 40)
  test.near(between, extinction(wavelength, 1), 1e-3)
  test.at_least(extinction(peak, 1) - extinction(peak * (1 - 2 / q), 1), 1)
  test.near(swept, extinction(1.5, radius), 1e-4)
end)

lesson("11_ports", { "ports.png" }, function(count, _, _, guided, radiated)
  test.equal(count, 2)
  test.near(guided + radiated, 1, 3e-6)
end)

lesson("14_design", { "design.png" }, function(start, slope, best, outer, _, _, _, other_outer)
  test.at_least(slope, 1)
  test.at_least(best, 2 * start)
  test.near(outer, other_outer, 2e-4) -- the scene is symmetric
end)

lesson("15_waveguide_modes", { "waveguide_mode.png" }, function(te, _, te_share, tm, _, tm_share, overlap, in_core)
  test.near(te, 2.44537908, 1e-4)
  test.near(tm, 1.77025952, 1e-4)
  test.at_least(te_share - tm_share, 0.9)
  test.near(overlap, 0, 1e-4)
  test.near(in_core, 0.78, 0.02)
end)

lesson("16_bodies_of_revolution", { "ball.png" }, function(extinction, exact, beside, purcell, radiated)
  local sphere = onda.exact.sphere { wavelength = 600, layers = { { 50, -9.5 - 1.2 * onda.j } } }
  test.close(extinction, exact, 1e-4)
  test.close(beside, sphere.e(51, 0, 0):abs(), 2e-4)
  test.at_most(radiated, purcell)
end)
