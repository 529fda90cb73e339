-- Two gold balls with a narrow gap, lit from the side with E along their axis: their spectrum, and the hot spot at its
-- peak. Lengths are nanometres. Writes gold_dimer.png and gold_dimer.pdf.
--
--   onda scenes/gold_dimer.lua             takes gold from a Drude model
--   onda scenes/gold_dimer.lua Au.yml      takes it from a refractiveindex.info file
local shape, plot = onda.shape, onda.plot

local RADIUS, GAP, RANGE = 40, 4, { 470, 750 }
local EV = 2 * math.pi / 1239.84 -- as a wavenumber

local gold = arg[1] and onda.material.load(arg[1], { unit = "nm" })
  or onda.material.drude { eps_inf = 9.5, plasma = 8.95 * EV, damping = 0.2 * EV }

local ball = shape.circle { radius = RADIUS, center = { 0, RADIUS + GAP / 2 } }
local dimer = onda.revolution {
  objects = { { ball | ball:rotate(math.pi), gold } },
  domain = shape.rectangle { size = { 4 * RADIUS, 5.5 * RADIUS } },
  source = onda.source.plane_wave { theta = math.pi / 2 },
}

local spectrum = dimer:spectrum {
  wavelength = RANGE, tolerance = 1e-2, probes = {},
  measure = function(solution) return solution:cross_sections() end,
}
local peak
for _, other in ipairs(spectrum:peaks { of = "extinction" }) do
  if not peak or other.value > peak.value then peak = other end
end

local solution = dimer:with({ wavelength = peak.wavelength }):solve { tolerance = 1e-3 }
print(("from %d solves, the extinction peaks at %.1f nm, at %.0f nm²"):format(spectrum.solves, peak.wavelength,
  peak.value))
print(("there |E| in the middle of the gap is %.1f times the wave's"):format(select(3, solution.e(0, 0, 0)):abs()))

local figure = plot.grid { {
  spectrum:plot { xlabel = "Wavelength in vacuum (nm)", ylabel = "Cross section (nm$^2$)" },
  solution.e:plot {
    scale = "log", range = { 0.5, 100 }, xlabel = "$x$ (nm)", ylabel = "$z$ (nm)",
    title = ("$\\lambda = %.0f$ nm"):format(peak.wavelength),
  },
} }
figure:save("gold_dimer.png", { width = "183mm" }):save("gold_dimer.pdf", { width = "183mm" })
print "wrote gold_dimer.png and gold_dimer.pdf"
