-- The largest eigenvalue of the preconditioned Poisson operator against the degree p, and its fit
-- lambda_max = C (1 + log_D p^2)^2 over p >= 14.
--
--   onda lambda_max.lua [full]     "full" takes the paper's 64 x 64 elements in place of 8 x 8
assert(arg[1] == nil or arg[1] == "full", 'the only argument is "full"')

local ACROSS, FIRST_FITTED = arg[1] and 64 or 8, 14
local PAPER = { { 0.473, 6.15 }, { 0.354, 31.6 }, { 0.244, 26.8 }, { 0.191, 23.1 } } -- { C, D } for l = 1, 2, ...

local problem = onda.pde {
  domain = onda.shape.rectangle { size = { 2, 2 } },
  -- Rough at the scale of the elements, so that CG meets the largest eigenvalue.
  f = function(x, y) return math.sin(ACROSS * (1.3 * x + 0.4 * y) + 9 * x * y) + math.cos(ACROSS * (x * x - y)) end,
  boundary = { { dirichlet = 0 } },
}
local mesh = problem:mesh { max_size = 2 / ACROSS }

local function lambda_max(p, l)
  local solver = onda.solver.dual_primal { coarse_degree = l, tolerance = 1e-10 }
  local solution <close> = problem:solve { mesh = mesh, degree = p, solver = solver }
  return solution.stats.lambda_max
end

-- C and D, from the least-squares line sqrt(lambda_max) = A + B log p^2.
local function fit(degrees, values)
  local n, sx, sy, sxx, sxy = 0, 0, 0, 0, 0
  for i, p in ipairs(degrees) do
    local x, y = math.log(p * p), math.sqrt(values[i])
    if p >= FIRST_FITTED then n, sx, sy, sxx, sxy = n + 1, sx + x, sy + y, sxx + x * x, sxy + x * y end
  end
  local B = (n * sxy - sx * sy) / (n * sxx - sx * sx)
  local A = (sy - B * sx) / n
  return A * A, math.exp(A / B)
end

local function law(degrees, C, D)
  local values = {}
  for i, p in ipairs(degrees) do values[i] = C * (1 + math.log(p * p, D)) ^ 2 end
  return values
end

local curves = { xlabel = "Degree $p$", ylabel = [[$\lambda_\mathrm{max}$]], xrange = { 4, 34 }, yrange = { 0, 12 } }
local degrees = {}
for p = 6, 32, 2 do table.insert(degrees, p) end

print(("%d elements; the paper's figures, for 4096, are in brackets"):format(#mesh))
print "l        C              D         the fit at p = 32"
for l, marker in ipairs { "circle", "square", "triangle", "diamond" } do
  local values = {}
  for i, p in ipairs(degrees) do values[i] = lambda_max(p, l) end
  local C, D = fit(degrees, values)
  local ours, theirs = law(degrees, C, D), law(degrees, table.unpack(PAPER[l]))
  print(("%d  %.3f (%.3f)  %5.2f (%5.2f)  %5.2f (%5.2f)"):format(
    l, C, PAPER[l][1], D, PAPER[l][2], ours[#ours], theirs[#theirs]))
  table.insert(curves, l, { x = degrees, y = values, label = ("$l = %d$"):format(l), dash = "none", marker = marker })
  for _, line in ipairs { { ours, "solid", "Fit" }, { theirs, "dashed", "The paper's fit" } } do
    local label = l == 1 and line[3] or nil
    table.insert(curves, { x = degrees, y = line[1], dash = line[2], label = label, color = "gray", width = 0.5 })
  end
end

-- The law is a straight line in these axes.
local straightened = {
  xlabel = "Degree $p$", ylabel = [[$\lambda_\mathrm{max}^{1/2}$]], xscale = "log", xrange = { 5, 36 },
}
for i, curve in ipairs(curves) do
  local copy = {}
  for key, value in pairs(curve) do copy[key] = value end
  copy.y, copy.label = {}, nil
  for n, value in ipairs(curve.y) do copy.y[n] = math.sqrt(value) end
  straightened[i] = copy
end

local figure = onda.plot.grid { { onda.plot.lines(curves), onda.plot.lines(straightened) } }
for _, name in ipairs { "lambda_max.png", "lambda_max.pdf" } do figure:save(name, { width = "183mm" }) end
