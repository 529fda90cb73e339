-- Lesson 11: waveguides, ports and S-parameters. Lengths are micrometres.
local shape, material = onda.shape, onda.material
local silicon, oxide = material { n = 2.85 }, material { n = 1.44 }

-- A guide crosses the domain's sides at right angles, and goes on straight for ever. This one has three holes.
local guide = shape.rectangle { x = { -3, 3 }, y = { -0.25, 0.25 } }
for x = -0.4, 0.4, 0.4 do guide = guide - shape.circle { center = { x, 0.03 }, radius = 0.1 } end

local scene = onda.scene {
  wavelength = 1.55,
  background = oxide,
  objects = { { guide, silicon } },
  domain = shape.rectangle { x = { -2.5, 2.5 }, y = { -1.2, 1.2 } },
  ports = { onda.port { side = "left" }, onda.port { side = "right" } },
}

-- Each port has all the modes that its guide carries: here an even one and an odd one.
local modes = scene:modes(1)
print(("%d modes, with n_eff = %.6f and %.6f"):format(#modes, modes[1].n_eff.re, modes[2].n_eff.re))

-- The whole S-matrix takes one factorisation. s(to, from, to_mode, from_mode) is an amplitude.
local s = scene:s_matrix { tolerance = 1e-6 }
print(s)
local guided = 0
for port = 1, 2 do
  for mode = 1, 2 do guided = guided + s(port, 1, mode, 1):abs() ^ 2 end
end

-- To see the field, send a mode in. What does not leave by a port is radiated, as k |F|^2 in each radian.
local driven = scene:with { source = onda.source.mode { port = 1 } }
local solution, radiated = driven:solve(), 0
for _, far in ipairs(solution:radiation(onda.math.linspace(math.rad(1), math.rad(360), 360))) do
  radiated = radiated + 2 * math.pi * 1.44 / 1.55 * far:abs() ^ 2 * math.rad(1)
end
print(("guided %.6f + radiated %.6f"):format(guided, radiated))

onda.plot.grid { { driven:plot(), solution.total:plot() }, { modes[2]:plot(), s:plot() } }
  :save("ports.png", { width = "183mm" })
