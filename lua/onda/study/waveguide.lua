-- onda.waveguide: the vector modes of a guide along z.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local section = require "onda.wave.section"
local solving = require "onda.study.solving"
local vectors = require "onda.wave.vectors"

require "onda.plot.vector"

local EXAMPLE = [[
local waveguide = onda.waveguide {
  wavelength = 1.55,
  objects = { { onda.shape.circle { radius = 0.4 }, onda.material { n = 2 } } },
}
]]
local MODE = EXAMPLE .. "local mode = waveguide:modes { tolerance = 1e-3 }[1]\n"

local Waveguide = class.define {
  name = "waveguide",
  doc = "The cross-section of a guide along z.",
  summary = function(state) return "waveguide " .. section.describe(state) end,
}

---@class onda.GuidedState
---@field list userdata the engine's modes
---@field index integer among those
---@field guide onda.SectionState
---@field is_endless boolean whether its fields go on beyond the mesh
---@field n_eff onda.complex
---@field error_estimate number

---@param name "e"|"h"|"poynting"
---@param doc string
---@return table
local function vector_entry(name, doc)
  ---@param state onda.GuidedState
  local function get(state)
    state[name] = state[name] or vectors.of(name, function(component)
      return core.mode_field(state.list, state.index, name, component)
    end, {
      domain = state.is_endless and section.window(state.guide) or nil,
      error_estimate = math.sqrt(state.error_estimate),
    })
    return state[name]
  end
  return { name, "vector_field", doc = doc, get = get }
end

local Mode = class.define {
  name = "waveguide_mode",
  doc = "A mode of a waveguide, whose fields go as exp(−jk·n_eff·z). It carries unit power: ∫ Re(e × h*)·ẑ = 1.",
  summary = function(state)
    local n = state.n_eff
    return ("mode with n_eff = %.10g%s, %.0f%% TE, error about %.1e"):format(n.re,
      n.im ~= 0 and (" %s %.4gj"):format(n.im < 0 and "-" or "+", math.abs(n.im)) or "", 100 * state.te_fraction,
      state.error_estimate)
  end,
  fields = {
    { "n_eff", "complex", doc = "The effective index. Loss and leakage are Im n_eff < 0." },
    vector_entry("e", "The electric field. Without loss, its transverse part is real."),
    vector_entry("h", "The magnetic field, times the impedance of the vacuum."),
    vector_entry("poynting", "The flow of power, Re(e × h*)."),
    { "te_fraction", "number", doc = "The share of the transverse |e|² that lies along x." },
    { "group_index", "number", doc = "Re d(k·n_eff)/dk, with the materials' dispersion." },
    { "effective_area", "number", doc = "|∫S|² / ∫|S|², with S = (e × h*)·ẑ. It is finite at any corner." },
    { "error_estimate", "number", doc = "Of n_eff." },
  },
}

Mode:method {
  name = "overlap",
  doc = "The fraction of power that couples into a mode of this or another guide: |P₁₂ P₂₁ / (P₁₁ P₂₂)|, where P₁₂ is \z
    ∫(e₁ × h₂*)·ẑ. It leaves out the reflection at the joint.",
  args = { { "other", api.instance "waveguide_mode", doc = "In the same coordinates." } },
  returns = "number",
  example = MODE .. "print(mode:overlap(mode))",
  run = function(self, other)
    local a, b = Mode:state(self), Mode:state(other)
    return core.mode_overlap(a.list, a.index, b.list, b.index)
  end,
}

local PLOT = api.declaration_of(class.named("vector_field").methods.plot) --[[@as onda.Declaration]]

Mode:method {
  name = "plot",
  doc = "A picture of |e|. Each component has its own, as in `mode.e.x:plot()`.",
  options = PLOT.options,
  returns = "plot",
  example = MODE .. "local plot = mode:plot()",
  run = function(self, options) return PLOT.run(self.e, options) end,
}

---@param found table the engine's
---@param options table of waveguide:modes
local function warn_of_shortfalls(found, options)
  local largest = 0
  for _, mode in ipairs(found) do largest = math.max(largest, mode.error_estimate) end
  if found.shortfall == "pml" then
    errors.warn("waveguide:modes: the error is about %.1e, above the tolerance %g: a mode is too near a light line, \z
      or leaks too fast, for the PML", largest, options.tolerance)
  elseif found.shortfall then
    solving.warn(largest, options.tolerance, found.worst, found.shortfall)
  end
  if found.is_complete then return end
  errors.warn("waveguide:modes: the list of %d may be incomplete: %s", #found, options.near
    and "others lie no nearer than a continuum of radiation; ask for fewer, or move 'near'"
    or "the eigenvalues crowd too much to be told apart; try 'near'")
end

Waveguide:method {
  name = "modes",
  doc = "Its modes by falling Re n_eff, each as often as its multiplicity. Without `near` they are those that \z
    propagate and lie above the claddings' light lines, so there may be fewer than `count`. The list's `light_line` \z
    is the highest of those lines, which in a stack may be a mode of its layers.",
  options = {
    { "count", api.integer(1, 1000), default = 1, doc = "How many, at most." },
    { "near", api.range(1e-3, 1e6), doc = "Find the `count` nearest to this index instead, leaky ones too." },
    {
      "tolerance", api.range(1e-14, 0.5), default = solving.DEFAULT_TOLERANCE,
      doc = "The error wanted in each n_eff. That of a field is about its square root.",
    },
  },
  returns = "waveguide_mode[]",
  example = EXAMPLE .. "print(waveguide:modes { count = 2, tolerance = 1e-3 }[2])",
  run = function(self, options)
    local guide = Waveguide:state(self)
    core.make_room()
    local handle, found = core.waveguide_modes(guide.handle, options.count, options.near, options.tolerance)
    warn_of_shortfalls(found, options)
    local list = { light_line = found.light_line }
    for i, state in ipairs(found) do
      state.list, state.index, state.guide = handle, i, guide
      list[i] = Mode:new(state)
    end
    return list
  end,
}

local create = api.define {
  name = "waveguide",
  doc = "The cross-section of a guide along z, for its vector modes. Tensors and functions may give ε, and tensors μ.",
  options = {
    section.WAVELENGTH,
    section.K,
    section.OBJECTS,
    {
      "background", api.any_of(api.instance "material", api.instance "stack"),
      doc = "The cladding: a material, a stack, or `onda.material.pec` for a closed guide; vacuum by default.",
    },
    {
      "domain", api.instance "shape",
      doc = "An upright rectangle that plots and exports show. A leaky mode's field is known only there and round the \z
        objects; a bound one's is known everywhere.",
    },
  },
  returns = "waveguide",
  example = EXAMPLE .. "print(waveguide)",
  run = function(options) return Waveguide:new(section.new("waveguide", options)) end,
}

section.add_methods(Waveguide, create, EXAMPLE)

return create
