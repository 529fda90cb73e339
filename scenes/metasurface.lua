-- The library of a metasurface: the phase and the transmission of titania posts on glass, against their width.
-- Lengths are nanometres. Writes metasurface.png and metasurface.pdf.
local shape, material, plot = onda.shape, onda.material, onda.plot

local WAVELENGTH, PERIOD, HEIGHT = 633, 250, 600
local titania = material { n = 2.4 }

-- The period is below the wavelength in glass, so only order 0 travels.
local function solve(width, polarization)
  return onda.scene {
    wavelength = WAVELENGTH,
    polarization = polarization,
    period = PERIOD,
    background = onda.stack { material { n = 1 }, material { n = 1.46 } },
    objects = { { shape.rectangle { x = { -width / 2, width / 2 }, y = { 0, HEIGHT } }, titania } },
    source = onda.source.plane_wave { angle = math.pi / 2 }, -- from the glass
  }:solve { tolerance = 1e-4 }
end

local widths = onda.math.linspace(10, 240, 116)
local delay = { xlabel = "Width (nm)", ylabel = "Phase delay / $2\\pi$" }
local transmission = { xlabel = "Width (nm)", ylabel = "Transmittance", yrange = { 0, 1.02 }, legend = false }
for i, polarization in ipairs { "Ez", "Hz" } do
  local label = polarization == "Ez" and "$E$ along the posts" or "$E$ across them"
  delay[i], transmission[i] = { x = widths, y = {}, label = label }, { x = widths, y = {} }
  local before, turns = 1, 0 -- the amplitude multiplies exp(-jky), so without posts its phase is 0
  for n, width in ipairs(widths) do
    local solution <close> = solve(width, polarization)
    local order = solution:orders().transmitted[0]
    turns, before = turns - (order.amplitude / before):arg() / (2 * math.pi), order.amplitude
    delay[i].y[n], transmission[i].y[n] = turns, order.efficiency
  end
  print(("%s: the delay spans %.3f turns, and the transmittance is at least %.3f"):format(
    polarization, turns - delay[i].y[1], math.min(table.unpack(transmission[i].y))))
end

-- The field in posts 110 nm wide.
local near_field = solve(110, "Ez").total:plot {
  periods = 5, window = { y = { -500, 1100 } }, xlabel = "$x$ (nm)", ylabel = "$y$ (nm)",
}
local figure = plot.grid { { plot.lines(delay), plot.lines(transmission), near_field } }
figure:save("metasurface.png", { width = "183mm" }):save("metasurface.pdf", { width = "183mm" })
print "wrote metasurface.png and metasurface.pdf"
