-- Lesson 1: a plane wave meets a glass rod.
-- Run it with `onda 01_first_scene.lua`. With `onda -i 01_first_scene.lua` you keep its variables at a prompt.
local shape, material = onda.shape, onda.material

-- Lengths are in any one unit. Each object is a shape and a material.
local scene = onda.scene {
  wavelength = 0.5,
  objects = { { shape.circle { radius = 1 }, material { n = 1.5 } } },
  source = onda.source.plane_wave { angle = 0 }, -- it travels toward +x
}

-- The mesh, the polynomial degrees and the absorbing layer all follow from the tolerance.
local solution = scene:solve { tolerance = 1e-9 }
print(solution)

-- A field is a function of position, with complex values. The time factor is exp(+jωt).
local focus = solution.total(1.1, 0)
print(("behind the rod, |E| = %.8f"):format(focus:abs()))
print(("the backscattering width is %.8f"):format(solution:rcs(math.pi)))

solution.total:plot { part = "abs" }:save "first_scene.png"
