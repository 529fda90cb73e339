-- onda.stack: flat layers, as a scene's background.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local errors = require "onda.schema.errors"
local objects = require "onda.wave.objects"

local Material = class.named "material"

---@class onda.StackState
---@field materials onda.material[] from the top down
---@field faces number[] the heights of the interfaces

local Stack = class.define {
  name = "stack",
  doc = "Flat layers between two half-spaces.",
  ---@param stack onda.StackState
  summary = function(stack)
    local faces = stack.faces
    if #faces == 1 then return ("stack of two half-spaces, which meet at y = %g"):format(faces[1]) end
    return ("stack of %d layer%s between two half-spaces, from y = %g down to %g"):format(#faces - 1,
      #faces == 2 and "" or "s", faces[1], faces[#faces])
  end,
  fields = {
    {
      "interfaces", "number[]",
      doc = "Their heights, from the top down.",
      get = function(stack) return { table.unpack(stack.faces) } end,
    },
  },
}

local LAYER = api.record {
  { "thickness", api.number, position = 1, required = true },
  { "material", api.instance "material", position = 2, required = true },
}

---@param layer onda.material|{ thickness: number, material: onda.material }
---@param index integer
---@param top number the height of its upper face
---@return number # the height of its lower face
local function bottom_of(layer, index, top)
  if type(layer) ~= "table" then
    errors.raise("stack: medium %d is a layer, so it needs a thickness, as in { 0.2, material }; only the first and \z
      last are half-spaces", index)
  elseif layer.thickness <= 0 then
    errors.raise("stack: medium %d has a thickness of %g, but a layer's must be positive", index, layer.thickness)
  elseif top - layer.thickness == top then
    errors.raise("stack: the thickness %g of medium %d is lost in rounding at y = %g", layer.thickness, index, top)
  elseif Material:state(layer.material).is_conductor then
    errors.raise("stack: medium %d is a conductor, which nothing passes; end the stack with it", index)
  end
  return top - layer.thickness
end

return api.define {
  name = "stack",
  doc = "Flat layers, as the `background` of a scene. Objects lie on top of the stack, and may cross its interfaces.",
  options = {
    list = {
      "media", api.any_of(api.instance "material", LAYER), min = 2,
      doc = "From the top down. The first and last are materials, which fill half-spaces and may be lossy or \z
        `onda.material.pec`. The others are `{ thickness, material }`. All are constant in space and isotropic.",
    },
    { "y", api.number, default = 0, doc = "The height of the first interface." },
  },
  returns = "stack",
  example = "local air, glass = onda.material {}, onda.material { n = 1.5 }\n"
    .. "print(onda.stack { air, { 0.2, onda.material { n = 2 } }, glass })",
  run = function(media)
    local stack = { materials = {}, faces = { media.y } }
    for i, medium in ipairs(media) do
      local material = type(medium) == "table" and medium.material or medium
      if objects.is_for_objects(material) then
        errors.raise("stack: medium %d is a %s, which a stack cannot have; give it to an object, which with a \z
          'period' may be as wide as that", i, material)
      elseif i > 1 and i < #media then
        stack.faces[i] = bottom_of(medium, i, stack.faces[i - 1])
        stack.materials[i] = medium.material
      elseif type(medium) == "table" then
        errors.raise("stack: the %s medium fills a half-space, so it takes no thickness", i == 1 and "first" or "last")
      else
        stack.materials[i] = medium
      end
    end
    return Stack:new(stack)
  end,
}
