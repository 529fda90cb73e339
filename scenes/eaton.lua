-- An Eaton lens, 43 wavelengths across, turns a Gaussian beam through a right angle. Writes eaton.png and eaton.pdf.
--
--   onda scenes/eaton.lua          chooses the mesh, degrees, PML and solver from the tolerance
--   onda scenes/eaton.lua paper    uses the settings of Galagusz and McFee
local shape, plot = onda.shape, onda.plot
local as_in_paper = arg[1] == "paper"
assert(as_in_paper or not arg[1], 'the only argument is "paper"')

local K, RADIUS, CORE = 96 * math.pi, 0.45, 1 / 30 -- the index is infinite at the centre, so it stops at the core

-- The root n >= 1 of n^4 - 2 n RADIUS/r + 1, by Newton's method from above.
local function index(r)
  local c = 2 * RADIUS / r
  local n = c ^ (1 / 3)
  for _ = 1, 8 do n = n - (n ^ 4 - c * n + 1) / (4 * n ^ 3 - c) end
  return n
end

local function eps(x, y)
  return index(math.sqrt(x * x + y * y)) ^ 2
end

local scene = onda.scene {
  k = K,
  domain = shape.rectangle { size = { 1.125, 1.125 } },
  objects = {
    { shape.circle { radius = RADIUS }, onda.material { eps = eps } },
    { shape.circle { radius = CORE }, onda.material { eps = eps(CORE, 0) } },
  },
  source = onda.source.beam { focus = { -0.76, 0.275 }, angle = 0, waist = K ^ -0.5 },
  pml = as_in_paper and onda.pml { thickness = 0.1875, sigma = 37 } or nil,
}
local solution = scene:solve(as_in_paper and {
  mesh = scene:mesh { max_size = 1.5 / 32, interface_size = 1.5 / 128 },
  degree = 24,
  -- The paper does not print its l. This one gives K its size; the criterion for vacuum gives 9, which stalls.
  solver = onda.solver.dual_primal { coarse_degree = 12, scaling = false, tolerance = 1e-6 },
} or { tolerance = 1e-6 })

local stats = solution.stats
print(("unknowns    %8d   (paper: 1717500)"):format(stats.unknowns))
print(("rows of K   %8d   (paper: 58629)"):format(stats.coarse_size))
print(("iterations  %8d   (paper: given only as a curve)"):format(stats.iterations))
print(("seconds     %8.2f"):format(stats.seconds))
print(("error       %8.1e   (estimated)"):format(solution.error_estimate))

local radii, indices = onda.math.linspace(0, 0.55, 551), {}
for i, r in ipairs(radii) do indices[i] = r < RADIUS and index(math.max(r, CORE)) or 1 end
local profile = plot.lines { { x = radii, y = indices }, xlabel = "Radius $r$", ylabel = "Index $n$" }

local figure = plot.grid {
  { solution.total:plot(), solution.total:plot { part = "abs" } },
  { profile, as_in_paper and solution:plot_convergence() or solution:plot_error() },
}
figure:save("eaton.png", { width = "183mm" }):save("eaton.pdf", { width = "183mm" })
print "wrote eaton.png and eaton.pdf"
