-- A conducting ogive, five wavelengths long, in TE: its surface field, and its bistatic and monostatic RCS from one
-- factorisation. Writes ogive.png and ogive.pdf.
--
--   onda scenes/ogive.lua          chooses the mesh, degrees, PML and solver from the tolerance
--   onda scenes/ogive.lua paper    uses the settings of Galagusz and McFee
local shape, plot, linspace = onda.shape, onda.plot, onda.math.linspace
local as_in_paper = arg[1] == "paper"
assert(as_in_paper or not arg[1], 'the only argument is "paper"')

local HALF_LENGTH, HALF_HEIGHT = 2.5, 1.035 -- in wavelengths
local RADIUS = (HALF_HEIGHT ^ 2 + HALF_LENGTH ^ 2) / (2 * HALF_HEIGHT)
local ogive = shape.circle { center = { 0, HALF_HEIGHT - RADIUS }, radius = RADIUS }
  & shape.circle { center = { 0, RADIUS - HALF_HEIGHT }, radius = RADIUS }

local scene = onda.scene {
  wavelength = 1,
  polarization = "TE",
  domain = shape.rectangle { size = { 6.125, 6.125 } },
  objects = { { ogive, onda.material.pec } },
  pml = as_in_paper and onda.pml { thickness = 0.4375, sigma = 16 } or nil,
}
local system = scene:factorize(as_in_paper and {
  mesh = scene:mesh { max_size = 7 / 16, interface_size = 7 / 128 },
  degree = 16,
  solver = onda.solver.dual_primal { coarse_degree = 3, scaling = false, tolerance = 1e-6 },
} or { tolerance = 1e-6 })
local solution = system:solve(onda.source.plane_wave { angle = math.pi }) -- from a radar on the +x axis

local stats = solution.stats
print(("unknowns    %8d   (paper: 269926)"):format(stats.unknowns))
print(("rows of K   %8d   (paper: 6158)"):format(stats.coarse_size))
print(("iterations  %8d   (paper: given only as a curve)"):format(stats.iterations))
print(("error       %8.1e   (estimated)"):format(solution.error_estimate))

-- The first half of the boundary is the upper arc, from the tip that the wave meets first.
local boundary, surface = solution.total:along(ogive, { count = 801 }), { x = {}, y = {} }
for i = 1, 401 do surface.x[i], surface.y[i] = boundary.s[i], boundary.value[i]:abs() end

-- A wave from a radar at some angle travels the opposite way. Each angle is the centre of a cell of the map.
local observed, incident = {}, {}
for i = 1, 360 do observed[i], incident[i] = math.rad(i - 0.5), math.rad(i - 0.5 + 180) end
local bistatic = system:bistatic_rcs(incident, observed)
local monostatic = { x = linspace(0, 90, 361), y = system:monostatic_rcs(linspace(0, math.pi / 2, 361)) }

local X, Y, RADAR, RCS = "$x/\\lambda$", "$y/\\lambda$", "Radar's angle $\\varphi_i$ (°)", "RCS $\\sigma/\\lambda$"
local figure = plot.grid {
  {
    solution.mesh:plot { xlabel = X, ylabel = Y },
    solution.scattered:plot { xlabel = X, ylabel = Y },
    plot.image {
      bistatic, x = { 0, 360 }, y = { 0, 360 }, scale = "db", range = { -25, 25 },
      xlabel = "Angle of observation $\\varphi$ (°)", ylabel = RADAR, label = RCS,
    },
  },
  {
    stats.iterations > 0 and solution:plot_convergence() or solution.total:plot { xlabel = X, ylabel = Y },
    plot.lines { surface, xlabel = "Arc length $s/\\lambda$", ylabel = "$|H_z/H_z^\\mathrm{inc}|$ on the surface" },
    plot.lines { monostatic, yscale = "db", xlabel = RADAR, ylabel = "Monostatic " .. RCS },
  },
}
figure:save("ogive.png", { width = "183mm" }):save("ogive.pdf", { width = "183mm" })
print "wrote ogive.png and ogive.pdf"
