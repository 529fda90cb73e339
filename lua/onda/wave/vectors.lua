-- E, H, the flow of power and the heat of a solution or a mode, as fields.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local field = require "onda.field"
local field_plot = require "onda.plot.field"
local shared_options = require "onda.plot.options"

local Field = class.named "field"

local vectors = {}

---What the derived fields are made from.
---@class onda.VectorOrigin
---@field total onda.field E_z or H_z
---@field scene userdata the engine's, for its materials
---@field wave? userdata the engine's incident wave, whose medium sets the unit of power
---@field is_te boolean
---@field k? number|onda.complex in vacuum, if it is not the scene's
---@field amplitude? number of the one plane wave that lights the scene, if there is one

---@class onda.VectorState
---@field name "e"|"h"|"poynting"
---@field origin onda.VectorOrigin with a total field of its own, which the user cannot close
---@field parts table<integer, onda.field> those made so far

local SYMBOLS = { e = "E", h = "H", poynting = "S" }
local AXES, MAGNITUDE = { [0] = "x", "y", "z" }, 3
local ARROWS = 17 -- along the longer side of a picture

---@param origin onda.VectorOrigin
---@param name string
---@return boolean # whether the vector lies along z
local function is_axial(origin, name) return name == (origin.is_te and "h" or "e") end

---@param origin onda.VectorOrigin
---@param name "e"|"h"|"poynting"|"heat"
---@param component integer from 0
---@return onda.field
local function derive(origin, name, component)
  local total, symbol = Field:state(origin.total), SYMBOLS[name]
  local is_power = name == "poynting" or name == "heat"
  return field.wrap(core.field_derive(total.handle, origin.scene, name, component, origin.k, origin.wave), {
    name = not symbol and "Heat" or component == MAGNITUDE and ("$|\\mathbf{%s}|$"):format(symbol)
      or ("$%s_%s$"):format(symbol, AXES[component]),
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
    state.parts[component] = derive(state.origin, state.name, component)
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
    local window = Field:state(state.origin.total).window
    return ("vector field %s on [%g, %g] x [%g, %g]"):format(SYMBOLS[state.name], table.unpack(window))
  end,
  fields = {
    part_entry("x", 0, "The component along x."),
    part_entry("y", 1, "The component along y."),
    part_entry("z", 2, "The component along z, out of the plane."),
    part_entry("magnitude", MAGNITUDE, "The root of the sum of their squared magnitudes."),
  },
}

---@param origin onda.VectorOrigin
---@param name "e"|"h"|"poynting"|"heat"
---@return onda.vector_field|onda.field
function vectors.new(origin, name)
  if name == "heat" then return derive(origin, name, 0) end
  local total = derive(origin, origin.is_te and "h" or "e", 2)
  local own = setmetatable({ total = total }, { __index = origin })
  return Vector:new { name = name, origin = own, parts = {} }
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

---Arrows on a grid, whose lengths go as the root of the flow.
---@param state onda.VectorState
---@param page onda.Page
---@param view onda.View
---@param ink integer
local function draw_flow(state, page, view, ink)
  local step = math.max(view.width, view.height) / ARROWS
  local columns, rows = math.max(1, view.width // step), math.max(1, view.height // step)
  local along_x, along_y, arrows, sizes = part_of(state, 0), part_of(state, 1), {}, {}
  for i = 0, columns * rows - 1 do
    local x = view[1] + (view[2] - view[1]) * (i % columns + 0.5) / columns
    local y = view[3] + (view[4] - view[3]) * (i // columns + 0.5) / rows
    local sx, sy = along_x(x, y), along_y(x, y)
    local size = math.sqrt(sx * sx + sy * sy)
    if size > 0 and size < math.huge then
      local angle = math.atan(-sy * view.height / (view[4] - view[3]), sx * view.width / (view[2] - view[1]))
      arrows[#arrows + 1], sizes[#sizes + 1] = { size = size, angle = angle, view.point(x, y) }, size
    end
  end
  table.sort(sizes)
  for _, arrow in ipairs(arrows) do
    local half = 0.4 * step * math.sqrt(math.min(1, arrow.size / sizes[math.ceil(0.9 * #sizes)]))
    local dx, dy = half * math.cos(arrow.angle), half * math.sin(arrow.angle)
    local x, y = arrow[1] + dx, arrow[2] + dy
    page:polyline { x - 2 * dx, y - 2 * dy, x, y }
    local back_x, back_y = x - 0.6 * dx, y - 0.6 * dy
    page:polyline { back_x - 0.3 * dy, back_y + 0.3 * dx, x, y, back_x + 0.3 * dy, back_y - 0.3 * dx }
  end
  page:stroke(ink, page.style.axis_width)
end

---The magnitude that the incident plane wave has.
---@param state onda.VectorState
---@return number
local function incident_magnitude(state)
  local origin = state.origin
  if state.name == "poynting" then return origin.amplitude ^ 2 end
  return origin.amplitude * (is_axial(origin, state.name) and 1 or core.scene_intensity(origin.scene, origin.wave))
end

Vector:method {
  name = "plot",
  doc = "A picture of the magnitude: for a plane wave, over that wave's own, as in |E|/|E₀|. The flow of power has \z
    arrows too. The colour range leaves out the tips of corners, where the field is infinite.",
  options = field_plot.options {
    { "part", api.enum { "abs", "intensity" }, default = "abs", doc = "The magnitude, or its square." },
    { "scale", shared_options.scale, default = "linear", doc = "The colour scale." },
    { "relative", api.boolean, doc = "Divide by the incident wave's; by default, if the source is one plane wave." },
    { "arrows", api.boolean, default = true, doc = "For the flow of power: show its direction." },
  },
  returns = "plot",
  example = EXAMPLE .. "local plot = e:plot()",
  run = function(self, options)
    local state = Vector:state(self)
    if options.relative and not state.origin.amplitude then
      errors.raise "vector_field:plot: 'relative' needs a scene that one plane wave lights"
    end
    options.rotation = 1
    if state.origin.amplitude and options.relative ~= false then
      local symbol, power = SYMBOLS[state.name], options.part == "intensity" and "^2" or ""
      options.label = options.label or ("$|\\mathbf{%s}|%s/|\\mathbf{%s}_0|%s$"):format(symbol, power, symbol, power)
      options.rotation = 1 / incident_magnitude(state)
    end
    local has_arrows = state.name == "poynting" and options.arrows
    return field_plot.plot(part_of(state, MAGNITUDE), options,
      has_arrows and function(page, view, ink) draw_flow(state, page, view, ink) end or nil)
  end,
}

return vectors
