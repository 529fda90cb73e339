-- Lesson 7: any problem -∇·(α∇u) + βu = f. Here, the potential in a coaxial line with a sleeve on its core.
local circle = onda.shape.circle
local inner, sleeve, outer, eps = 0.25, 0.5, 1, 4

local problem = onda.pde {
  domain = circle { radius = outer } - circle { radius = inner },
  regions = { { circle { radius = sleeve }, alpha = eps } }, -- elsewhere α = 1; β and f are 0
  boundary = { -- an edge takes the first entry that holds at its midpoint
    { where = function(x, y) return x * x + y * y < sleeve ^ 2 end, dirichlet = 1 },
    { dirichlet = 0 },
  },
}
local u = problem:solve { tolerance = 1e-10 }.field

-- The charge on the core is the flux through any circle round it.
local r = 0.75
local du_dx = u:gradient(r, 0)
print(("capacitance / ε₀:  %.9f"):format(-2 * math.pi * r * du_dx.re))

-- The same in one dimension: -(r ε u')' = 0.
local radial = onda.ode {
  interval = { inner, outer },
  alpha = function(x) return x * (x < sleeve and eps or 1) end,
  breaks = { sleeve },
  left = { dirichlet = 1 },
  right = { dirichlet = 0 },
}:solve { tolerance = 1e-12 }.field
print(("from the ODE:      %.9f"):format(2 * math.pi * radial(r).re / math.log(outer / r)))
print(("exactly:           %.9f"):format(2 * math.pi / (math.log(sleeve / inner) / eps + math.log(outer / sleeve))))

u:plot { label = "Potential (V)", mesh = true }:save "general_problems.png"
