-- onda.solver: how the equations are solved.
local api = require "onda.schema.api"
local class = require "onda.schema.class"

local Solver = class.define {
  name = "solver",
  doc = "A method for the linear equations, to give to `solve`.",
  summary = function(state)
    if state.is_direct then return "direct solver" end
    return ("dual-primal solver with coarse degree %s and the %s preconditioner"):format(
      state.coarse_degree or "auto", state.is_lumped and "lumped" or "Dirichlet")
  end,
}

local solver = {}

local backend = {
  "backend", api.enum { "suitesparse", "mumps" },
  doc = "The library that factors the coarse matrix. By default, the faster of those in this build, or LAPACK for a \z
    periodic scene's small one.",
}

solver.dual_primal = api.define {
  name = "solver.dual_primal",
  doc = "Dual-primal domain decomposition, the default. It uses CG if the problem is positive definite, and \z
    GMRES otherwise. A problem of moderate size is factored whole, with no iteration, unless an option asks \z
    for one.",
  options = {
    {
      "coarse_degree", api.any_of(api.integer(1, 64), api.enum { "auto" }), default = "auto",
      doc = "The degree l up to which edges are joined in the coarse problem. An integer gives the paper's \z
        method, with one element to a subdomain; \"auto\" chooses l edge by edge and groups elements.",
    },
    { "preconditioner", api.enum { "dirichlet", "lumped" }, default = "dirichlet", doc = "Of the dual problem." },
    { "scaling", api.boolean, default = true, doc = "Diagonal scaling, for jumps in α." },
    { "robin", api.boolean, default = false, doc = "The paper's Robin modification." },
    {
      "tolerance", api.range(1e-16, 0.5),
      doc = "The factor by which the jumps between subdomains must fall. By default it follows from the solve's.",
    },
    { "max_iterations", api.integer(1, 100000), doc = "Not converging within it is an error. 500 by default." },
    backend,
    {
      "coarse_only", api.boolean, default = false,
      doc = "For studying the method: return the solution of the coarse problem, with its jumps.",
    },
    {
      "spectrum", api.boolean, default = false,
      doc = "For studying the method: put the preconditioned operator's eigenvalues in `stats.spectrum`.",
    },
  },
  returns = "solver",
  example = "print(onda.solver.dual_primal { coarse_degree = 4, tolerance = 1e-10 })",
  run = function(options)
    if options.coarse_degree == "auto" then options.coarse_degree = nil end
    options.is_lumped, options.is_unscaled = options.preconditioner == "lumped", not options.scaling
    return Solver:new(options)
  end,
}

solver.direct = api.define {
  name = "solver.direct",
  doc = "The same method with every constraint primal, so that nothing is left to iterate on.",
  options = { backend },
  returns = "solver",
  example = "print(onda.solver.direct {})",
  run = function(options) return Solver:new { is_direct = true, backend = options.backend } end,
}

return solver
