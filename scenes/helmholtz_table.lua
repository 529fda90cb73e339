-- The paper's Helmholtz table: GMRES iterations for the field of a line source outside a square, on N elements
-- of degree p with the coarse degree l. Few are needed once l > (kh + (kh)^(1/3) - 1) / 2.
--
--   onda helmholtz_table.lua [full]     "full" adds the degrees 16 to 64, and N = 1024
--
-- Dirichlet values are eliminated here, where the paper has multipliers: few elements take far fewer iterations.
assert(arg[1] == nil or arg[1] == "full", 'the only argument is "full"')

local WAVENUMBERS, MOST = { 11, 21, 31 }, 100
local X = false -- more than MOST

-- { p, N, then for each k the iterations at l = 1, 2, 3, 4 }
local PAPER = {
  { 8, 4, { 61, 42, 29, 22 }, { 69, 58, 47, 35 }, { 72, 58, 50, 40 } },
  { 8, 16, { 79, 42, 20, 9 }, { X, X, 69, 42 }, { X, X, X, 95 } },
  { 8, 64, { 88, 27, 10, 7 }, { X, X, 30, 10 }, { X, X, 98, 34 } },
  { 8, 256, { X, 15, 9, 7 }, { X, 51, 11, 7 }, { X, X, 26, 9 } },
  { 8, 1024, { X, 12, 8, 6 }, { X, 21, 9, 7 }, { X, 54, 11, 7 } },
  { 16, 4, { 65, 45, 32, 24 }, { X, 93, 76, 61 }, { X, X, X, X } },
  { 16, 16, { 85, 43, 21, 12 }, { X, X, 73, 46 }, { X, X, X, X } },
  { 16, 64, { X, 32, 13, 9 }, { X, X, 33, 12 }, { X, X, X, 36 } },
  { 16, 256, { X, 19, 11, 9 }, { X, 62, 13, 9 }, { X, X, 30, 11 } },
  { 16, 1024, { X, 15, 11, 8 }, { X, 26, 11, 9 }, { X, 67, 13, 9 } },
  { 32, 4, { 67, 46, 34, 25 }, { X, 94, 78, 63 }, { X, X, X, X } },
  { 32, 16, { 91, 46, 24, 14 }, { X, X, 78, 49 }, { X, X, X, X } },
  { 32, 64, { X, 34, 15, 11 }, { X, X, 37, 15 }, { X, X, X, 38 } },
  { 32, 256, { X, 22, 13, 11 }, { X, 72, 15, 11 }, { X, X, 33, 13 } },
  { 32, 1024, { X, 17, 13, 11 }, { X, 31, 13, 11 }, { X, 79, 15, 11 } },
  { 64, 4, { 69, 47, 35, 26 }, { X, 95, 80, 64 }, { X, X, X, X } },
  { 64, 16, { X, 53, 27, 15 }, { X, X, 83, 52 }, { X, X, X, X } },
  { 64, 64, { X, 38, 16, 14 }, { X, X, 42, 17 }, { X, X, X, 43 } },
  { 64, 256, { X, 25, 15, 13 }, { X, 75, 18, 14 }, { X, X, 37, 16 } },
  { 64, 1024, { X, 20, 15, 12 }, { X, 36, 15, 13 }, { X, 89, 18, 13 } },
}

local function count_iterations(p, elements, k, l)
  local function field(x, y) return -onda.j / 4 * onda.math.hankel2(0, k * math.sqrt((x + 2) ^ 2 + (y - 1) ^ 2)) end
  local problem = onda.pde {
    domain = onda.shape.rectangle { size = { 2, 2 } }, beta = -k * k, boundary = { { dirichlet = field } },
  }
  local solved, result = pcall(problem.solve, problem, {
    mesh = problem:mesh { max_size = 2 / math.sqrt(elements) },
    degree = p,
    solver = onda.solver.dual_primal { coarse_degree = l, tolerance = 1e-10, max_iterations = MOST },
  })
  if solved then return result.stats.iterations end
  if not result:find "converge" then error(result, 0) end
  return X
end

local ours, theirs = {}, {} -- a curve for each k
for column, marker in ipairs { "circle", "square", "triangle" } do
  for _, curves in ipairs { ours, theirs } do
    local label = ("$k = %d$"):format(WAVENUMBERS[column])
    curves[column] = { x = {}, y = {}, label = label, dash = "none", marker = marker }
  end
end

local function record(curve, margin, count)
  table.insert(curve.x, margin)
  table.insert(curve.y, count or 0 / 0)
end

print(("Iterations, with the paper's in brackets. - is more than %d, and * marks l above the criterion."):format(MOST))
print((" k   p     N" .. ("      l = %d "):rep(4)):format(1, 2, 3, 4))
for column, k in ipairs(WAVENUMBERS) do
  for _, row in ipairs(PAPER) do
    local p, elements = row[1], row[2]
    if not arg[1] and elements > 256 then break end
    local kh, text = 2 * k / math.sqrt(elements), ("%2d  %2d  %4d"):format(k, p, elements)
    for l, paper in ipairs(row[column + 2]) do
      local count, margin = count_iterations(p, elements, k, l), l - (kh + kh ^ (1 / 3) - 1) / 2
      text = text .. ("   %3s (%2s)%s"):format(count or "-", paper or "-", margin > 0 and "*" or " ")
      record(ours[column], margin, count)
      record(theirs[column], margin, paper)
    end
    print(text)
  end
end

local function panel(curves, title)
  curves.title, curves.xlabel, curves.ylabel = title, "$l - [kh + (kh)^{1/3} - 1]/2$", "Iterations"
  curves.xrange, curves.yrange = { -6, 4.5 }, { 0, MOST + 4 }
  return onda.plot.lines(curves)
end

local figure = onda.plot.grid { { panel(ours, "Here"), panel(theirs, "The paper") } }
for _, name in ipairs { "helmholtz_table.png", "helmholtz_table.pdf" } do figure:save(name, { width = "160mm" }) end
