-- The spectrum of an S-matrix, and its Touchstone file.
local class = require "onda.schema.class"
local test = require "harness"

local shape, material, air, abs = onda.shape, onda.material, onda.material {}, onda.math.abs

---@param text string of a Touchstone file
---@return number[][] # the numbers of each line of data
local function touchstone_lines(text)
  local lines = {}
  for line in text:gmatch "\n( *[-%d][^\n]*)" do
    lines[#lines + 1] = {}
    for word in line:gmatch "%S+" do table.insert(lines[#lines], tonumber(word)) end
  end
  return lines
end

local duct = onda.scene {
  background = onda.stack { material.pec, { 1, air }, material.pec, y = 0.5 },
  objects = { { shape.circle { center = { 0.1, 0.2 }, radius = 0.15 }, material { eps = 3 } } },
  domain = shape.rectangle { x = { -1, 1 }, y = { -0.6, 0.6 } },
  ports = { onda.port { side = "left" }, onda.port { side = "right" } },
}

test.case("an S-matrix's spectrum gains a mode at its cut-off, and its Touchstone goes by rows", function()
  local spectrum = duct:spectrum { wavelength = { 0.95, 1.1 } }
  for _, wavelength in ipairs { 0.97, 0.9999, 1.0001, 1.06 } do
    local solved, fitted = duct:with({ wavelength = wavelength }):s_matrix(), spectrum(wavelength)
    local modes = wavelength < 1 and 2 or 1
    test.equal(fitted.modes[2], modes)
    for to = 1, 2 do
      for mode = 1, modes do test.near(fitted(to, 1, mode, 1), solved(to, 1, mode, 1), 1e-4) end
    end
  end
  test.at_most(spectrum.solves, 45)
  test.contains(tostring(spectrum:plot {}), "plot")

  local path = test.temporary ".s4p"
  local lines = touchstone_lines(test.read(spectrum:save(path, { unit = "mm", wavelengths = { 0.97, 1.06 } }) and path))
  test.equal(#lines, 8)
  test.close(lines[1][1], 299792458 / 1.06e-3, 1e-14)
  test.equal(onda.complex(lines[1][4], lines[1][5]), onda.complex(0)) -- cut off
  test.equal(onda.complex(lines[7][3], lines[7][4]), spectrum(0.97)(2, 1, 1, 2))
  test.raises("must end in .s4p", spectrum.save, spectrum, "duct.s2p", { unit = "mm" })
  test.raises("'unit'", spectrum.save, spectrum, path)
end)

-- Reciprocity makes S12 and S21 equal in any scene, so only made-up entries show their order.
test.case("a two-port's Touchstone goes by columns", function()
  local spectrum, path = duct:spectrum { wavelength = { 1.4, 1.41 }, tolerance = 0.01 }, test.temporary ".s2p"
  local state = class.named("spectrum"):state(spectrum)
  local reverse, reflected = state.columns.s_1_2, state.columns.s_1_1
  reverse.place = reflected.place
  local s = spectrum(1.4)
  local line = touchstone_lines(test.read(spectrum:save(path, { unit = "um", wavelengths = { 1.4 } }) and path))[1]
  for i, z in ipairs { s(1, 1), s(2, 1), s(1, 2), s(2, 2) } do
    test.equal(onda.complex(line[2 * i], line[2 * i + 1]), z)
  end
  test.at_least(abs(s(2, 1) - s(1, 2)), 0.1)
end)
