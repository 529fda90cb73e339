-- Lesson 9: a substrate, and a source inside an object. Lengths are micrometres.
local shape, material, source = onda.shape, onda.material, onda.source

-- A stack lists its media from the top down. The first and last fill half-spaces.
local air, nitride, glass = material { n = 1 }, material { n = 2 }, material { n = 1.45 }
local coated = onda.stack { air, { 0.3, nitride }, glass }

-- Objects lie on top of the stack, and may cut into it. Light with a negative angle comes from above.
local scene = onda.scene {
  wavelength = 0.85,
  background = coated,
  objects = { { shape.rectangle { x = { -0.2, 0.2 }, y = { 0, 0.25 } }, material { n = 3.5 } } },
  source = source.plane_wave { angle = math.rad(-60) },
  domain = shape.rectangle { x = { -2, 2 }, y = { -1.5, 1.5 } },
}
local lit = scene:solve()

-- The film guides waves, so some of what the specular waves lose never reaches the far field.
local widths = lit:cross_sections()
print(("scattered %.6f + guided %.6f = extinction %.6f"):format(widths.scattering, widths.guided, widths.extinction))

-- A line source or a dipole may lie in any lossless medium. Its emission is the Purcell factor.
local glowing = scene:with { source = source.line { position = { 0, 0.12 } } }:solve()
print(("in the bar, a line source gives off %.4f times its power in bulk"):format(glowing:emission()))

-- radiation is the far field of the source and its echoes. Power goes as n |F|^2.
local angles, power = onda.math.linspace(0, 2 * math.pi, 721), {}
for i, far in ipairs(glowing:radiation(angles)) do power[i] = (angles[i] > math.pi and 1.45 or 1) * far:abs() ^ 2 end

onda.plot.grid {
  { lit.scattered:plot(), onda.plot.polar { { angle = angles, r = power }, ylabel = "$n|F|^2$" } },
}:save("substrates.png", { width = "183mm" })
