-- Lesson 8: a figure for a journal, and data for other programs.
local plot = onda.plot

local scene = onda.scene {
  wavelength = 0.633,
  objects = { { onda.shape.circle { radius = 1.5 }, onda.material { n = 1.46 } } },
  source = onda.source.plane_wave {},
  domain = onda.shape.rectangle { x = { -2, 4 }, y = { -2, 2 } },
}
local solution = scene:solve()

-- Between dollar signs, labels take a subset of TeX. Lua's long brackets spare the backslashes.
local label = [[Intensity $|E_z|^2/|E_0|^2$]]
local jet = solution.total:plot { part = "intensity", label = label, unit = "µm" }

-- A cut is a plot that knows its peak and its width. This one crosses the jet where it is brightest.
local focus = solution.total:cut { from = { 1.5, 0 }, to = { 4, 0 } }.peak
local profile = solution.total:cut { x = focus.x, ylabel = label, unit = "µm", mark = true }
jet = jet:rule { x = focus.x }

-- A plot is a value, drawn only when it is saved. Its width is exact, and its text is in true points.
local figure = plot.grid { { jet, profile } }
figure:save("nanojet.pdf", { width = "183mm", style = "nature" })
figure:save("nanojet.png", { width = "7.16in", style = "ieee", dpi = 200 })

-- A field for numpy; .csv and .vtu (ParaView) work the same way. Any plot saves its own numbers as .csv.
solution.total:export "nanojet.npy"
profile:save "nanojet.csv"
print(("the jet's intensity peaks at %.2f, and it is %.3f µm wide"):format(focus.value, profile.width))
