-- Lesson 10: a grating, its orders, and a sweep in angle. Lengths are micrometres.
local shape, material, source = onda.shape, onda.material, onda.source

-- With a period, the objects repeat along x. They may cross the cell's sides, or touch their copies as these teeth do.
local glass = material { n = 1.5 }
local scene = onda.scene {
  wavelength = 0.633,
  period = 2,
  background = onda.stack { material { n = 1 }, glass },
  objects = { { shape.polygon { { 0, 0 }, { 2, 0 }, { 2, 1.2 } }, glass } },
  source = source.plane_wave { angle = -math.pi / 2 }, -- straight down
}

-- Powers converge twice as fast as the field, so a loose tolerance serves.
local solution = scene:solve { tolerance = 1e-4 }
local blazed = solution:orders().transmitted[1]
print(("the first order takes %.5f, at %.3f degrees"):format(blazed.efficiency, math.deg(blazed.angle)))
print(("reflected %.6f + transmitted %.6f"):format(solution:reflectance(), solution:transmittance()))

-- A system keeps all that does not depend on the angle. An order that does not travel is nil.
local system <close> = scene:factorize { tolerance = 1e-3 }
local tilts, first, zeroth = onda.math.linspace(-30, 30, 31), {}, {}
for i, tilt in ipairs(tilts) do
  local orders = system:solve(source.plane_wave { angle = math.rad(tilt - 90) }):orders().transmitted
  first[i], zeroth[i] = orders[1].efficiency, orders[0].efficiency
end

onda.plot.grid { {
  solution.total:plot { periods = 3, xlabel = "$x$ (µm)", ylabel = "$y$ (µm)" },
  onda.plot.lines {
    { x = tilts, y = first, label = "$m = 1$" }, { x = tilts, y = zeroth, label = "$m = 0$" },
    xlabel = "Angle of incidence (degrees)", ylabel = "Efficiency",
  },
} }:save("gratings.png", { width = "183mm" })
