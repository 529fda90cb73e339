-- Lesson 16: scattering in three dimensions. The part of each shape with x ≥ 0 is turned about the y axis, which
-- becomes z. So a disc becomes a ball, an ellipse a spheroid, and a rectangle a cylinder.
local gold = onda.material { eps = -9.5 - 1.2 * onda.j }
local ball = onda.revolution {
  wavelength = 600,
  objects = { { onda.shape.circle { radius = 50 }, gold } },
  source = onda.source.plane_wave { theta = 0, polarization = "p" }, -- along z, with E along x
}

local solution = ball:solve { tolerance = 1e-4 }
local exact = onda.exact.sphere { wavelength = 600, layers = { { radius = 50, material = gold } } }
print(("extinction %.1f, and by Mie's series %.1f"):format(solution:cross_sections().extinction,
  exact:cross_sections().extinction))

-- The field has three Cartesian components, at any point of space.
local ex = solution.e(51, 0, 0)
print(("beside the ball, |E_x| is %.4f"):format(ex:abs()))

-- A plot shows the plane through the axis at the azimuth phi.
solution.e:plot { phi = 0, xlabel = "$x$ (nm)", ylabel = "$z$ (nm)" }:save("ball.png", { dpi = 150 })

-- A dipole on the axis gives off more than it would alone, and the metal takes a part of that.
local emitter = ball:with { source = onda.source.dipole { z = 65, orientation = "z" } }:solve { tolerance = 1e-3 }
print(("Purcell factor %.2f, of which %.2f is radiated"):format(emitter:emission(), emitter:powers().radiated))
