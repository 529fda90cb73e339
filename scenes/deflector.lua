-- Designs a grating of silicon bars on glass that bends over 90% of a beam by 60 degrees, into one order.
-- Lengths are micrometres. Writes deflector.png and deflector.pdf.
local shape, material, plot = onda.shape, onda.material, onda.plot

local WAVELENGTH, DEFLECTION, BARS = 1.05, math.rad(60), 3
local PERIOD = WAVELENGTH / math.sin(DEFLECTION)
local PITCH, LEAST = PERIOD / BARS, 0.03 -- no bar or gap is narrower than that

local silicon, glass = material { n = 3.55 }, material { n = 1.45 }

-- p[1] is the height. Each bar then has a width, and a place in the room that its own third of the period leaves.
local function grating(p)
  local bars = {}
  for i = 1, BARS do
    local width, place = p[2 * i], p[2 * i + 1]
    local left = (i - 1) * PITCH + place * (PITCH - LEAST - width)
    bars[i] = shape.rectangle { x = { left, left + width }, y = { 0, p[1] } }
  end
  return onda.scene {
    wavelength = WAVELENGTH,
    polarization = "TE", -- the electric field lies across the bars
    period = PERIOD,
    background = onda.stack { material { n = 1 }, glass },
    objects = { { shape.union(bars), silicon } },
    source = onda.source.plane_wave { angle = math.pi / 2 }, -- up from the glass
  }
end

local function efficiency(solution) return solution:orders().transmitted[1].efficiency end

local start, lower, upper = { 0.6 }, { 0.2 }, { 0.9 }
for i = 1, BARS do
  table.move({ 0.02 + 0.06 * i, 0.5 }, 1, 2, 2 * i, start)
  table.move({ LEAST, 0 }, 1, 2, 2 * i, lower)
  table.move({ PITCH - LEAST, 1 }, 1, 2, 2 * i, upper)
end
local best = onda.optimize {
  parameters = start, lower = lower, upper = upper, scene = grating, objective = efficiency,
  maximize = true, iterations = 60, tolerance = 1e-4,
}
print(best)

local solution = grating(best.parameters):solve { tolerance = 1e-7 }
print(("order 1 takes %.6f of the light, from %.6f at the start"):format(efficiency(solution), best.history[1]))
print(("the bars are %.4f high, and %.4f, %.4f and %.4f wide"):format(best.parameters[1], best.parameters[2],
  best.parameters[4], best.parameters[6]))

local figure = plot.grid { {
  best:plot { ylabel = "Efficiency of order 1" },
  solution.total:plot { periods = 3, xlabel = "$x$ (µm)", ylabel = "$y$ (µm)" },
} }
figure:save("deflector.png", { width = "183mm" }):save("deflector.pdf", { width = "183mm" })
print "wrote deflector.png and deflector.pdf"
