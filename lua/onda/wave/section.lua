-- What guides and bodies of revolution have in common: objects in a plane, described for the vector elements.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local labels = require "onda.wave.labels"
local prepared = require "onda.wave.objects"
local scene_plot = require "onda.plot.scene"
local shapes = require "onda.geometry.shape"

local Material, Shape = class.named "material", class.named "shape"

local section = {}

---@class onda.SectionState
---@field options table checked
---@field handle userdata the engine's
---@field k number in vacuum
---@field is_axial boolean
---@field faces number[] the heights of a stack's interfaces
---@field materials table[] for the engine, by label + 1
---@field extent number[] { x0, x1, y0, y1 } of the objects
---@field domain? number[] the user's

local OBJECT = api.record {
  { "shape", api.instance "shape", position = 1, required = true },
  { "material", api.instance "material", position = 2, required = true },
}

section.WAVELENGTH = { "wavelength", api.positive, doc = "In vacuum, in the shapes' unit of length." }
section.K = { "k", api.positive, doc = "The wavenumber in vacuum, instead." }
section.OBJECTS = {
  "objects", api.list(OBJECT, 1), required = true, doc = "Each is `{ shape, material }`. Later ones lie on top.",
}

---k dε/dk, by differences. At the end of a table they are one-sided.
---@param material onda.material
---@param k number
---@return number|onda.complex
local function dispersion_of(material, k)
  if not Material:state(material).dispersion then return 0 end
  local step, values, steps = 1e-5, {}, 0
  for i, way in ipairs { -1, 1 } do
    local ok, eps = pcall(Material.at, material, k * (1 + way * step))
    values[i], steps = ok and eps or Material.at(material, k), steps + (ok and 1 or 0)
  end
  return steps > 0 and (values[2] - values[1]) / (steps * step) or 0
end

---@param owner string
---@param domain onda.shape
---@return number[]
local function box_of(owner, domain)
  local box = { core.shape_as_rectangle(Shape:state(domain).handle) }
  if box[1] then return box end
  errors.raise("%s: the 'domain' must be an upright rectangle, got a %s", owner, Shape:state(domain).kind)
end

---The state of a guide or a body. Without a wavelength it holds only the options.
---@param owner "waveguide"|"revolution"
---@param options table checked
---@return onda.SectionState
function section.new(owner, options)
  if options.wavelength and options.k then errors.raise("%s: give 'wavelength' or 'k', not both", owner) end
  prepared.prepare(options, owner)
  prepared.refuse_surfaces(options, "a " .. (owner == "revolution" and "body of revolution" or owner))
  local state = { options = options, is_axial = owner == "revolution" }
  state.domain = options.domain and box_of(owner, options.domain) or false
  if not (options.wavelength or options.k) then
    local function refuse()
      errors.raise("%s: there is no 'wavelength' or 'k'; give one, as in :with { wavelength = 1 }", owner)
    end
    return setmetatable(state, { __index = refuse })
  end
  state.k, state.faces = options.k or 2 * math.pi / options.wavelength, labels.layers(options).faces
  state.materials, state.dispersion = {}, {}
  for i, material in ipairs(labels.materials(options)) do
    state.materials[i], state.dispersion[i] = labels.material_at(material, state.k), dispersion_of(material, state.k)
  end
  local handles = {}
  for i, object in ipairs(options.objects) do handles[i] = Shape:state(object.shape).handle end
  state.handle, state.extent = core.section_new(state, handles, state.domain or nil)
  return state
end

---@param state onda.SectionState
---@return string # as in "of 2 objects, at the wavelength 1.55"
function section.describe(state)
  local count, k = #state.options.objects, rawget(state, "k")
  return ("of %d object%s, %s"):format(count, count == 1 and "" or "s",
    k and ("at the wavelength %.9g"):format(2 * math.pi / k) or "with no wavelength")
end

---What plots and exports show by default.
---@param state onda.SectionState
---@return number[]
function section.window(state)
  if state.domain then return state.domain end
  local x0, x1, y0, y1 = table.unpack(state.extent)
  if state.is_axial then x0 = -x1 end
  local margin = (state.materials[1].is_conductor and #state.faces == 0 and 0.05 or 0.6) * math.max(x1 - x0, y1 - y0)
  return { x0 - margin, x1 + margin, y0 - margin, y1 + margin }
end

---@param state onda.SectionState
---@param options table checked scene_plot.OPTIONS
---@return onda.plot
local function plot(state, options)
  local objects, faces, window = {}, state.faces, { table.unpack(section.window(state)) }
  for i, material in ipairs(state.materials) do
    local object = state.options.objects[i - #faces - 1]
    local shape = object and object.shape
      or faces[1] and shapes.half_plane { point = { 0, faces[math.max(i - 1, 1)] }, normal = { 0, i == 1 and -1 or 1 } }
      or material.is_conductor and shapes.rectangle { x = { window[1], window[2] }, y = { window[3], window[4] } }
    local label = material.is_conductor and "Conductor" or scene_plot.material_label(table.unpack(material.given))
    if shape and (i > 1 or label ~= "Vacuum") then
      table.insert(objects, { shape = shape, label = label, is_conductor = material.is_conductor })
    end
  end
  if state.is_axial then window[1] = 0 end
  local shown = { domain = window, wavelength = 2 * math.pi / state.k, objects = objects, sources = {} }
  return scene_plot.plot(shown, options)
end

local REMOVED = api.where(api.boolean, "false", function(value) return not value end)

---Gives a class of sections its methods `with` and `plot`.
---@param owner onda.Class
---@param create function as the user calls it
---@param example string which makes a local of the class's name
function section.add_methods(owner, create, example)
  local declaration, changes = api.declaration_of(create) --[[@as onda.Declaration]], {}
  for i, entry in ipairs(declaration.options) do
    changes[i] = {
      entry[1], entry.required and entry[2] or api.any_of(entry[2], REMOVED),
      doc = ("As in `onda.%s`%s."):format(declaration.name, entry.required and "" or "; `false` restores the default"),
    }
  end
  owner:method {
    name = "with",
    doc = "The same, with some options replaced. A `wavelength` replaces a `k` too, and a `k` a `wavelength`.",
    options = changes,
    returns = owner.name,
    example = ("%sprint(%s:with { wavelength = 1.3 })"):format(example, owner.name),
    run = function(self, changed)
      local options = {}
      for key, value in pairs(owner:state(self).options) do options[key] = value end
      if changed.wavelength or changed.k then options.wavelength, options.k = nil, nil end
      for key, value in pairs(changed) do options[key] = value or nil end
      return declaration.run(options)
    end,
  }
  owner:method {
    name = "plot",
    doc = "A plot of its objects and materials. It solves nothing.",
    options = scene_plot.OPTIONS,
    returns = "plot",
    example = ("%sprint(%s:plot())"):format(example, owner.name),
    run = function(self, options) return plot(owner:state(self), options) end,
  }
end

return section
