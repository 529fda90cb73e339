-- What is drawn over the picture of a field: conductors, interfaces and edges, in every layer and period.
local colors = require "onda.plot.colors"
local core = require "onda.core"
local plane = require "onda.plot.plane"

local overlay = {}

---For each cell in sight, the view in which the mesh's own cell appears there. A meridian has its mirror image.
---@param state onda.FieldState
---@param view onda.View
---@return onda.View[]
local function cell_views(state, view)
  local range, views = core.field_cells(state.handle, { table.unpack(view, 1, 4) }), {}
  local a, b = state.lattice[1] or { 0, 0 }, state.lattice[2] or { 0, 0 }
  for i = range[1], range[2] do
    for j = range[3], range[4] do
      local x, y = i * a[1] + j * b[1], i * a[2] + j * b[2]
      local own = { view[1] - x, view[2] - x, view[3] - y, view[4] - y, table.unpack(view, 5, 8) }
      own.width, own.height = view.width, view.height
      views[#views + 1] = own
    end
  end
  if state.is_meridian then
    views[2] = { -view[1], -view[2], view[3], view[4], table.unpack(view, 5, 8) }
    views[2].width, views[2].height = view.width, view.height
  end
  return views
end

---Adds to the path what the mesh does not hold of a face. Objects may hide the rest.
---@param page onda.Page
---@param view onda.View
---@param state onda.FieldState
---@param y number
local function trace_face(page, view, state, y)
  if y < view[3] or y > view[4] then return end
  local box, spans = state.core, { { view[1], view[2] } }
  if y > box[3] and y < box[4] then
    spans = #state.lattice > 0 and {}
      or { { view[1], math.min(box[1], view[2]) }, { math.max(box[2], view[1]), view[2] } }
  end
  for _, span in ipairs(spans) do
    local left, height = view.point(span[1], y)
    if span[1] < span[2] then page:polyline { left, height, view.point(span[2], y) } end
  end
end

---Fills the conducting layers, except in the mesh, where objects may lie on top of them.
---@param page onda.Page
---@param view onda.View
---@param state onda.FieldState
---@param is_void table<integer, boolean>
local function trace_void_layers(page, view, state, is_void)
  local overlap = 0.5 * (view[4] - view[3]) / view.height -- half a point, lest a seam show
  local box, faces = plane.grow(state.core, -overlap), state.faces
  local left, right = box[1], box[2]
  if #state.lattice > 0 then left, right = view[1], view[2] end
  local around = {
    { view[1], left, view[3], view[4] }, { right, view[2], view[3], view[4] },
    { left, right, view[3], box[3] }, { left, right, box[4], view[4] },
  }
  for layer = 0, #faces do
    for _, part in ipairs(is_void[layer] and around or {}) do
      local x0, x1 = math.max(part[1], view[1]), math.min(part[2], view[2])
      local y0 = math.max(part[3], view[3], faces[layer + 1] or -math.huge)
      local y1 = math.min(part[4], view[4], faces[layer] or math.huge)
      if x0 < x1 and y0 < y1 then plane.trace_box(page, view, { x0, x1, y0, y1 }) end
    end
  end
end

---@param page onda.Page
---@param view onda.View
---@param state onda.FieldState
---@param options table of field:plot
---@param ink integer a colour that shows on the picture
function overlay.draw(page, view, state, options, ink)
  local mesh <close> = core.field_mesh(state.handle)
  local geometry, is_endless = plane.geometry_of_mesh(mesh, state.core.angle), state.is_endless and not options.pml
  local views, faces, is_void = is_endless and cell_views(state, view) or { view }, is_endless and state.faces or {}, {}
  for _, label in ipairs(geometry.voids) do is_void[label] = true end
  if #faces > 0 then
    trace_void_layers(page, view, state, is_void)
    page:fill(colors.CONDUCTOR)
  end
  if #geometry.voids > 0 then
    for _, own in ipairs(views) do plane.trace_labels(page, own, geometry, geometry.voids) end
    page:fill(colors.CONDUCTOR)
  end
  for _, own in ipairs(options.mesh and views or {}) do
    plane.draw_edges(page, own, geometry, ink, is_endless and state.core or nil)
  end
  if options.outlines then
    for _, y in ipairs(faces) do trace_face(page, view, state, y) end
    for _, own in ipairs(views) do plane.draw_interfaces(page, own, geometry, ink, is_endless) end
    for i, y in ipairs(faces) do
      if is_void[i - 1] or is_void[i] then trace_face(page, view, state, y) end
    end
    for _, own in ipairs(is_endless and views or {}) do
      core.canvas_void_arcs(page.canvas, plane.view_of(own, geometry), mesh)
    end
    if not is_endless then plane.trace_labels(page, view, geometry, geometry.meshed) end
    page:stroke(colors.BLACK, page.style.axis_width)
  end
  if options.pml then plane.mark_pml(page, view, state.core, state.bounds, ink) end
end

return overlay
