-- Pictures of meshes.
local api = require "onda.schema.api"
local axis = require "onda.plot.axis"
local class = require "onda.schema.class"
local colorbar = require "onda.plot.colorbar"
local colors = require "onda.plot.colors"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local figure = require "onda.plot.figure"
local options_of = require("onda.plot.options").of
local plane = require "onda.plot.plane"

local mesh_plot = {}

local Mesh = class.named "mesh"

local EDGE_COLOR, BACKGROUND_COLOR = 0x303030, 0xF6F4EE -- not white, so that holes show

---Fills the elements, one path to a colour, so that no seams show.
---@param page onda.Page
---@param view number[] from plane.view_of
---@param handle userdata
---@param values number[] by element; NaN is left white
---@param scale onda.ColorScale
---@return onda.Overflow
local function fill_elements(page, view, handle, values, scale)
  local palette, groups, overflow = colorbar.palette(scale), {}, {}
  for element, value in ipairs(values) do
    local step = #palette * axis.fraction(scale, axis.position(scale, value))
    if step == step then
      local index = math.floor(math.max(0, math.min(#palette - 1, step))) + 1
      overflow[1], overflow[2] = overflow[1] or step < -0.4, overflow[2] or step > #palette + 0.4
      groups[index] = groups[index] or {}
      table.insert(groups[index], element)
    end
  end
  for index, color in ipairs(palette) do
    for _, element in ipairs(groups[index] or {}) do core.canvas_element(page.canvas, view, handle, element) end
    page:fill(color)
  end
  return overflow
end

---A picture of a mesh, coloured by a value on each element, or else by region.
---@param mesh onda.mesh
---@param options table the user's
---@param values? number[]
---@param scale? onda.ColorScale
---@return onda.plot
function mesh_plot.picture(mesh, options, values, scale)
  local state = Mesh:state(mesh)
  local geometry = plane.geometry_of_mesh(state.handle, state.window and state.window.angle)
  local window = plane.window(options.window, plane.upright(geometry.bounds))
  local content = plane.panel(("a mesh of %d elements"):format(geometry.element_count), window, options)
  content.scale = scale
  function content.data()
    local x, y, shown = { name = "x" }, { name = "y" }, { name = scale and scale.label or "region" }
    local cos, sin = math.cos(geometry.angle or 0), math.sin(geometry.angle or 0)
    for i = 1, geometry.element_count do
      local u, v, region = core.element_center(state.handle, i)
      x[i], y[i], shown[i] = cos * u - sin * v, sin * u + cos * v, values and values[i] or region
    end
    return { x, y, shown }
  end
  function content.paint(page, view, shown)
    local overflow = values and fill_elements(page, plane.view_of(view, geometry), state.handle, values, shown)
    if not values then
      plane.fill_labels(page, view, geometry, geometry.meshed, function(label)
        return label > 0 and colors.of_region(label) or BACKGROUND_COLOR
      end)
    end
    plane.fill_conductors(page, view, geometry)
    plane.draw_edges(page, view, geometry, values and colors.ink_on(shown.colormap) or EDGE_COLOR)
    if state.window then plane.mark_pml(page, view, state.window, geometry.bounds, colors.BLACK) end
    core.canvas_arcs(page.canvas, plane.view_of(view, geometry), state.handle, true, true)
    page:stroke(colors.BLACK, 0.8 * page.style.axis_width)
    return overflow
  end
  return figure.of(content)
end

---@param mesh onda.mesh
---@param options table
---@return number[] values, onda.ColorScale scale
local function by_degree(mesh, options)
  local degrees = Mesh:state(mesh).degrees
  if not degrees then errors.raise "mesh:plot: only the mesh of a solution has degrees; plot solution.mesh" end
  local low, high = math.huge, -math.huge
  for _, degree in ipairs(degrees) do low, high = math.min(low, degree), math.max(high, degree) end
  if options.range then
    local first, last = math.min(table.unpack(options.range)), math.max(table.unpack(options.range))
    low = first > -math.huge and math.ceil(math.max(first, 0)) or low
    high = last < math.huge and math.floor(math.min(last, 999)) or high
  end
  options.range, options.label = { low - 0.5, math.max(low, high) + 0.5 }, options.label or "Degree $p$"
  options.colormap = options.colormap or "viridis"
  local scale = colorbar.scale(options, {})
  scale.is_integer = true
  return degrees, scale
end

---@param mesh onda.mesh
---@param options table
---@return number[] values, onda.ColorScale scale
local function by_quality(mesh, options)
  local handle, qualities = Mesh:state(mesh).handle, {}
  for element = 1, #mesh do qualities[element] = core.element_quality(handle, element) end
  options.range, options.label = options.range or { 0, 1 }, options.label or "Scaled Jacobian"
  return qualities, colorbar.scale(options, { lowest = 0, highest = 1, least_magnitude = 0 })
end

Mesh:method {
  name = "plot",
  doc = "A picture of the elements, with their true curved edges. Conductors are grey.",
  options = options_of {
    {
      "color",
      api.enum { "region", "degree", "quality" },
      default = "region",
      doc = 'What the colours show; "degree" needs the mesh of a solution.',
    },
    "range", "colormap", "label", "colorbar", "window", "aspect", "xticks", "yticks",
  },
  returns = "plot",
  example = 'local plot = onda.mesh { domain = onda.shape.circle { radius = 1 } }:plot { color = "quality" }',
  run = function(self, options)
    if options.color == "region" then return mesh_plot.picture(self, options) end
    return mesh_plot.picture(self, options, (options.color == "degree" and by_degree or by_quality)(self, options))
  end,
}

return mesh_plot
