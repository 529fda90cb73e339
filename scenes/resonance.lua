-- The paper's resonance experiment: 64 elements of degree 32 with l = 3, near and at a wavenumber where an
-- element's own block is singular, with and without the Robin modification. The paper's unmodified method fails at
-- the resonance. Onda's keeps the singular modes as coarse unknowns, so K grows instead.
local j = onda.j

local CASES = {
  { k = 16.55, title = "Near the resonance", paper = { "1e-16", "1e-16" } },
  { k = 16.56157163134991, title = "At the resonance", paper = { "1e+05", "1e-16" } },
}
local METHODS = { { label = "Unmodified", robin = false }, { label = "Robin", robin = true } }

local function run(k, robin)
  local function exact(x, y) return -j / 4 * onda.math.hankel2(0, k * math.sqrt((x + 2) ^ 2 + (y - 1) ^ 2)) end
  local problem = onda.pde {
    domain = onda.shape.rectangle { size = { 2, 2 } }, beta = -k * k, boundary = { { dirichlet = exact } },
  }
  local solution = problem:solve {
    mesh = problem:mesh { max_size = 0.25 },
    degree = 32,
    solver = onda.solver.dual_primal { coarse_degree = 3, robin = robin, tolerance = 1e-10 },
  }
  local points, worst, largest = onda.math.linspace(-0.99, 0.99, 50), 0, 0
  for _, x in ipairs(points) do
    for _, y in ipairs(points) do
      worst = math.max(worst, (solution.field(x, y) - exact(x, y)):abs())
      largest = math.max(largest, exact(x, y):abs())
    end
  end
  return solution.stats, worst / largest
end

print "The error here is the largest, relative to the field's peak. The paper gives the order of its error in H1."
print "k                  method      iterations  rows of K    error  the paper's"
local panels = {}
for i, case in ipairs(CASES) do
  local curves = {
    title = case.title, xlabel = "Iteration", ylabel = "Relative residual", yscale = "log", yrange = { 1e-11, 10 },
  }
  for m, method in ipairs(METHODS) do
    local stats, worst = run(case.k, method.robin)
    print(("%-17.16g  %-10s  %10d  %9d  %.1e  %11s"):format(
      case.k, method.label, stats.iterations, stats.coarse_size, worst, case.paper[m]))
    local residuals = { 1, table.unpack(stats.residuals) }
    curves[m] = { x = onda.math.linspace(0, #residuals - 1, #residuals), y = residuals, label = method.label }
  end
  panels[i] = onda.plot.lines(curves)
end

local figure = onda.plot.grid { panels }
for _, name in ipairs { "resonance.png", "resonance.pdf" } do figure:save(name, { width = "160mm" }) end
