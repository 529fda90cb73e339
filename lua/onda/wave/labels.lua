-- The materials of a scene or a crystal by label: the background's from the top down, then the objects'.
local class = require "onda.schema.class"
local errors = require "onda.schema.errors"
local surfaces = require "onda.wave.surfaces"
local tensor = require "onda.schema.tensor"

local Material = class.named "material"

local labels = {}

---@param options table checked, with `background`
---@return onda.StackState # of one layer if the background is one medium
function labels.layers(options)
  local background = options.background or Material:new { eps = 1, mu = 1 }
  if errors.class_name(background) == "stack" then return class.named("stack"):state(background) end
  return { materials = { background }, faces = {} }
end

---@param options table checked, with `background` and `objects`
---@return onda.material[] # by label + 1
function labels.materials(options)
  local layers = labels.layers(options).materials
  local materials = table.move(layers, 1, #layers, 1, {})
  for i, object in ipairs(options.objects) do materials[#layers + i] = object.material end
  return materials
end

---@param material onda.material
---@param k number
---@return table # for the engine
function labels.material_at(material, k)
  local state, eps, mu = Material:state(material), Material.at(material, k)
  return {
    eps = tensor.for_engine(tensor.space, eps),
    mu = tensor.for_engine(tensor.space, mu),
    given = { eps, mu },
    gain = state.gain,
    is_conductor = state.is_conductor,
    impedance = state.impedance,
    is_sheet = state.conductivity ~= nil,
    conductivity = state.conductivity and surfaces.conductivity_at(state, 2 * math.pi / k),
    is_strip = state.is_strip,
  }
end

return labels
