-- E, H, the flow of power and the heat of a solution or a mode, as fields. Their figures are in plot/vector.lua.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local field = require "onda.field"

local Field = class.named "field"

local vectors = {}

---What the derived fields are made from.
---@class onda.VectorOrigin
---@field total onda.field E_z or H_z
---@field scene userdata the engine's, for its materials
---@field wave? userdata the engine's incident wave, whose medium sets the unit of power
---@field is_te boolean
---@field k? number|onda.complex in vacuum, if it is not the scene's
---@field eps? table<integer, onda.complex> by label + 1, where it differs at that k
---@field amplitude? number of the one plane wave that lights the scene, if there is one

---@class onda.VectorState
---@field name "e"|"h"|"poynting"
---@field make fun(component: integer): onda.field
---@field symbol string
---@field incident? number the magnitude that the plane wave has, if one lights the scene
---@field parts table<integer, onda.field> those made so far

local SYMBOLS = { e = "E", h = "H", poynting = "S" }
local AXES, MAGNITUDE = { [0] = "x", "y", "z" }, 3

---@param origin onda.VectorOrigin
---@param name string
---@return boolean # whether the vector lies along z
local function is_axial(origin, name) return name == (origin.is_te and "h" or "e") end

---@param name string a key of SYMBOLS
---@param component integer
---@return string
local function label_of(name, component)
  local symbol = SYMBOLS[name]
  return component == MAGNITUDE and ("$|\\mathbf{%s}|$"):format(symbol) or ("$%s_%s$"):format(symbol, AXES[component])
end

---@param origin onda.VectorOrigin
---@param name "e"|"h"|"poynting"|"heat"
---@param component integer from 0
---@return onda.field
local function derive(origin, name, component)
  local total = Field:state(origin.total)
  local is_power = name == "poynting" or name == "heat"
  local handle = core.field_derive(total.handle, origin.scene, name, component, origin.k, origin.wave, origin.eps)
  return field.wrap(handle, {
    name = name == "heat" and "Heat" or label_of(name, component),
    is_real = is_power or component == MAGNITUDE,
    is_power = is_power,
    has_gradient = not is_axial(origin, name),
    singular_points = total.singular_points,
    wavelength = total.wavelength,
    domain = total.domain,
    error_estimate = total.error_estimate,
  })
end

---@param state onda.VectorState
---@param component integer
---@return onda.field
local function part_of(state, component)
  if not pcall(Field.state, Field, state.parts[component]) then
    state.parts[component] = state.make(component)
  end
  return state.parts[component]
end

---@param state onda.VectorState
---@return onda.field[]
local function components_of(state) return { part_of(state, 0), part_of(state, 1), part_of(state, 2) } end

---@param key string
---@param component integer
---@param doc string
---@return table
local function part_entry(key, component, doc)
  return { key, "field", doc = doc, get = function(state) return part_of(state, component) end }
end

local Vector = class.define {
  name = "vector_field",
  doc = "E, H or the flow of power, as a function of position. H is multiplied by the impedance of the vacuum.",
  ---@param state onda.VectorState
  summary = function(state)
    local window = Field:state(part_of(state, 0)).window
    return ("vector field %s on [%g, %g] x [%g, %g]"):format(state.symbol, table.unpack(window))
  end,
  fields = {
    part_entry("x", 0, "The component along x."),
    part_entry("y", 1, "The component along y."),
    part_entry("z", 2, "The component along z, out of the plane."),
    part_entry("magnitude", MAGNITUDE, "The root of the sum of their squared magnitudes."),
  },
}

---@param origin onda.VectorOrigin with an amplitude
---@param name string
---@return number
local function incident_magnitude(origin, name)
  if name == "poynting" then return origin.amplitude ^ 2 end
  return origin.amplitude * (is_axial(origin, name) and 1 or core.scene_intensity(origin.scene, origin.wave))
end

---@param origin onda.VectorOrigin
---@param name "e"|"h"|"poynting"|"heat"
---@return onda.vector_field|onda.field
function vectors.new(origin, name)
  if name == "heat" then return derive(origin, name, 0) end
  local total = derive(origin, origin.is_te and "h" or "e", 2)
  local own = setmetatable({ total = total }, { __index = origin }) -- a total field that the user cannot close
  return Vector:new {
    name = name,
    symbol = SYMBOLS[name],
    incident = origin.amplitude and incident_magnitude(origin, name),
    make = function(component) return derive(own, name, component) end,
    parts = {},
  }
end

---A vector field whose components the engine gives as they are.
---@param name "e"|"h"|"poynting"
---@param handle_of fun(component: integer): userdata
---@param info onda.FieldInfo what they share
---@param incident? number the magnitude that the plane wave has, if one lights the scene
---@return onda.vector_field
function vectors.of(name, handle_of, info, incident)
  local function make(component)
    local is_power = name == "poynting"
    local own = { name = label_of(name, component), is_real = is_power or component == MAGNITUDE, is_power = is_power }
    own.has_gradient = true
    return field.wrap(handle_of(component), setmetatable(own, { __index = info }))
  end
  return Vector:new { name = name, symbol = SYMBOLS[name], incident = incident, make = make, parts = {} }
end

local EXAMPLE = [[
local wire = onda.shape.circle { radius = 30 }
local e = onda.scene {
  wavelength = 500,
  polarization = "TE",
  objects = { { wire, onda.material { eps = -3 - onda.j } } },
  source = onda.source.plane_wave { angle = 0 },
}:solve { tolerance = 1e-3 }.e
]]

Vector:call {
  doc = "The three components at a point.",
  args = { { "x", api.number, doc = "The point's x." }, { "y", api.number, doc = "The point's y." } },
  returns = "complex, complex, complex",
  example = EXAMPLE .. "print(e(0, 31))",
  run = function(self, x, y)
    local parts = components_of(Vector:state(self))
    return parts[1](x, y), parts[2](x, y), parts[3](x, y)
  end,
}

Vector:method {
  name = "export",
  doc = "As `field:export`, with all three components: the columns re_x, im_x, re_y and so on in `.csv`, the index \z
    [y, x, component] in `.npy`, and vectors in `.vtu`.",
  args = { { "path", api.path, doc = "The file. Its ending chooses the format." } },
  options = field.EXPORT_OPTIONS,
  example = EXAMPLE .. 'e:export("e.csv", { samples = 5 })',
  run = function(self, path, options) field.export(components_of(Vector:state(self)), path, options) end,
}

Vector:method {
  name = "integrate",
  doc = "As `field:integrate`. Without `f`, it returns the integrals of the three components.",
  args = {
    { "shape", api.instance "shape", doc = "A bounded shape." },
    {
      "f", api.callback "v, x, y", optional = true,
      doc = "Of the vector at a point, as `{ x =, y =, z = }`, and that point.",
    },
  },
  returns = "number|onda.complex",
  example = EXAMPLE .. "print(e:integrate(wire, function(v) return v.y:abs() ^ 2 end))",
  run = function(self, shape, f)
    local parts = components_of(Vector:state(self))
    if not f then return parts[1]:integrate(shape), parts[2]:integrate(shape), parts[3]:integrate(shape) end
    return field.integrate(parts, shape, function(a, b, c, x, y) return f({ x = a, y = b, z = c }, x, y) end)
  end,
}

return vectors
