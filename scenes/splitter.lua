-- A Y splitter made of two S-bends: its S-matrix, its field, and its loss against its length.
-- Lengths are micrometres. Writes splitter.png and splitter.pdf.
local shape, material, port = onda.shape, onda.material, onda.port

local WIDTH, RISE, HALF = 0.3, 2, 3.2

---Two arcs that take the guide from (0, 0) to (length, rise), level at both ends, and its straight run from there.
local function arm(length, rise)
  local radius = (length ^ 2 + rise ^ 2) / (4 * rise)
  local function arc(x, y, toward)
    local band = shape.circle { center = { x, y }, radius = math.abs(radius) + WIDTH / 2 }
      - shape.circle { center = { x, y }, radius = math.abs(radius) - WIDTH / 2 }
    local dx, dy = length / 2 - x, rise / 2 - y
    return band & shape.polygon { { x, y }, { x, y - 3 * toward * radius }, { x + 3 * dx, y + 3 * dy } }
  end
  return arc(0, radius, 1) | arc(length, rise - radius, -1)
    | shape.rectangle { x = { length, length + 2 }, y = { rise - WIDTH / 2, rise + WIDTH / 2 } }
end

local function splitter(length)
  local stem = shape.rectangle { x = { -2, 0 }, y = { -WIDTH / 2, WIDTH / 2 } }
  return onda.scene {
    wavelength = 1.55,
    background = material { n = 1.44 },
    objects = { { stem | arm(length, RISE) | arm(length, -RISE), material { n = 2.85 } } },
    domain = shape.rectangle { x = { -2, length + 2 }, y = { -HALF, HALF } },
    ports = {
      port { side = "left" }, port { side = "right", span = { 0, HALF } }, port { side = "right", span = { -HALF, 0 } },
    },
    source = onda.source.mode { port = 1 },
  }
end

local scene = splitter(8)
print(scene:s_matrix { tolerance = 1e-6 })

local lengths, lost, reflected = onda.math.linspace(3, 12, 19), {}, {}
for i, length in ipairs(lengths) do
  local s = splitter(length):s_matrix { tolerance = 1e-4 }
  reflected[i] = s(1, 1):abs() ^ 2
  lost[i] = 1 - reflected[i] - s(2, 1):abs() ^ 2 - s(3, 1):abs() ^ 2
end

local x, y = "$x$ (µm)", "$y$ (µm)"
local figure = onda.plot.grid {
  { scene:plot { xlabel = x, ylabel = y }, scene:solve { tolerance = 1e-4 }.total:plot { xlabel = x, ylabel = y } },
  {
    scene:modes(1)[1]:plot { xlabel = y },
    onda.plot.lines {
      { x = lengths, y = lost, label = "Radiated", marker = "circle" },
      { x = lengths, y = reflected, label = "Reflected", marker = "square" },
      xlabel = "Length of the bends (µm)", ylabel = "Power", yscale = "db",
    },
  },
}
figure:save("splitter.png", { width = "183mm" }):save("splitter.pdf", { width = "183mm" })
print "wrote splitter.png and splitter.pdf"
