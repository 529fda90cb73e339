-- A directional coupler, from a GDSII layout to a Touchstone file. Lengths are micrometres.
-- Writes coupler.s4p, coupler.png, and the solution at 1.55 as coupler.h5.
--
--   onda scenes/coupler.lua [LAYOUT]
--
-- The layout has its guides on layer 1/0, and on layer 99/0 the rectangle to simulate. Two guides leave on each side.
local shape, material, port = onda.shape, onda.material, onda.port

local layout = arg[1] or arg[0]:match "^(.-)[^/]*$" .. "coupler.gds"
local guides = shape.load(layout, { layer = { 1, 0 }, unit = "um", smooth = 0.002 })
local domain = shape.load(layout, { layer = { 99, 0 }, unit = "um" })

local height = domain:bounds().y
local middle = (height[1] + height[2]) / 2
local upper, lower = { middle, height[2] }, { height[1], middle }
local scene = onda.scene {
  background = material { n = 1.44 },
  objects = { { guides, material { n = 2.85 } } },
  domain = domain,
  ports = {
    port { side = "left", span = upper }, -- in
    port { side = "right", span = upper }, -- through
    port { side = "right", span = lower }, -- cross
    port { side = "left", span = lower }, -- isolated
  },
}

local spectrum = scene:spectrum { wavelength = { 1.5, 1.6 }, tolerance = 1e-3 }
spectrum:save("coupler.s4p", { unit = "um" })

local wavelengths, through, cross = onda.math.linspace(1.5, 1.6, 101), {}, {}
for i, wavelength in ipairs(wavelengths) do
  local s = spectrum(wavelength)
  through[i], cross[i] = s(2, 1):abs() ^ 2, s(3, 1):abs() ^ 2
end
print(("%d solves; at 1.55, %.3f goes through and %.3f crosses"):format(spectrum.solves, through[51], cross[51]))

scene:with { wavelength = 1.55, source = onda.source.mode { port = 1 } }:solve { tolerance = 1e-4 }:save "coupler.h5"

-- Another figure needs only that file, and no solve.
onda.plot.grid {
  { onda.load("coupler.h5").total:plot { xlabel = "$x$ (µm)", ylabel = "$y$ (µm)" } },
  {
    onda.plot.lines {
      { x = wavelengths, y = through, label = "Through, $S_{21}$" },
      { x = wavelengths, y = cross, label = "Cross, $S_{31}$" },
      xlabel = "Wavelength (µm)", ylabel = "Power", yrange = { 0, 1 }, aspect = 0.3,
    },
  },
}:save("coupler.png", { width = "140mm" })
print "wrote coupler.s4p, coupler.h5 and coupler.png"
