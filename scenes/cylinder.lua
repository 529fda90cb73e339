-- A dielectric cylinder eight wavelengths across, solved to nine digits and compared with its exact series.
-- Writes cylinder_{mesh,field,error,rcs} and all of them together as cylinder, each as PNG and PDF.
--
--   onda scenes/cylinder.lua          chooses the mesh, degrees, PML and solver from the tolerance
--   onda scenes/cylinder.lua paper    uses the settings of Galagusz and McFee
local shape, plot = onda.shape, onda.plot
local as_in_paper = arg[1] == "paper"
assert(as_in_paper or not arg[1], 'the only argument is "paper"')

local WAVELENGTH, EPS = 0.25, 4

local scene = onda.scene {
  wavelength = WAVELENGTH,
  domain = shape.rectangle { size = { 6, 6 } },
  objects = { { shape.circle { radius = 1 }, onda.material { eps = EPS } } },
  source = onda.source.plane_wave { angle = 0 },
  pml = as_in_paper and onda.pml { thickness = 1, sigma = 15 } or nil, -- which makes 32 by 32 wavelengths
}
local solution = scene:solve(as_in_paper and {
  mesh = scene:mesh { max_size = 1 / 2, interface_size = 1 / 8 },
  degree = 32,
  solver = onda.solver.dual_primal { coarse_degree = 8, scaling = false, tolerance = 1e-10 },
} or { tolerance = 1e-9 })
local exact = onda.exact.cylinder { wavelength = WAVELENGTH, layers = { { radius = 1, eps = EPS } } }

local largest_error, largest_field = 0, 0
local error_map = plot.image {
  function(x, y)
    local expected = exact.total(x, y)
    local difference = (solution.total(x, y) - expected):abs()
    largest_error, largest_field = math.max(largest_error, difference), math.max(largest_field, expected:abs())
    return difference
  end,
  x = { -3, 3 }, y = { -3, 3 }, scale = "log", label = "$|E_z - E_z^\\mathrm{exact}|$",
}:outline { shape.circle { radius = 1 } }

local degrees, angles = onda.math.linspace(0, 360, 1081), onda.math.linspace(0, 2 * math.pi, 1081)
local rcs, exact_rcs, rcs_error = solution:rcs(angles), {}, {}
for i, angle in ipairs(angles) do
  rcs[i], exact_rcs[i] = rcs[i] / WAVELENGTH, exact:rcs(angle) / WAVELENGTH
  rcs_error[i] = math.abs(rcs[i] - exact_rcs[i])
end

local stats = solution.stats
print(("unknowns    %8d   (paper: 640332)"):format(stats.unknowns))
print(("rows of K   %8d   (paper: 9909)"):format(stats.coarse_size))
print(("iterations  %8d   (paper: given only as a curve)"):format(stats.iterations))
print(("seconds     %8.2f"):format(stats.seconds))
print(("field error %8.1e   (of the largest field; estimated %.1e)"):format(largest_error / largest_field,
  solution.error_estimate))
print(("RCS error   %8.1e   (of the largest RCS)"):format(math.max(table.unpack(rcs_error)) / exact_rcs[1]))

local ANGLE = "Angle of observation $\\varphi$ (°)"
local panels = {
  mesh = solution.mesh:plot { color = as_in_paper and "region" or "degree" },
  field = solution.scattered:plot { pml = as_in_paper, range = { -2, 2 } },
  error = error_map,
  rcs = plot.lines {
    { x = degrees, y = exact_rcs, label = "Series", color = "orange", width = 1.6 },
    { x = degrees, y = rcs, label = "Onda", color = "black", dash = "solid", width = 0.5 },
    xlabel = ANGLE, ylabel = "RCS $\\sigma/\\lambda$", yscale = "db",
  },
}
local figure = plot.grid {
  { panels.mesh, panels.field, panels.error },
  {
    as_in_paper and solution:plot_convergence() or solution:plot_error(),
    panels.rcs,
    plot.lines {
      { x = degrees, y = rcs_error, width = 0.5 },
      xlabel = ANGLE, ylabel = "$|\\sigma - \\sigma^\\mathrm{exact}|/\\lambda$", yscale = "log",
    },
  },
}
for _, ending in ipairs { ".png", ".pdf" } do
  for _, name in ipairs { "mesh", "field", "error", "rcs" } do panels[name]:save("cylinder_" .. name .. ending) end
  figure:save("cylinder" .. ending, { width = "183mm" })
end
print "wrote cylinder, cylinder_mesh, cylinder_field, cylinder_error and cylinder_rcs, as .png and .pdf"
