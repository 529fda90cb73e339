-- The plasmon resonance of a gold nanowire in water: its spectrum beside the exact series, and |E| at the peak.
-- Lengths are nanometres. Writes nanowire.png and nanowire.pdf.
--
--   onda scenes/nanowire.lua             takes gold from a Drude model
--   onda scenes/nanowire.lua Au.yml      takes it from a refractiveindex.info file
local shape, plot = onda.shape, onda.plot

local RADIUS, WATER = 30, 1.33 ^ 2
local measured = arg[1] and onda.material.load(arg[1], { unit = "nm" })

-- The model has no interband absorption, so its peak is sharper than that of real gold.
local function gold(wavelength)
  if measured then return measured:index(wavelength) ^ 2 end
  local energy, plasma, damping = 1239.84 / wavelength, 8.95, 0.069 -- electronvolts
  return 9.5 - plasma ^ 2 / (energy * (energy - onda.j * damping))
end

local function solve(wavelength)
  return onda.scene {
    wavelength = wavelength,
    polarization = "TE", -- the electric field lies across the wire
    background = onda.material { eps = WATER },
    domain = shape.rectangle { size = { 6 * RADIUS, 6 * RADIUS } },
    objects = { { shape.circle { radius = RADIUS }, onda.material { eps = gold(wavelength) } } },
    source = onda.source.plane_wave { angle = 0 },
  }:solve { tolerance = 1e-6 }
end

local function exact(wavelength)
  return onda.exact.cylinder {
    wavelength = wavelength,
    polarization = "TE",
    background = { eps = WATER },
    layers = { { radius = RADIUS, eps = gold(wavelength) } },
  }:cross_sections()
end

local KINDS = {
  { "extinction", label = "Extinction", color = "blue", marker = "circle" },
  { "scattering", label = "Scattering", color = "red", marker = "square" },
  { "absorption", label = "Absorption", color = "green", marker = "triangle" },
}
local sparse, dense = onda.math.linspace(420, 600, 37), onda.math.linspace(420, 600, 361)
local computed, series, peak, worst = {}, {}, 1, 0
for i, wavelength in ipairs(dense) do series[i] = exact(wavelength) end
for i, wavelength in ipairs(sparse) do
  local solution <close> = solve(wavelength)
  local expected = exact(wavelength)
  computed[i] = solution:cross_sections()
  if computed[i].extinction > computed[peak].extinction then peak = i end
  for _, kind in ipairs(KINDS) do
    worst = math.max(worst, math.abs(computed[i][kind[1]] - expected[kind[1]]) / expected.extinction)
  end
end
print(("extinction peaks near %.0f nm, at %.1f nm"):format(sparse[peak], computed[peak].extinction))
print(("largest error of a cross section: %.1e of the extinction"):format(worst))

local spectrum = { xlabel = "Wavelength in vacuum (nm)", ylabel = "Cross section (nm)", title = "Lines: exact series" }
for _, kind in ipairs(KINDS) do
  local line = { x = dense, y = {}, color = kind.color, dash = "solid" }
  local points = { x = sparse, y = {}, color = kind.color, dash = "none", marker = kind.marker, label = kind.label }
  for i, sections in ipairs(series) do line.y[i] = sections[kind[1]] end
  for i, sections in ipairs(computed) do points.y[i] = sections[kind[1]] end
  table.insert(spectrum, line)
  table.insert(spectrum, points)
end

local near_field = solve(sparse[peak]).e:plot {
  xlabel = "$x$ (nm)", ylabel = "$y$ (nm)", title = ("$\\lambda = %.0f$ nm"):format(sparse[peak]),
}
local figure = plot.grid { { plot.lines(spectrum), near_field } }
figure:save("nanowire.png", { width = "183mm" }):save("nanowire.pdf", { width = "183mm" })
print "wrote nanowire.png and nanowire.pdf"
