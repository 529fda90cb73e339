-- Exact solutions, to check a set-up against.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local tensor = require "onda.schema.tensor"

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

local CONSTANT = api.where(api.complex, "a real or complex number of magnitude from 1e-30 to 1e30", function(z)
  return core.math_abs(z) >= 1e-30 and core.math_abs(z) <= 1e30
end)

local LAYER = api.record {
  { "radius", api.positive, position = 1, required = true, doc = "The outer radius." },
  { "eps", CONSTANT, position = 2, doc = "The relative permittivity; 1 by default." },
  { "mu", CONSTANT, position = 3, doc = "The relative permeability; 1 by default." },
  { "pec", api.boolean, doc = "A perfect conductor, in place of `eps` and `mu`." },
  { "material", api.instance "material", doc = "A uniform, isotropic material, in place of the other options." },
  { "gain", api.boolean, doc = "Allows Im ε > 0 or Im μ > 0." },
}

local BACKGROUND = api.record {
  { "eps", api.range(1e-30, 1e30), default = 1, doc = "The relative permittivity." },
  { "mu", api.range(1e-30, 1e30), default = 1, doc = "The relative permeability." },
}

---@param z? number|onda.complex
---@return boolean
local function amplifies(z)
  return select(2, core.complex_parts(z or 1)) > 0
end

---A material as the options of a layer.
---@param material onda.material
---@param wavelength number
---@return table
local function options_of(material, wavelength)
  local state = class.named("material"):state(material)
  if state.is_conductor and not state.impedance then return { pec = true } end
  if state.dispersion then return { eps = state.dispersion:index(wavelength) ^ 2 } end
  local eps, mu = tensor.scalar(state.eps), tensor.scalar(state.mu)
  if not (eps and mu) then errors.raise("exact.cylinder needs uniform, isotropic materials, not a %s", material) end
  return { eps = eps, mu = mu, gain = state.gain }
end

---Replaces the materials among the options by their constants.
---@param options table
local function resolve_materials(options)
  local wavelength = options.wavelength or 2 * math.pi / options.k
  for i, layer in ipairs(options.layers) do
    if layer.material then
      if layer.eps or layer.mu or layer.pec then
        errors.raise("exact.cylinder: layer %d has a 'material', so it takes no 'eps', 'mu' or 'pec'", i)
      end
      local constants = options_of(layer.material, wavelength)
      constants.radius = layer.radius
      options.layers[i] = api.check(LAYER, constants, ("exact.cylinder: the material of layer %d"):format(i))
    end
  end
  if type(options.background) == "table" then return end
  local constants = options_of(options.background, wavelength)
  local eps, mu = constants.eps, constants.mu or core.complex(1)
  if constants.pec or eps.im ~= 0 or mu.im ~= 0 then
    errors.raise "exact.cylinder: the 'background' must be a lossless dielectric"
  end
  options.background = api.check(BACKGROUND, { eps = eps.re, mu = mu.re }, "exact.cylinder: the 'background'")
end

---The layers from the centre, or from the outermost conductor, outward.
---@param layers table[] in any order
---@return table[]
local function layers_in_sight(layers)
  table.sort(layers, function(a, b) return a.radius < b.radius end)
  local first = 1
  for i, layer in ipairs(layers) do
    local name = ("exact.cylinder: the layer of radius %g"):format(layer.radius)
    if i > 1 and layer.radius == layers[i - 1].radius then errors.raise("%s is given twice", name) end
    if layer.pec and (layer.eps or layer.mu) then errors.raise("%s is 'pec', so it takes no 'eps' or 'mu'", name) end
    if not layer.gain and (amplifies(layer.eps) or amplifies(layer.mu)) then
      errors.raise("%s has gain: with the time factor exp(+jωt), loss is Im ε < 0. If meant, add gain = true", name)
    end
    if layer.pec then first = i end
  end
  return table.move(layers, first, #layers, 1, {})
end

---@param options table
---@return userdata handle
local function sum_series(options)
  local k = options.k or 2 * math.pi / options.wavelength
  local electric = options.polarization == "TM" or options.polarization == "Ez"
  local media, radii, alphas, wavenumbers = layers_in_sight(options.layers), {}, {}, {}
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
    { "layers", api.list(LAYER, 1), required = true, doc = "In any order; each reaches in to the next smaller one." },
    { "center", api.point, default = { 0, 0 }, doc = "The centre of the layers." },
    {
      "background", api.any_of(BACKGROUND, api.instance "material"), default = {},
      doc = "The lossless medium outside; vacuum by default.",
    },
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
    resolve_materials(options)
    local state = { handle = sum_series(options), line_source = options.line_source, options = options }
    state.summary = ("exact %s solution for a %d-layer cylinder"):format(options.polarization, #options.layers)
    for _, part in ipairs { "total", "scattered", "incident" } do
      state[part] = Field:new { handle = state.handle, part = part }
    end
    return Solution:new(state)
  end,
}

return exact
