-- A metalens of silicon posts on glass. Only the posts' surroundings are meshed, and its focus lies far outside them.
-- Lengths are micrometres. Writes metalens.png and metalens.pdf.
local shape, material, pi = onda.shape, onda.material, math.pi

local WAVELENGTH, PITCH, HEIGHT, POSTS, FOCUS = 1.55, 0.5, 0.9, 41, 30
local silicon, slide = material { n = 3.48 }, onda.stack { material { n = 1 }, material { n = 1.45 } }

local function post(x, width) return shape.rectangle { center = { x, HEIGHT / 2 }, size = { width, HEIGHT } } end

-- The phase that a row of equal posts gives the light, against their width.
local widths, phases = onda.math.linspace(0.02, 0.44, 22), {}
for i, width in ipairs(widths) do
  local row <close> = onda.scene {
    wavelength = WAVELENGTH,
    period = PITCH,
    background = slide,
    objects = { { post(0, width), silicon } },
    source = onda.source.plane_wave { angle = pi / 2 },
  }:solve { tolerance = 1e-3 }
  local delay = -row:orders().transmitted[0].amplitude:arg()
  phases[i] = i == 1 and delay or phases[i - 1] + (delay - phases[i - 1]) % (2 * pi)
end

local function width_for(delay)
  local wanted, i = phases[1] + delay % (2 * pi), 1
  while i + 1 < #widths and phases[i + 1] < wanted do i = i + 1 end
  return widths[i] + (widths[i + 1] - widths[i]) * (wanted - phases[i]) / (phases[i + 1] - phases[i])
end

-- Every ray is to reach the focus in phase.
local posts = {}
for i = 1, POSTS do
  local x = (i - (POSTS + 1) / 2) * PITCH
  posts[i] = post(x, width_for(-2 * pi / WAVELENGTH * (math.sqrt(x * x + FOCUS ^ 2) - FOCUS) - 0.1))
end

local half = POSTS * PITCH / 2
local lens = onda.scene {
  wavelength = WAVELENGTH,
  background = slide,
  objects = { { shape.union(posts), silicon } },
  source = onda.source.beam { angle = pi / 2, waist = 0.8 * half },
  domain = shape.rectangle { x = { -half - 1, half + 1 }, y = { -2, 3 } },
}:solve { tolerance = 1e-5 }
print(lens)

local peak, focus = 0, nil
for _, y in ipairs(onda.math.linspace(FOCUS / 2, 1.5 * FOCUS, 301)) do
  local intensity = lens.total(0, y):abs() ^ 2
  if intensity > peak then peak, focus = intensity, y end
end
print(("the focus is at y = %.1f, with %.1f times the beam's intensity"):format(focus, peak))

local across = { x = onda.math.linspace(-half, half, 401), y = {} }
for i, x in ipairs(across.x) do across.y[i] = lens.total(x, focus):abs() ^ 2 end

local figure = onda.plot.grid { {
  lens.total:plot {
    part = "intensity", window = { x = { -half - 4, half + 4 }, y = { -4, 1.5 * FOCUS } }, range = { 0, peak },
    xlabel = "$x$ (µm)", ylabel = "$y$ (µm)",
  },
  onda.plot.lines { across, xlabel = "$x$ (µm)", ylabel = "$|E_z|^2$ in the focal plane" },
} }
for _, name in ipairs { "metalens.png", "metalens.pdf" } do figure:save(name, { width = "160mm" }) end
print "wrote metalens.png and metalens.pdf"
