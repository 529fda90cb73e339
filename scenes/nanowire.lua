-- The plasmon resonance of a gold nanowire in water: its spectrum beside the exact series, and |E| at the peak.
-- Lengths are nanometres. Writes nanowire.png and nanowire.pdf.
--
--   onda scenes/nanowire.lua             takes gold from a Drude model
--   onda scenes/nanowire.lua Au.yml      takes it from a refractiveindex.info file
local shape, plot = onda.shape, onda.plot

local RADIUS, RANGE, WATER = 30, { 420, 600 }, 1.33 ^ 2
local EV = 2 * math.pi / 1239.84 -- as a wavenumber

-- The model has no interband absorption, so its peak is sharper than that of real gold.
local gold = arg[1] and onda.material.load(arg[1], { unit = "nm" })
  or onda.material.drude { eps_inf = 9.5, plasma = 8.95 * EV, damping = 0.069 * EV }

local scene = onda.scene {
  polarization = "TE", -- the electric field lies across the wire
  background = onda.material { eps = WATER },
  domain = shape.rectangle { size = { 6 * RADIUS, 6 * RADIUS } },
  objects = { { shape.circle { radius = RADIUS }, gold } },
  source = onda.source.plane_wave { angle = 0 },
}
local spectrum = scene:spectrum {
  wavelength = RANGE, tolerance = 1e-5, measure = function(solution) return solution:cross_sections() end,
}

local function exact(wavelength)
  return onda.exact.cylinder {
    wavelength = wavelength,
    polarization = "TE",
    background = { eps = WATER },
    layers = { { radius = RADIUS, material = gold } },
  }:cross_sections()
end

local KINDS = {
  { "extinction", label = "Extinction", color = "blue", marker = "circle" },
  { "scattering", label = "Scattering", color = "red", marker = "square" },
  { "absorption", label = "Absorption", color = "green", marker = "triangle" },
}
local dense, sparse = onda.math.linspace(RANGE[1], RANGE[2], 361), onda.math.linspace(RANGE[1], RANGE[2], 37)
local curves = { xlabel = "Wavelength in vacuum (nm)", ylabel = "Cross section (nm)", title = "Markers: exact series" }
local worst = 0
for _, kind in ipairs(KINDS) do
  local line = { x = dense, y = {}, color = kind.color, dash = "solid" }
  local points = { x = sparse, y = {}, color = kind.color, dash = "none", marker = kind.marker, label = kind.label }
  for i, wavelength in ipairs(dense) do
    line.y[i] = spectrum(wavelength)[kind[1]]
    worst = math.max(worst, math.abs(line.y[i] - exact(wavelength)[kind[1]]))
  end
  for i, wavelength in ipairs(sparse) do points.y[i] = exact(wavelength)[kind[1]] end
  table.move({ line, points }, 1, 2, #curves + 1, curves)
end

local peak
for _, other in ipairs(spectrum:peaks { of = "extinction" }) do
  if not peak or other.value > peak.value then peak = other end
end
print(("extinction peaks at %.1f nm, at %.1f nm, and is %.1f nm wide"):format(peak.wavelength, peak.value, peak.width))
print(("from %d solves, no cross section is off by more than %.1e of that"):format(spectrum.solves,
  worst / peak.value))

local near_field = scene:with({ wavelength = peak.wavelength }):solve().e:plot {
  unit = "nm", title = ("$\\lambda = %.0f$ nm"):format(peak.wavelength),
}
local figure = plot.grid { { plot.lines(curves), near_field } }
figure:save("nanowire.png", { width = "183mm" }):save("nanowire.pdf", { width = "183mm" })
print "wrote nanowire.png and nanowire.pdf"
