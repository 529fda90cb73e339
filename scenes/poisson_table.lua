-- The paper's Poisson table: CG iterations, and the largest eigenvalue of the preconditioned operator, for N
-- elements of degree p, the coarse degree l, and a coefficient that jumps between all neighbours.
--
--   onda poisson_table.lua [full]     "full" adds the degrees 16 and 32
--
-- The paper's load is random and this one is a fixed function, so a count may differ by an iteration or two.
-- Dirichlet values are eliminated here, where the paper has multipliers: lambda_max is lower for few elements.
assert(arg[1] == nil or arg[1] == "full", 'the only argument is "full"')

-- { p, N, then { iterations, lambda_max } for l = 1, 2, ... }
local PAPER = {
  { 2, 4, { 4, 1.82 } },
  { 2, 16, { 11, 1.93 } },
  { 2, 64, { 13, 2.00 } },
  { 2, 256, { 13, 2.02 } },
  { 3, 4, { 6, 2.02 }, { 5, 1.14 } },
  { 3, 16, { 13, 2.45 }, { 7, 1.16 } },
  { 3, 64, { 15, 2.56 }, { 7, 1.17 } },
  { 3, 256, { 15, 2.59 }, { 7, 1.17 } },
  { 4, 4, { 8, 2.68 }, { 7, 1.18 }, { 5, 1.04 } },
  { 4, 16, { 15, 3.12 }, { 8, 1.26 }, { 6, 1.07 } },
  { 4, 64, { 18, 3.21 }, { 8, 1.28 }, { 6, 1.08 } },
  { 4, 256, { 18, 3.23 }, { 8, 1.29 }, { 6, 1.08 } },
  { 8, 4, { 9, 4.02 }, { 8, 1.54 }, { 6, 1.23 }, { 6, 1.10 } },
  { 8, 16, { 18, 4.90 }, { 11, 1.70 }, { 8, 1.30 }, { 6, 1.12 } },
  { 8, 64, { 23, 5.10 }, { 11, 1.74 }, { 8, 1.32 }, { 7, 1.13 } },
  { 8, 256, { 23, 5.15 }, { 11, 1.75 }, { 8, 1.33 }, { 7, 1.13 } },
  { 16, 4, { 11, 5.84 }, { 10, 2.08 }, { 8, 1.61 }, { 7, 1.38 } },
  { 16, 16, { 20, 7.25 }, { 13, 2.30 }, { 10, 1.71 }, { 8, 1.44 } },
  { 16, 64, { 27, 7.59 }, { 13, 2.37 }, { 10, 1.74 }, { 8, 1.45 } },
  { 16, 256, { 28, 7.67 }, { 13, 2.39 }, { 11, 1.75 }, { 8, 1.46 } },
  { 32, 4, { 13, 8.14 }, { 11, 2.79 }, { 9, 2.17 }, { 8, 1.86 } },
  { 32, 16, { 22, 10.22 }, { 15, 3.08 }, { 12, 2.30 }, { 10, 1.94 } },
  { 32, 64, { 33, 10.72 }, { 15, 3.16 }, { 13, 2.34 }, { 11, 1.96 } },
  { 32, 256, { 33, 10.84 }, { 16, 3.18 }, { 13, 2.35 }, { 11, 1.96 } },
}

local function solve(p, elements, l)
  local size = 2 / math.sqrt(elements)
  local problem = onda.pde {
    domain = onda.shape.rectangle { size = { 2, 2 } },
    alpha = function(x, y) return 10 ^ (((x + 1) // size - (y + 1) // size) / 4) end,
    f = function(x, y) return math.exp(x) * math.sin(5 * y + 1) + math.cos(9 * x + 2 * y) end,
    boundary = { { dirichlet = 0 } },
  }
  local solution <close> = problem:solve {
    mesh = problem:mesh { max_size = size },
    degree = p,
    solver = onda.solver.dual_primal { coarse_degree = l, tolerance = 1e-10 },
  }
  return solution.stats
end

local iterations = { xlabel = "Iterations in the paper", ylabel = "Iterations here", aspect = 1 }
local eigenvalues = {
  xlabel = [[$\lambda_\mathrm{max}$ in the paper]], ylabel = [[$\lambda_\mathrm{max}$ here]], aspect = 1,
}
for l, marker in ipairs { "circle", "square", "triangle", "diamond" } do
  for _, panel in ipairs { iterations, eigenvalues } do
    panel[l] = { x = {}, y = {}, label = ("$l = %d$"):format(l), dash = "none", marker = marker }
  end
end

local function record(curve, paper, ours)
  table.insert(curve.x, paper)
  table.insert(curve.y, ours)
end

print "Iterations and lambda_max, with the paper's in brackets"
print((" p    N" .. ("   l = %-17d"):rep(4)):format(1, 2, 3, 4))
for _, row in ipairs(PAPER) do
  local p, elements = row[1], row[2]
  if p > 8 and not arg[1] then break end
  local text = ("%2d %4d"):format(p, elements)
  for l = 1, #row - 2 do
    local stats, paper = solve(p, elements, l), row[l + 2]
    text = text .. ("   %2d (%2d) %5.2f (%5.2f)"):format(stats.iterations, paper[1], stats.lambda_max, paper[2])
    record(iterations[l], paper[1], stats.iterations)
    record(eigenvalues[l], paper[2], stats.lambda_max)
  end
  print(text)
end

for _, panel in ipairs { iterations, eigenvalues } do
  local ends = { 0, 1.08 * math.max(table.unpack(panel[1].x)) }
  panel.xrange, panel.yrange = ends, ends
  table.insert(panel, { x = ends, y = ends, label = "Equal", dash = "solid", color = "gray", width = 0.4 })
end
local figure = onda.plot.grid { { onda.plot.lines(iterations), onda.plot.lines(eigenvalues) } }
for _, name in ipairs { "poisson_table.png", "poisson_table.pdf" } do figure:save(name, { width = "140mm" }) end
