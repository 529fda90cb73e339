-- Lesson 8: a figure for a journal, and data for other programs.
local plot, linspace = onda.plot, onda.math.linspace

local scene = onda.scene {
  wavelength = 0.633,
  objects = { { onda.shape.circle { radius = 1.5 }, onda.material { n = 1.46 } } },
  source = onda.source.plane_wave {},
  domain = onda.shape.rectangle { x = { -2, 4 }, y = { -2, 2 } },
}
local solution = scene:solve()

local xs, intensity = linspace(-2, 4, 601), {}
for i, x in ipairs(xs) do intensity[i] = solution.total(x, 0):abs() ^ 2 end

-- Between dollar signs, labels take a subset of TeX. Lua's long brackets spare the backslashes.
local x_label, y_label = [[$x$ ($\mu$m)]], [[$y$ ($\mu$m)]]
local jet = solution.total:plot { part = "intensity", label = "$|E_z|^2$", xlabel = x_label, ylabel = y_label }
local profile = plot.lines { { x = xs, y = intensity }, xlabel = x_label, ylabel = "$|E_z|^2$ on the axis" }

-- A plot is a value, drawn only when it is saved. Its width is exact, and its text is in true points.
local figure = plot.grid { { jet, profile } }
figure:save("nanojet.pdf", { width = "183mm", style = "nature" })
figure:save("nanojet.png", { width = "7.16in", style = "ieee", dpi = 200 })

-- For numpy; .csv and .vtu (ParaView) work the same way.
solution.total:export "nanojet.npy"
print(("the intensity on the axis peaks at %.2f"):format(math.max(table.unpack(intensity))))
