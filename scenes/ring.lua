-- An add-drop filter: a silicon ring between two guides. Its spectrum, and its S-matrix and field at a resonance.
-- Lengths are micrometres. Writes ring.png and ring.pdf.
local shape, material, port = onda.shape, onda.material, onda.port

local RADIUS, WIDTH, GAP, HALF = 5, 0.3, 0.2, 7

local function bus(y) return shape.rectangle { center = { 0, y }, size = { 2 * HALF, WIDTH } } end

local ring = shape.circle { radius = RADIUS + WIDTH / 2 } - shape.circle { radius = RADIUS - WIDTH / 2 }
local offset, upper, lower = RADIUS + WIDTH + GAP, { 0, HALF }, { -HALF, 0 }
local scene = onda.scene {
  background = material { n = 1.44 },
  objects = { { ring | bus(offset) | bus(-offset), material { n = 2.85 } } },
  domain = shape.rectangle { size = { 2 * HALF, 2 * HALF } },
  ports = {
    port { side = "left", span = upper }, -- in
    port { side = "right", span = upper }, -- through
    port { side = "left", span = lower }, -- drop
    port { side = "right", span = lower }, -- add
  },
}

local spectrum = scene:spectrum { wavelength = { 1.53, 1.57 } }
local peak = spectrum:peaks { of = function(s) return s(3, 1):abs() ^ 2 end }[1]
print(("%d solves; a resonance at %.6f, with Q = %.0f"):format(spectrum.solves, peak.wavelength, peak.q))

local tuned = scene:with { wavelength = peak.wavelength, source = onda.source.mode { port = 1 } }
print(tuned:s_matrix { tolerance = 1e-6 })

local wavelengths, through, drop = onda.math.linspace(1.53, 1.57, 2001), {}, {}
for i, wavelength in ipairs(wavelengths) do
  local s = spectrum(wavelength)
  through[i], drop[i] = s(2, 1):abs() ^ 2, s(3, 1):abs() ^ 2
end

local x, y = "$x$ (µm)", "$y$ (µm)"
local figure = onda.plot.grid {
  { tuned:plot { xlabel = x, ylabel = y }, tuned:solve { tolerance = 1e-4 }.total:plot { xlabel = x, ylabel = y } },
  {
    onda.plot.lines {
      { x = wavelengths, y = through, label = "Through, $S_{21}$" },
      { x = wavelengths, y = drop, label = "Drop, $S_{31}$" },
      xlabel = "Wavelength (µm)", ylabel = "Power", yscale = "db", yrange = { -30, 1 }, aspect = 0.25,
    },
  },
}
figure:save("ring.png", { width = "183mm" }):save("ring.pdf", { width = "183mm" })
print "wrote ring.png and ring.pdf"
