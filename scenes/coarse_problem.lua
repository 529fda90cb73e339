-- The coarse problem's solution, and the spectrum of the preconditioned operator, just below and just above the
-- dispersion criterion: the field of a line source on four elements of degree 64, at l = 5 and 6.
local k, j = 10.75, onda.j

local function exact(x, y) return -j / 4 * onda.math.hankel2(0, k * math.sqrt((x + 2) ^ 2 + (y - 1) ^ 2)) end

local problem = onda.pde {
  domain = onda.shape.rectangle { size = { 2, 2 } }, beta = -k * k, boundary = { { dirichlet = exact } },
}
local mesh = problem:mesh { max_size = 1 }

local function solve(options)
  return problem:solve { mesh = mesh, degree = 64, solver = onda.solver.dual_primal(options) }
end

-- In the root mean square over a grid, relative to the field's.
local function error_of(field)
  local points, squared_error, squared_size = onda.math.linspace(-0.975, 0.975, 40), 0, 0
  for _, x in ipairs(points) do
    for _, y in ipairs(points) do
      squared_error = squared_error + (field(x, y) - exact(x, y)):abs() ^ 2
      squared_size = squared_size + exact(x, y):abs() ^ 2
    end
  end
  return math.sqrt(squared_error / squared_size)
end

print(("The criterion is l > %.4f (the paper has 5.9785)."):format((k + k ^ (1 / 3) - 1) / 2))
print "l  error of the coarse solution  eigenvalues from, to  iterations  final error"
local fields, spectra = {}, {}
for l = 5, 6 do
  local coarse = solve { coarse_degree = l, coarse_only = true }.field
  local solution = solve { coarse_degree = l, spectrum = true, tolerance = 1e-10 }
  local values = {}
  for i, eigenvalue in ipairs(solution.stats.spectrum) do values[i] = eigenvalue.re end
  table.sort(values)
  print(("%d  %28.2g  %12.3f, %6.3f  %10d  %11.1e"):format(
    l, error_of(coarse), values[1], values[#values], solution.stats.iterations, error_of(solution.field)))

  local title = ("$l = %d$"):format(l)
  table.insert(fields, coarse:plot { title = title, range = { -0.06, 0.06 }, mesh = true })
  table.insert(spectra, onda.plot.lines {
    { x = onda.math.linspace(1, #values, #values), y = values, dash = "none", marker = "circle" },
    title = title, xlabel = "Index", ylabel = "Eigenvalue", xrange = { -10, 250 }, yrange = { 0.5, 2.5 },
  })
end

local figure = onda.plot.grid { fields, spectra }
for _, name in ipairs { "coarse_problem.png", "coarse_problem.pdf" } do figure:save(name, { width = "160mm" }) end
