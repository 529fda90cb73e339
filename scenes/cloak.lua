-- A shell of graded, anisotropic material hides a conducting cylinder from a TE wave. An ideal cloak scatters
-- nothing, so the scattered field outside it is the error. Writes cloak.png and cloak.pdf.
--
--   onda scenes/cloak.lua          chooses the mesh, PML and solver for a fixed degree
--   onda scenes/cloak.lua paper    uses the settings of Galagusz and McFee
local shape, plot = onda.shape, onda.plot
local as_in_paper = arg[1] == "paper"
assert(as_in_paper or not arg[1], 'the only argument is "paper"')

local WAVELENGTH, INNER, OUTER = 0.05, 0.1, 0.2
local DELTA = 1e-8 -- keeps the azimuthal component finite on the conductor

local function tensor(x, y)
  local r = math.sqrt(x * x + y * y)
  local cos, sin, radial, azimuthal = x / r, y / r, (r - INNER) / r, r / (r - INNER + DELTA)
  return {
    xx = radial * cos * cos + azimuthal * sin * sin,
    xy = (radial - azimuthal) * sin * cos,
    yy = radial * sin * sin + azimuthal * cos * cos,
    zz = (OUTER / (OUTER - INNER)) ^ 2 * radial,
  }
end

local scene = onda.scene {
  wavelength = WAVELENGTH,
  polarization = "TE",
  domain = shape.rectangle { size = { 1.2, 1.2 } },
  objects = {
    { shape.circle { radius = OUTER }, onda.material { eps = tensor, mu = tensor } },
    { shape.circle { radius = INNER }, onda.material.pec },
  },
  source = onda.source.plane_wave { angle = 0 },
  pml = as_in_paper and onda.pml { thickness = 0.2, sigma = 70 } or nil,
}
-- A tolerance would spend its effort on the layer DELTA thick at the conductor, which does not affect the outside.
local solution = scene:solve(as_in_paper and {
  mesh = scene:mesh { max_size = 1.6 / 16, interface_size = 1.6 / 64 },
  degree = function(x, y) -- from 10 outside the cloak to 20 on the conductor
    return 10 + math.ceil(10 * math.max(0, OUTER - math.sqrt(x * x + y * y)) / (OUTER - INNER))
  end,
  solver = onda.solver.dual_primal { coarse_degree = 8, scaling = false, tolerance = 1e-10 },
} or { degree = 18 })

local bare = onda.exact.cylinder {
  wavelength = WAVELENGTH, polarization = "TE", layers = { { radius = INNER, pec = true } },
}
local degrees, angles = onda.math.linspace(0, 360, 721), onda.math.linspace(0, 2 * math.pi, 721)
local rcs, bare_rcs, leak = solution:rcs(angles), {}, 0
for i, angle in ipairs(angles) do rcs[i], bare_rcs[i] = rcs[i] / WAVELENGTH, bare:rcs(angle) / WAVELENGTH end
for _, value in ipairs(solution.scattered:along(shape.circle { radius = 1.25 * OUTER }).value) do
  leak = math.max(leak, value:abs())
end

local stats = solution.stats
print(("unknowns    %8d   (paper: 117791)"):format(stats.unknowns))
print(("rows of K   %8d   (paper: 9676)"):format(stats.coarse_size))
print(("iterations  %8d   (paper: given only as a curve)"):format(stats.iterations))
print(("seconds     %8.2f"):format(stats.seconds))
print(("error       %8.1e   (estimated, the inside of the cloak included)"):format(solution.error_estimate))
print(("scattered   %8.1e   (just outside the cloak; paper: about 1e-5)"):format(leak))

local figure = plot.grid {
  { solution.total:plot(), solution.scattered:plot { scale = "log", range = { 1e-9, 2 } } },
  {
    as_in_paper and solution:plot_convergence() or solution:plot_error(),
    plot.lines {
      { x = degrees, y = rcs, label = "Cloaked" },
      { x = degrees, y = bare_rcs, label = "Bare conductor" },
      xlabel = "Angle of observation $\\varphi$ (°)", ylabel = "RCS $\\sigma/\\lambda$",
      yscale = "db", yrange = { -160, 30 },
    },
  },
}
figure:save("cloak.png", { width = "183mm" }):save("cloak.pdf", { width = "183mm" })
print "wrote cloak.png and cloak.pdf"
