-- A scene's checked options in the form that the engine takes, which holds all of its physics.
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local tensor = require "onda.schema.tensor"

local Material, Shape, Source = class.named "material", class.named "shape", class.named "source"

local description = {}

---@class onda.SceneState
---@field handle userdata the engine's scene
---@field k number in vacuum
---@field wavelength number in the background
---@field is_te boolean
---@field shapes onda.shape[] of the objects
---@field materials table[] for the engine: the background's, then the objects'
---@field domain number[] { x0, x1, y0, y1 }
---@field thickness? number of the user's PML
---@field sigma? number of the user's PML
---@field sources? onda.SourceState[]

---@param material onda.material
---@param wavelength number
---@return table
local function material_at(material, wavelength)
  local state = Material:state(material)
  local eps, mu = state.eps or 1, state.mu or 1
  if state.dispersion then
    local index = state.dispersion:index(wavelength)
    if index.im > 0 and not state.gain then
      errors.raise("scene: %s has k < 0 at this wavelength, which is gain; load it with gain = true to allow that",
        state.dispersion.path)
    end
    eps = index * index
  end
  return {
    eps = tensor.for_engine(tensor.space, eps),
    mu = tensor.for_engine(tensor.space, mu),
    given = { eps, mu },
    gain = state.gain,
    is_conductor = state.is_conductor,
  }
end

---@param given onda.source|onda.source[]
---@return onda.SourceState[]
function description.sources(given)
  local sources = {}
  for i, source in ipairs(type(given) == "table" and given or { given }) do sources[i] = Source:state(source) end
  return sources
end

---@param domain onda.shape
---@return number[]
local function box_of(domain)
  local box = { core.shape_as_rectangle(Shape:state(domain).handle) }
  if box[1] then return box end
  errors.raise("scene: the 'domain' must be an upright rectangle, got a %s", Shape:state(domain).kind)
end

---@param options table the checked options of onda.scene
---@return onda.SceneState
function description.new(options)
  local wavelength, handles = options.wavelength or 2 * math.pi / options.k, {}
  local pml = options.pml and class.named("pml"):state(options.pml) or {}
  local scene = {
    k = options.k or 2 * math.pi / wavelength,
    is_te = options.polarization == "TE" or options.polarization == "Hz",
    shapes = {},
    materials = { material_at(options.background or Material:new {}, wavelength) },
    thickness = pml.thickness,
    sigma = pml.sigma,
    sources = options.source and description.sources(options.source),
  }
  for i, object in ipairs(options.objects) do
    scene.shapes[i], scene.materials[i + 1] = object.shape, material_at(object.material, wavelength)
    handles[i] = Shape:state(object.shape).handle
  end
  scene.handle, scene.domain, scene.wavelength =
    core.scene_new(scene, handles, scene.sources or {}, options.domain and box_of(options.domain))
  return scene
end

---@param scene onda.SceneState
---@return string # the size of its domain
function description.in_wavelengths(scene)
  local box, wavelength = scene.domain, scene.wavelength
  return ("%.4g by %.4g wavelengths"):format((box[2] - box[1]) / wavelength, (box[4] - box[3]) / wavelength)
end

return description
