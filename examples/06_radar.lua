-- Lesson 6: conductors, and many angles for the price of one factorisation.
local WAVELENGTH = 0.5
local dart = onda.shape.polygon { { 1, 0 }, { -1, 0.5 }, { -0.6, 0 }, { -1, -0.5 } }

-- This scene needs no source. The mesh is graded toward the corners, where the field is singular.
local scene = onda.scene { wavelength = WAVELENGTH, objects = { { dart, onda.material.pec } } }
local system <close> = scene:factorize { tolerance = 1e-4 }

-- The monostatic cross section: each angle points toward the radar.
local angles = onda.math.linspace(0, 2 * math.pi, 361)
local monostatic = system:monostatic_rcs(angles)

-- The factors also serve any one source. This wave comes from a radar on the +x axis.
local head_on = system:solve(onda.source.plane_wave { angle = math.pi })
print(("head on: %.4f from the sweep, and %.4f from this solve"):format(monostatic[1], head_on:rcs(0)))

-- In two dimensions a cross section is a length. Decibels need a ratio, so it is divided by the wavelength.
local relative = {}
for i, width in ipairs(monostatic) do relative[i] = width / WAVELENGTH end
local pattern = onda.plot.polar { { angle = angles, r = relative }, scale = "db", ylabel = [[RCS$/\lambda$ (dB)]] }
onda.plot.grid { { head_on.scattered:plot(), pattern } }:save("radar.png", { width = "160mm" })
