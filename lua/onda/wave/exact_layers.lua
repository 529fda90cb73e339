-- The concentric layers of an exact cylinder or sphere.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local tensor = require "onda.schema.tensor"

local exact_layers = {}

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
---@param owner string
---@param material onda.material
---@param wavelength number
---@return table
local function options_of(owner, material, wavelength)
  local state = class.named("material"):state(material)
  if state.is_conductor and not state.impedance then return { pec = true } end
  if state.dispersion then return { eps = state.dispersion:index(wavelength) ^ 2 } end
  local eps, mu = tensor.scalar(state.eps), tensor.scalar(state.mu)
  if not (eps and mu) then errors.raise("%s needs uniform, isotropic materials, not a %s", owner, material) end
  return { eps = eps, mu = mu, gain = state.gain }
end

---Replaces the materials among the options by their constants.
---@param owner string the function's name
---@param options table
function exact_layers.resolve_materials(owner, options)
  local wavelength = options.wavelength or 2 * math.pi / options.k
  for i, layer in ipairs(options.layers) do
    if layer.material then
      if layer.eps or layer.mu or layer.pec then
        errors.raise("%s: layer %d has a 'material', so it takes no 'eps', 'mu' or 'pec'", owner, i)
      end
      local constants = options_of(owner, layer.material, wavelength)
      constants.radius = layer.radius
      options.layers[i] = api.check(LAYER, constants, ("%s: the material of layer %d"):format(owner, i))
    end
  end
  if type(options.background) == "table" then return end
  local constants = options_of(owner, options.background, wavelength)
  local eps, mu = constants.eps, constants.mu or core.complex(1)
  if constants.pec or eps.im ~= 0 or mu.im ~= 0 then
    errors.raise("%s: the 'background' must be a lossless dielectric", owner)
  end
  options.background = api.check(BACKGROUND, { eps = eps.re, mu = mu.re }, owner .. ": the 'background'")
end

---The layers from the centre, or from the outermost conductor, outward.
---@param owner string
---@param layers table[] in any order
---@return table[]
function exact_layers.in_sight(owner, layers)
  table.sort(layers, function(a, b) return a.radius < b.radius end)
  local first = 1
  for i, layer in ipairs(layers) do
    local name = ("%s: the layer of radius %g"):format(owner, layer.radius)
    if i > 1 and layer.radius == layers[i - 1].radius then errors.raise("%s is given twice", name) end
    if layer.pec and (layer.eps or layer.mu) then errors.raise("%s is 'pec', so it takes no 'eps' or 'mu'", name) end
    if not layer.gain and (amplifies(layer.eps) or amplifies(layer.mu)) then
      errors.raise("%s has gain: with the time factor exp(+jωt), loss is Im ε < 0. If meant, add gain = true", name)
    end
    if layer.pec then first = i end
  end
  return table.move(layers, first, #layers, 1, {})
end

exact_layers.LAYERS = {
  "layers", api.list(LAYER, 1), required = true, doc = "In any order; each reaches in to the next smaller one.",
}
exact_layers.BACKGROUND = {
  "background", api.any_of(BACKGROUND, api.instance "material"), default = {},
  doc = "The lossless medium outside; vacuum by default.",
}

return exact_layers
