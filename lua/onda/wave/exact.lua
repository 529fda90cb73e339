-- Exact solutions, to check a set-up against.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local exact_layers = require "onda.wave.exact_layers"

local exact = {}

local Field = class.define {
  name = "exact_field",
  doc = "An exact field, over the whole plane.",
  summary = function(state) return ("exact %s field"):format(state.part) end,
}

Field:call {
  doc = "The value at a point.",
  args = { { "x", api.number, doc = "The point's x." }, { "y", api.number, doc = "The point's y." } },
  returns = "complex",
  run = function(self, x, y)
    local state = Field:state(self)
    return core.cylinder_field(state.handle, state.part, x, y)
  end,
}

local Solution = class.define {
  name = "exact_solution",
  doc = "An exact solution, with the names and conventions of a scene's.",
  summary = function(state) return state.summary end,
  close = function(state) state.handle:close() end,
  fields = {
    { "total", "exact_field", doc = "The total field: 0 inside a conductor." },
    { "scattered", "exact_field", doc = "The total field less the incident one." },
    { "incident", "exact_field", doc = "The field without the cylinder." },
  },
}

local ANGLE = { { "angle", api.range(-1e6, 1e6), doc = "The direction of observation." } }

---@param solution userdata
---@param what string
---@return userdata handle
local function lit_by_plane_wave(solution, what)
  local state = Solution:state(solution)
  if state.line_source then errors.raise("%s is defined for a plane wave, not for a line source", what) end
  return state.handle
end

Solution:method {
  name = "far_field",
  doc = "F, where the scattered field tends to F·exp(−jkr)/√r.",
  args = ANGLE,
  returns = "complex",
  run = function(self, angle) return core.cylinder_far_field(Solution:state(self).handle, angle) end,
}

Solution:method {
  name = "rcs",
  doc = "The radar cross section 2π|F|², a length.",
  args = ANGLE,
  returns = "number",
  run = function(self, angle)
    return 2 * math.pi * core.cylinder_far_field(lit_by_plane_wave(self, "rcs"), angle):abs() ^ 2
  end,
}

Solution:method {
  name = "cross_sections",
  doc = "`{ scattering, absorption, extinction }`: lengths, each computed on its own.",
  returns = "table",
  run = function(self)
    local scattering, absorption, extinction = core.cylinder_cross_sections(lit_by_plane_wave(self, "cross_sections"))
    return { scattering = scattering, absorption = absorption, extinction = extinction }
  end,
}

---@param options table
---@return userdata handle
local function sum_series(options)
  local k = options.k or 2 * math.pi / options.wavelength
  local electric = options.polarization == "TM" or options.polarization == "Ez"
  local media, radii, alphas, wavenumbers = exact_layers.in_sight("exact.cylinder", options.layers), {}, {}, {}
  media[#media + 1] = options.background
  for i, medium in ipairs(media) do
    local eps, mu = medium.eps or 1, medium.mu or 1
    radii[i], alphas[i] = medium.radius, 1 / (electric and mu or eps)
    wavenumbers[i] = k * core.math_sqrt(1.0 * eps * mu)
  end
  local kind = not media[1].pec and "open" or electric and "dirichlet" or "neumann"
  return core.cylinder_new(options.center, kind, radii, alphas, wavenumbers, options.line_source or options.angle or 0)
end

exact.cylinder = api.define {
  name = "exact.cylinder",
  doc = "The series solution for concentric circular layers, under a plane wave or a line source of unit amplitude.",
  options = {
    { "wavelength", api.positive, doc = "In vacuum." },
    { "k", api.positive, doc = "The wavenumber in vacuum, in place of `wavelength`." },
    { "polarization", api.enum { "TM", "Ez", "TE", "Hz" }, default = "TM", doc = "As in a scene." },
    exact_layers.LAYERS,
    { "center", api.point, default = { 0, 0 }, doc = "The centre of the layers." },
    exact_layers.BACKGROUND,
    { "angle", api.range(-1e6, 1e6), doc = "The direction in which the plane wave travels; 0 by default." },
    { "line_source", api.point, doc = "The position of a line source outside, in place of the plane wave." },
  },
  returns = "exact_solution",
  example = "onda.exact.cylinder { wavelength = 0.25, layers = { { radius = 1, eps = 4 } } }.total(2, 0)",
  run = function(options)
    if (options.k == nil) == (options.wavelength == nil) then
      errors.raise "exact.cylinder takes one of 'wavelength' and 'k'"
    end
    if options.angle and options.line_source then
      errors.raise "exact.cylinder takes 'angle' or 'line_source', not both"
    end
    exact_layers.resolve_materials("exact.cylinder", options)
    local state = { handle = sum_series(options), line_source = options.line_source, options = options }
    state.summary = ("exact %s solution for a %d-layer cylinder"):format(options.polarization, #options.layers)
    for _, part in ipairs { "total", "scattered", "incident" } do
      state[part] = Field:new { handle = state.handle, part = part }
    end
    return Solution:new(state)
  end,
}

exact.sphere = require "onda.wave.exact_sphere"

return exact
