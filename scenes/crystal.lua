-- A photonic crystal of 376 silicon rods guides a wave in its band gap round a bend.
-- Writes crystal.png and crystal.pdf.
--
--   onda scenes/crystal.lua          chooses the mesh, degrees, PML and solver from the tolerance
--   onda scenes/crystal.lua paper    uses the settings of Galagusz and McFee
local shape, plot = onda.shape, onda.plot
local as_in_paper = arg[1] == "paper"
assert(as_in_paper or not arg[1], 'the only argument is "paper"')

local PITCH, RADIUS = 0.8 / 19, 4 / 475

local rods = {}
for column = 1, 20 do
  for row = 1, 20 do
    local is_channel = row == 11 and column <= 15 or column == 15 and row >= 11
    local center = { (column - 10.5) * PITCH, (row - 10.5) * PITCH }
    if not is_channel then table.insert(rods, shape.circle { center = center, radius = RADIUS }) end
  end
end

local scene = onda.scene {
  k = 50,
  domain = shape.rectangle { size = { 1.2, 1.2 } },
  objects = { { shape.union(rods), onda.material { eps = 12.25 } } },
  source = onda.source.plane_wave { angle = 0 },
  pml = as_in_paper and onda.pml { thickness = 0.2, sigma = 37 } or nil,
}
local solution = scene:solve(as_in_paper and {
  mesh = scene:mesh { max_size = 1.6 / 16, interface_size = 1.6 / 512 },
  degree = 8,
  solver = onda.solver.dual_primal { coarse_degree = 4, scaling = false, tolerance = 1e-6 },
} or { tolerance = 1e-6 })

local stats = solution.stats
print(("unknowns    %8d   (paper: 3662658)"):format(stats.unknowns))
print(("rows of K   %8d   (paper: 324387)"):format(stats.coarse_size))
print(("iterations  %8d   (paper: given only as a curve)"):format(stats.iterations))
print(("seconds     %8.2f"):format(stats.seconds))
print(("error       %8.1e   (estimated)"):format(solution.error_estimate))

local corner = shape.rectangle { center = { -0.4 + PITCH / 4, -0.4 + PITCH / 4 }, size = { 2.5 * PITCH, 2.5 * PITCH } }
local figure = plot.grid {
  { solution.mesh:plot():outline { corner, color = "red" }, solution.mesh:plot { window = corner } },
  { solution.total:plot(), as_in_paper and solution:plot_convergence() or solution:plot_error() },
}
figure:save("crystal.png", { width = "183mm" }):save("crystal.pdf", { width = "183mm" })
print "wrote crystal.png and crystal.pdf"
