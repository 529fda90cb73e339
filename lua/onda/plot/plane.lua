-- What every picture of the plane shares: a frame of equal aspect, a window, and geometry to draw.
local axis = require "onda.plot.axis"
local class = require "onda.schema.class"
local colors = require "onda.plot.colors"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local field = require "onda.field"
local frame = require "onda.plot.frame"
local shape = require "onda.geometry.shape"

---The boundaries between labelled parts of the plane: a mesh's, or those of some shapes.
---@class onda.Geometry
---@field handle userdata
---@field is_mesh boolean
---@field bounds? onda.Core of a mesh
---@field angle? number of a mesh's axes
---@field element_count? integer
---@field meshed? integer[] its labels that have elements
---@field voids? integer[] the others

local plane = {}

---The box { x0, x1, y0, y1 } that the option `window` asks for.
---@param window table|onda.shape|nil
---@param default? number[] needed unless the window is whole
---@return number[]
function plane.window(window, default)
  if not window then return assert(default) end
  if type(window) ~= "table" then return field.bounds_of(window, "'window'") end
  ---@cast default -nil
  local x, y = window.x or { default[1], default[2] }, window.y or { default[3], default[4] }
  return { x[1], x[2], y[1], y[2] }
end

---@param box number[]
---@param by number
---@return number[]
function plane.grow(box, by)
  return { box[1] - by, box[2] + by, box[3] - by, box[4] + by }
end

---@param box number[]
---@return number # its longer side
function plane.size(box)
  return math.max(box[2] - box[1], box[4] - box[3])
end

---@param symbol string of a length
---@param unit? string
---@return string
function plane.label(symbol, unit)
  return unit and unit ~= "" and ("%s (%s)"):format(symbol, unit == "um" and "µm" or unit) or symbol
end

---A panel that shows a box of the plane. The caller adds its `paint`.
---@param subject string
---@param box number[]
---@param options table the user's
---@return onda.Panel
function plane.panel(subject, box, options)
  local x = { label = options.xlabel or plane.label("$x$", options.unit) }
  local y = { label = options.ylabel or plane.label("$y$", options.unit) }
  axis.set_range(x, { box[1], box[2] }, "window")
  axis.set_range(y, { box[3], box[4] }, "window")
  if options.xticks then axis.set_ticks(x, options.xticks) end
  if options.yticks then axis.set_ticks(y, options.yticks) end
  return {
    subject = subject,
    frame = frame.box,
    x = x,
    y = y,
    ratio = options.aspect or (box[4] - box[3]) / (box[2] - box[1]),
    is_true_to_scale = not options.aspect,
    unit = options.unit == "um" and "µm" or options.unit,
    title = options.title,
    hides_bar = options.colorbar == false,
  }
end

---@param content onda.Panel
---@param owner string the function's name
---@return number[] # the box that it shows
function plane.box_of(content, owner)
  local x, y = content.x, content.y
  if content.frame ~= frame.box or (x.kind or "linear") ~= "linear" or (y.kind or "linear") ~= "linear" then
    errors.raise("%s: the plot needs linear x and y axes", owner)
  end
  return { x.low, x.high, y.low, y.high }
end

---How many samples of a box make smooth contours: twelve to a wavelength, within bounds.
---@param box number[]
---@param ratio? number of the frame's height to its width
---@param wavelength? number
---@return integer nx, integer ny
function plane.sample_counts(box, ratio, wavelength)
  local longer = math.ceil(math.max(300, math.min(1200, 12 * plane.size(box) / (wavelength or math.huge))))
  return field.even_counts({ 0, 1, 0, ratio or 1 }, longer)
end

---@param box onda.Core
---@return number[] # x1, y1, x2, y2, ... in the plane
local function corners_of(box)
  local cos, sin, corners = math.cos(box.angle or 0), math.sin(box.angle or 0), {}
  for i, corner in ipairs { { 1, 3 }, { 2, 3 }, { 2, 4 }, { 1, 4 } } do
    local x, y = box[corner[1]], box[corner[2]]
    corners[2 * i - 1], corners[2 * i] = cos * x - sin * y, sin * x + cos * y
  end
  return corners
end

---@param box onda.Core
---@return number[] # the least upright box that holds it
function plane.upright(box)
  local c = corners_of(box)
  return {
    math.min(c[1], c[3], c[5], c[7]), math.max(c[1], c[3], c[5], c[7]),
    math.min(c[2], c[4], c[6], c[8]), math.max(c[2], c[4], c[6], c[8]),
  }
end

---A view as the engine takes it, for drawing a geometry.
---@param view onda.View
---@param geometry onda.Geometry
---@return number[]
function plane.view_of(view, geometry)
  return table.move(view, 1, 8, 1, { [9] = geometry.angle })
end

---@param handle userdata a mesh's
---@param angle? number of its axes
---@return onda.Geometry
function plane.geometry_of_mesh(handle, angle)
  local bounds, count, is_void = core.mesh_survey(handle)
  local geometry = { handle = handle, is_mesh = true, bounds = bounds, element_count = count, meshed = {}, voids = {} }
  geometry.angle, bounds.angle = angle, angle
  for label = 0, #is_void do table.insert(is_void[label] and geometry.voids or geometry.meshed, label) end
  return geometry
end

---Shapes, labelled from 1 with later ones on top, and cut off well outside a window.
---@param window number[]
---@param shapes onda.shape[]
---@return onda.Geometry
function plane.geometry_of_shapes(window, shapes)
  local Shape, handles = class.named "shape", {}
  local width, height = window[2] - window[1], window[4] - window[3]
  local sheet = shape.rectangle {
    x = { window[1] - width / 3, window[2] + width / 3 },
    y = { window[3] - height / 3, window[4] + height / 3 },
  }
  for i, each in ipairs(shapes) do handles[i] = Shape:state(each).handle end
  return { handle = core.arrangement_new(Shape:state(sheet).handle, handles), is_mesh = false }
end

---The boundaries of shapes within a window, as data.
---@param window number[]
---@param shapes onda.shape[]
---@return onda.Column[]
function plane.boundary_columns(window, shapes)
  local columns, sheet = {}, shape.rectangle { x = { window[1], window[2] }, y = { window[3], window[4] } }
  for i, each in ipairs(shapes) do
    local x, y = { name = ("x %d"):format(i) }, { name = ("y %d"):format(i) }
    local is_in_sight, _, points = pcall(function()
      return core.boundary_points(class.named("shape"):state(each & sheet).handle, { window[2], window[3] }, 1001)
    end)
    for k = 1, is_in_sight and #points // 2 or 0 do x[k], y[k] = points[2 * k - 1], points[2 * k] end
    table.move({ x, y }, 1, 2, #columns + 1, columns)
  end
  return columns
end

---Adds loops round some labels to the path.
---@param page onda.Page
---@param view onda.View
---@param geometry onda.Geometry
---@param labels integer[] ascending
function plane.trace_labels(page, view, geometry, labels)
  core.canvas_labels(page.canvas, plane.view_of(view, geometry), geometry.handle, geometry.is_mesh, labels)
end

---Fills each label with its colour.
---@param page onda.Page
---@param view onda.View
---@param geometry onda.Geometry
---@param labels integer[] ascending
---@param color_of fun(label: integer): integer
function plane.fill_labels(page, view, geometry, labels, color_of)
  local groups, order = {}, {}
  for _, label in ipairs(labels) do
    local color = color_of(label)
    if not groups[color] then groups[color], order[#order + 1] = {}, color end
    table.insert(groups[color], label)
  end
  for _, color in ipairs(order) do
    plane.trace_labels(page, view, geometry, groups[color])
    page:fill(color)
  end
end

---@param page onda.Page
---@param view onda.View
---@param geometry onda.Geometry a mesh's
function plane.fill_conductors(page, view, geometry)
  plane.fill_labels(page, view, geometry, geometry.voids, function() return colors.CONDUCTOR end)
end

---Draws every boundary between two labels, and a mesh's sheets and strips more heavily.
---@param page onda.Page
---@param view onda.View
---@param geometry onda.Geometry
---@param color integer
---@param is_endless? boolean leaves out the outer boundary
function plane.draw_interfaces(page, view, geometry, color, is_endless)
  core.canvas_arcs(page.canvas, plane.view_of(view, geometry), geometry.handle, geometry.is_mesh, not is_endless)
  page:stroke(color, page.style.axis_width)
  if not geometry.is_mesh then return end
  core.canvas_films(page.canvas, plane.view_of(view, geometry), geometry.handle)
  page:stroke(color, 2.5 * page.style.axis_width)
end

---Draws a mesh's edges, more finely the more of them there are.
---@param page onda.Page
---@param view onda.View
---@param geometry onda.Geometry
---@param color integer
---@param within? onda.Core the part to draw
function plane.draw_edges(page, view, geometry, color, within)
  local bounds = assert(geometry.bounds)
  local area = (bounds[2] - bounds[1]) * (bounds[4] - bounds[3]) * view.width * view.height
  local spacing = math.sqrt(area / ((view[2] - view[1]) * (view[4] - view[3]) * geometry.element_count))
  core.canvas_edges(page.canvas, plane.view_of(view, geometry), geometry.handle, within or bounds)
  page:stroke(color, page.style.axis_width * math.max(0.2, math.min(0.5, spacing / 8)))
end

---Adds a box of the plane to the path.
---@param page onda.Page
---@param view onda.View
---@param box onda.Core
function plane.trace_box(page, view, box)
  local corners = corners_of(box)
  for i = 1, #corners, 2 do corners[i], corners[i + 1] = view.point(corners[i], corners[i + 1]) end
  page:polyline(corners, true)
end

---Marks where the PML begins, if it is anywhere.
---@param page onda.Page
---@param view onda.View
---@param physical onda.Core
---@param bounds onda.Core
---@param color integer
function plane.mark_pml(page, view, physical, bounds, color)
  if plane.size(bounds) <= (1 + 1e-9) * plane.size(physical) then return end
  plane.trace_box(page, view, physical)
  page:stroke(color, 1.2 * page.style.axis_width, "dashed")
end

return plane
