-- Lesson 5: beams, line sources, a graded material, and power.
local shape, source = onda.shape, onda.source

-- A permittivity may be a function of position. This is Luneburg's lens.
local disc = shape.circle { radius = 1 }
local luneburg = onda.material { eps = function(x, y) return 2 - x * x - y * y end }

local function solve(illumination)
  local scene = onda.scene {
    wavelength = 0.4,
    objects = { { disc, luneburg } },
    source = illumination, -- a list of sources would be summed
    domain = shape.rectangle { size = { 5, 3.5 } }, -- where the field is wanted; the absorbing layer lies outside
  }
  return scene:solve { tolerance = 1e-6 }
end

-- The lens brings a beam to a focus on its far side, and turns a line source near its rim into a beam.
local focused = solve(source.beam { focus = { -1, 0 }, angle = 0, waist = 0.8 })
local collimated = solve(source.line { position = { -1.05, 0 } })

-- flux is the net power out of a shape. What the source gives must leave, since the lens has no loss.
local given = collimated:flux(shape.circle { center = { -1.05, 0 }, radius = 0.03 })
local leaving = collimated:flux(shape.circle { radius = 1.5 })
print(("power from the source %.6g, and out of the scene %.6g"):format(given, leaving))

onda.plot.grid {
  { focused.total:plot { part = "intensity" }, collimated.total:plot() },
}:save("sources_and_lenses.png", { width = "183mm" })
