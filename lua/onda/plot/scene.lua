-- Pictures of shapes, and of a scene before it is solved.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local colors = require "onda.plot.colors"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local field = require "onda.field"
local figure = require "onda.plot.figure"
local legend = require "onda.plot.legend"
local options_of = require("onda.plot.options").of
local plane = require "onda.plot.plane"
local ports = require "onda.plot.ports"
local ticks = require "onda.plot.ticks"

---@class onda.SceneDescription
---@field domain number[] { x0, x1, y0, y1 } of the physical region
---@field period? number
---@field pml_thickness? number
---@field wavelength number in the background
---@field objects { shape: onda.shape, label: string?, is_conductor: boolean?, is_film: boolean? }[] those with one
---label share a colour
---@field ports? onda.PortMark[]
---@field sources onda.SourceDescription[]

---@class onda.SourceDescription
---@field kind "plane_wave"|"line"|"dipole"|"beam"|"field"
---@field angle? number of a plane wave or a beam
---@field position? [number, number] of a line source or a dipole
---@field focus? [number, number] of a beam
---@field waist? number

local scene_plot = {}

local PML_COLOR, SOURCE_COLOR = 0xE4E4E4, 0xD55E00
local MOST_MATERIALS = 8 -- in the legend

---@param value any
---@return string? # as the inside of a formula, if it is a number
local function constant(value)
  local re, im = core.complex_parts(value)
  if not re then return nil end
  if im == 0 then return ticks.formula(re) end
  return ("%s%s%s\\mathrm{j}"):format(ticks.formula(re), im < 0 and "-" or "+", ticks.formula(math.abs(im)))
end

---@param material table as the engine takes it
---@return string? # for a legend, if it is a conductor or a sheet
function scene_plot.surface_label(material)
  if material.is_sheet then return ("Sheet, $\\sigma = %s$"):format(constant(material.conductivity)) end
  if material.impedance then return ("$z = %s$"):format(constant(material.impedance)) end
  return material.is_strip and "Strip" or material.is_conductor and "Conductor" or nil
end

---A few words for a material in a legend.
---@param eps any a number, a tensor or a function
---@param mu any
---@return string
function scene_plot.material_label(eps, mu)
  local parts = {}
  for i, value in ipairs { eps or 1, mu or 1 } do
    local symbol, number = i == 1 and "\\varepsilon" or "\\mu", constant(value)
    if number ~= "1" then
      local form = type(value) == "table" and "Tensor $%s$" or "$%s(x, y)$"
      parts[#parts + 1] = number and ("$%s = %s$"):format(symbol, number) or form:format(symbol)
    end
  end
  return #parts > 0 and table.concat(parts, ", ") or "Vacuum"
end

---An arrow through three wavefronts, from (x, y) along `length` times (dx, dy).
---@param page onda.Page
---@param x number
---@param y number
---@param dx number
---@param dy number
---@param length number
local function draw_fronts(page, x, y, dx, dy, length)
  page:arrow(x, y, x + length * dx, y + length * dy, SOURCE_COLOR)
  for front = 1, 3 do
    local middle_x, middle_y, half = x + 0.15 * length * front * dx, y + 0.15 * length * front * dy, 0.25 * length
    page:polyline { middle_x - half * dy, middle_y + half * dx, middle_x + half * dy, middle_y - half * dx }
  end
  page:stroke(SOURCE_COLOR, 0.7 * page.style.line_width)
end

---@alias onda.SourcePainter fun(page: onda.Page, view: onda.View, source: table, scene: onda.SceneDescription)

---@type table<string, onda.SourcePainter>
local DRAW_SOURCE = {}

---Just inside the side of the domain that the wave enters by.
function DRAW_SOURCE.plane_wave(page, view, source, scene)
  local box, em = scene.domain, page.style.em
  local dx, dy = math.cos(source.angle), -math.sin(source.angle)
  local left, top = view.point(math.max(box[1], view[1]), math.min(box[4], view[4]))
  local right, bottom = view.point(math.min(box[2], view[2]), math.max(box[3], view[3]))
  local half_width, half_height = math.max(0, (right - left) / 2 - em), math.max(0, (bottom - top) / 2 - em)
  local back = math.min(half_width / math.max(math.abs(dx), 1e-9), half_height / math.max(math.abs(dy), 1e-9))
  local x, y = (left + right) / 2 - back * dx, (top + bottom) / 2 - back * dy
  draw_fronts(page, x, y, em * dx, em * dy, 2.6)
end

function DRAW_SOURCE.line(page, view, source)
  local x, y = view.point(table.unpack(source.position))
  if math.abs(x) + math.abs(y) < 1e5 then page:marker("star", x, y, SOURCE_COLOR, 0.36 * page.style.em) end
end

---A dot on a bar along its angle.
---@param page onda.Page
---@param x number
---@param y number
---@param angle number
local function draw_dipole(page, x, y, angle)
  local dx, dy = 0.6 * page.style.em * math.cos(angle), -0.6 * page.style.em * math.sin(angle)
  page:polyline { x - dx, y - dy, x + dx, y + dy }
  page:stroke(SOURCE_COLOR, page.style.line_width)
  page:marker("circle", x, y, SOURCE_COLOR, 0.2 * page.style.em)
end

function DRAW_SOURCE.dipole(page, view, source)
  local x, y = view.point(table.unpack(source.position))
  if math.abs(x) + math.abs(y) < 1e5 then draw_dipole(page, x, y, source.angle) end
end

---The axis, and the edges where the amplitude is 1/e of the axis's: at t = waist sqrt(1 + (s/b)^2).
function DRAW_SOURCE.beam(page, view, source, scene)
  local box, cos, sin = scene.domain, math.cos(source.angle), math.sin(source.angle)
  local b, reach = math.pi * source.waist ^ 2 / scene.wavelength, 0.75 * plane.size(box)
  local middle = ((box[1] + box[2]) / 2 - source.focus[1]) * cos + ((box[3] + box[4]) / 2 - source.focus[2]) * sin

  ---@param s number along the beam
  ---@param t number across it
  ---@return number, number
  local function point(s, t)
    return view.point(source.focus[1] + s * cos - t * sin, source.focus[2] + s * sin + t * cos)
  end

  plane.trace_box(page, view, box)
  page:clipped(function()
    for side = -1, 1, 2 do
      local edge = {}
      for i = 0, 200 do
        local s = middle + reach * (i / 100 - 1)
        edge[2 * i + 1], edge[2 * i + 2] = point(s, side * source.waist * math.sqrt(1 + (s / b) ^ 2))
      end
      page:polyline(edge)
    end
    page:stroke(SOURCE_COLOR, 0.7 * page.style.line_width)
    local x, y = point(middle - 0.15 * reach, 0)
    page:arrow(x, y, x + 2.6 * page.style.em * cos, y - 2.6 * page.style.em * sin, SOURCE_COLOR)
  end)
end

local SOURCE_NAMES = { plane_wave = "Plane wave", line = "Line source", dipole = "Dipole", beam = "Beam" }

---@param kind string
---@return onda.LegendEntry
local function source_entry(kind)
  return {
    label = SOURCE_NAMES[kind],
    draw = function(page, left, right, y)
      local em = page.style.em
      if kind == "line" then return page:marker("star", (left + right + em / 2) / 2, y, SOURCE_COLOR, 0.36 * em) end
      if kind == "dipole" then return draw_dipole(page, (left + right + em / 2) / 2, y, 0) end
      if kind == "beam" then return page:arrow(left + em / 2, y, right, y, SOURCE_COLOR) end
      draw_fronts(page, left + em / 2, y, em, 0, (right - left) / em - 0.5)
    end,
  }
end

local SHEET_COLORS = { 0x0072B2, 0x009E73, 0xCC79A7, 0xE69F00 }
local FILM_WEIGHT = 3.5 -- of a sheet's or a strip's line, in widths of an axis

---@param page onda.Page
---@param view onda.View
---@param geometry onda.Geometry of one sheet or strip
---@param color integer
local function draw_film(page, view, geometry, color)
  core.canvas_arcs(page.canvas, plane.view_of(view, geometry), geometry.handle, false, false)
  page:stroke(color, FILM_WEIGHT * page.style.axis_width)
end

---@param text string
---@param color integer
---@return onda.LegendEntry
local function film_entry(text, color)
  return {
    label = text,
    draw = function(page, left, right, y)
      page:polyline { left + page.style.em / 2, y, right, y }
      page:stroke(color, FILM_WEIGHT * page.style.axis_width)
    end,
  }
end

---@param scene onda.SceneDescription
---@return integer[] fills by object
---@return onda.LegendEntry[] entries
local function key_of(scene)
  local fills, entries, known, count, sheets = {}, {}, {}, 0, 0
  for i, object in ipairs(scene.objects) do
    local text = object.label or object.is_conductor and "Conductor" or ("Object %d"):format(i)
    if object.is_film and not known[text] then
      known[text] = object.is_conductor and colors.BLACK or SHEET_COLORS[sheets % #SHEET_COLORS + 1]
      sheets = sheets + (object.is_conductor and 0 or 1)
      entries[#entries + 1] = film_entry(text, known[text])
    elseif not known[text] then
      count = count + (object.is_conductor and 0 or 1)
      known[text] = object.is_conductor and colors.CONDUCTOR or colors.of_region(count)
      entries[#entries + 1] = legend.swatch(text, known[text])
    end
    fills[i] = known[text]
  end
  if count >= MOST_MATERIALS or sheets > #SHEET_COLORS then entries = {} end -- the colours repeat
  if scene.ports then entries[#entries + 1] = ports.LEGEND end
  if scene.pml_thickness then entries[#entries + 1] = legend.swatch("PML", PML_COLOR) end
  for _, source in ipairs(scene.sources) do
    if SOURCE_NAMES[source.kind] and not known[source.kind] then
      entries[#entries + 1], known[source.kind] = source_entry(source.kind), true
    end
  end
  return fills, entries
end

scene_plot.OPTIONS = options_of { "legend", "window", "aspect", "xticks", "yticks" }
table.insert(scene_plot.OPTIONS, { "periods", api.integer(1, 100), doc = "Of a periodic scene: how many to show." })

---@param scene onda.SceneDescription
---@param periods? integer
---@return number[] # its domain, widened
local function shown_domain(scene, periods)
  if not periods then return scene.domain end
  if not scene.period then errors.raise "'periods' is for a periodic scene, and this one has no 'period'" end
  return (field.window_of({ window = scene.domain, lattice = { { scene.period, 0 } } }, periods))
end

---@param shape onda.shape
---@param period? number
---@param window number[]
---@return onda.shape # with its copies that meet the window
local function repeated(shape, period, window)
  if not period then return shape end
  local Shape = class.named "shape"
  return Shape:new { handle = core.shape_repeat(Shape:state(shape).handle, period, window), kind = "union" }
end

---@param scene onda.SceneDescription
---@param options table checked OPTIONS
---@return onda.plot
function scene_plot.plot(scene, options)
  scene.domain = shown_domain(scene, options.periods)
  local bounds, shapes, labels = plane.grow(scene.domain, scene.pml_thickness or 0), {}, {}
  local window = plane.window(options.window, bounds)
  local content = plane.panel("a scene", window, options)
  for i, object in ipairs(scene.objects) do shapes[i], labels[i] = repeated(object.shape, scene.period, window), i end
  local geometry, fills, entries = plane.geometry_of_shapes(window, shapes), key_of(scene)
  function content.data() return plane.boundary_columns(window, shapes) end
  content.legend = options.legend and entries or nil
  content.legend_position = (options.legend == "auto" or options.legend == true) and "above" or options.legend
  function content.paint(page, view)
    plane.trace_box(page, view, bounds)
    page:fill(PML_COLOR)
    plane.trace_box(page, view, scene.domain)
    page:fill(colors.WHITE)
    plane.fill_labels(page, view, geometry, labels, function(label) return fills[label] end)
    local is_over_film = false
    for i, object in ipairs(scene.objects) do
      if object.is_film then
        draw_film(page, view, plane.geometry_of_shapes(window, { shapes[i] }), fills[i])
      elseif is_over_film then
        plane.fill_labels(page, view, geometry, { i }, function() return fills[i] end)
      end
      is_over_film = is_over_film or object.is_film == true
    end
    plane.draw_interfaces(page, view, geometry, colors.BLACK)
    plane.mark_pml(page, view, scene.domain, bounds, colors.CONDUCTOR)
    for _, source in ipairs(scene.sources) do
      if DRAW_SOURCE[source.kind] then DRAW_SOURCE[source.kind](page, view, source, scene) end
    end
    ports.draw(page, view, scene.domain, scene.ports or {})
  end
  return figure.of(content)
end

class.named("shape"):method {
  name = "plot",
  doc = "A picture of the shape. One that is unbounded needs a `window`.",
  options = options_of { "window", "aspect", "xticks", "yticks" },
  returns = "plot",
  example = 'local plot = onda.shape.ellipse { radii = { 2, 1 } }:plot()',
  run = function(self, options)
    local given, default, state = options.window, nil, class.named("shape"):state(self)
    if not (given and (type(given) ~= "table" or given.x and given.y)) then
      local bounds = state.kind == "path" and { core.shape_bounds(state.handle) } -- which may be flat
        or field.bounds_of(self, "shape:plot without a whole 'window'")
      default = plane.grow(bounds, 0.06 * plane.size(bounds))
    end
    local window = plane.window(given, default)
    local content, geometry = plane.panel("a shape", window, options), plane.geometry_of_shapes(window, { self })
    function content.data() return plane.boundary_columns(window, { self }) end
    function content.paint(page, view)
      plane.trace_labels(page, view, geometry, { 1 })
      page:fill(colors.of_region(1), true)
      page:stroke(colors.BLACK, 1.2 * page.style.axis_width)
      if state.kind == "path" then draw_film(page, view, geometry, colors.BLACK) end
    end
    return figure.of(content)
  end,
}

return scene_plot
