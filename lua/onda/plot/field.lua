-- Pictures of fields.
local api = require "onda.schema.api"
local axis = require "onda.plot.axis"
local class = require "onda.schema.class"
local colorbar = require "onda.plot.colorbar"
local colors = require "onda.plot.colors"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local field = require "onda.field"
local figure = require "onda.plot.figure"
local overlay = require "onda.plot.overlay"
local plane = require "onda.plot.plane"
local shared_options = require "onda.plot.options"

local Field = class.named "field"

local field_plot = {}

local PROBE = 384 -- samples along the longer side, which set the range whatever the figure's size
local CORNER = 0.015 -- of the picture's size: how near a corner a gradient may pass the range
local DECADES = 3 -- of amplitude, on a logarithmic scale
local FEWEST_PIXELS = 4 -- to a wavelength, below which the picture may alias

-- The engine's name for each part, the factor that it needs, and its label round the field's symbol.
local PARTS = {
  real = { "real", 1, "$\\Re\\,%s$" },
  imag = { "real", core.complex(0, -1), "$\\Im\\,%s$" },
  abs = { "abs", 1, "$|%s|$" },
  intensity = { "intensity", 1, "$|%s|^2$" },
  phase = { "phase", 1, "$\\arg\\,%s$ (rad)" },
}
local PHASE_TICKS = {
  at = { -math.pi, -math.pi / 2, 0, math.pi / 2, math.pi },
  labels = { "$-\\pi$", "$-\\pi/2$", "0", "$\\pi/2$", "$\\pi$" },
}

---@param state onda.FieldState
---@param part string
---@param scale string
---@return string
function field_plot.label(state, part, scale)
  if not state.name:find "%$" then return part == "intensity" and state.name .. ", squared" or state.name end
  local symbol = state.name:gsub("%$", "")
  local suffix = ({ scattered = "^\\mathrm{sc}", incident = "^\\mathrm{inc}" })[state.kind] or ""
  if state.operations then -- a formula, which needs parentheses
    local is_plain = part == "real" and state.is_real and scale == "linear"
    if is_plain or state.is_positive and part ~= "intensity" then return state.name end
    local is_fenced = part == "abs" or part == "intensity"
    local text = state.is_real and part == "real" and state.name
      or PARTS[part][3]:format(is_fenced and symbol or "(" .. symbol .. ")")
    return scale ~= "linear" and not is_fenced and "$|" .. text:sub(2, -2) .. "|$" or text
  end
  local is_itself = state.is_real and (part == "real" or symbol:find "^|" and part == "abs")
  if is_itself and (scale == "linear" or symbol:find "^|") then return state.name end
  if symbol:find "^|" and part == "intensity" then return "$" .. symbol:gsub("|([^|]*)|", "|%1|^2") .. "$" end
  local text = is_itself and state.name or PARTS[part][3]:format(symbol .. suffix)
  if scale ~= "linear" and PARTS[part][1] == "real" then text = "$|" .. text:sub(2, -2) .. "|$" end
  return text
end

---Discs round the points where a field may be infinite, lest they set the range of its colours.
---@param state onda.FieldState
---@param part string
---@param size number of the picture
---@return number[] # x, y, radius, ...
local function singular_discs(state, part, size)
  local discs = state.has_gradient and core.field_corners(state.handle) or {}
  local tip = CORNER * size * ((state.is_power or part == "intensity") and 2 or 1)
  for i = 3, #discs, 3 do discs[i] = math.min(tip, discs[i] / 6) end
  local radius = math.min((state.has_gradient and 0.1 or 0.03) * size, (state.wavelength or math.huge) / 4)
  for _, point in ipairs(state.singular_points) do
    table.move({ point[1], point[2], radius }, 1, 3, #discs + 1, discs)
  end
  for i = 1, state.is_meridian and #discs or 0, 3 do
    table.move({ -discs[i], discs[i + 1], discs[i + 2] }, 1, 3, #discs + 1, discs)
  end
  return discs
end

---The extent of a part within a box, away from singular points.
---@param state onda.FieldState
---@param part string
---@param rotation onda.complex
---@param shows_pml boolean
---@param box number[]
---@return onda.ValueSurvey
local function survey(state, part, rotation, shows_pml, box)
  local discs = singular_discs(state, part, plane.size(box))

  ---@param within number[]
  ---@param nx integer
  ---@param ny integer
  ---@return number lowest, number highest, number least_magnitude, number[] peak
  local function probe(within, nx, ny)
    return core.field_extent(state.handle, part, rotation, shows_pml, within, nx, ny, discs)
  end

  if shows_pml or not state.is_endless then -- lest a small mesh fall between the samples
    local own = plane.upright(state.bounds)
    for i, pick in ipairs { math.max, math.min, math.max, math.min } do own[i] = pick(own[i], box[i]) end
    if own[1] < own[2] and own[3] < own[4] then box = own end
  end
  local nx, ny = field.even_counts(box, PROBE)
  local lowest, highest, least, peak = probe(box, math.max(nx, 32), math.max(ny, 32))
  if lowest > highest and #discs > 0 then
    discs = {}
    lowest, highest, least, peak = probe(box, math.max(nx, 32), math.max(ny, 32))
  end
  if lowest > highest then errors.raise "field:plot: 'window' holds no part of the field's domain" end
  local near = plane.grow({ peak[1], peak[1], peak[2], peak[2] }, 1.5 * plane.size(box) / PROBE)
  for i, pick in ipairs { math.max, math.min, math.max, math.min } do near[i] = pick(near[i], box[i]) end
  local near_lowest, near_highest = probe(near, 16, 16)
  return { lowest = math.min(lowest, near_lowest), highest = math.max(highest, near_highest), least_magnitude = least }
end

---@param state onda.FieldState
---@param options table
---@param box number[]
---@param surveyed? string the part whose extent sets the range, if not the one that is drawn
---@return onda.ColorScale
local function color_scale(state, options, box, surveyed)
  local part, kind = options.part, options.scale
  options.label = options.label or field_plot.label(state, part, kind)
  if part == "phase" then
    if kind ~= "linear" then errors.raise("field:plot: a phase cannot have the scale \"%s\"", kind) end
    local given = { range = options.range or { -math.pi, math.pi }, colormap = options.colormap or "cyclic" }
    local scale = colorbar.scale(given, { lowest = -math.pi, highest = math.pi })
    scale.label, scale.ticks = options.label, not options.range and PHASE_TICKS or nil
    return scale
  end
  local values = axis.is_whole(options.range) and {}
    or survey(state, surveyed or PARTS[part][1], options.rotation, options.pml, box)
  values.is_signed = PARTS[part][1] == "real" and not state.is_real and (state.wavelength or surveyed) ~= nil
  values.per_decade = (part == "intensity" or state.is_power) and 10 or 20
  values.decades = DECADES * 20 / values.per_decade
  return colorbar.scale(options, values)
end

---@param state onda.FieldState
---@param page onda.Page
---@param view onda.View
local function warn_if_aliased(state, page, view)
  local pixels = (state.wavelength or math.huge) * view.width / (view[2] - view[1]) * page.dpi / 72
  if pixels >= FEWEST_PIXELS then return end
  errors.warn("the picture has %.1f pixels to a wavelength, and may show false fringes; raise 'dpi' or zoom in", pixels)
end

---@param self onda.field
---@param options table
---@param box number[]
---@param scale onda.ColorScale
---@param rotation onda.complex
---@return onda.plot
local function picture(self, options, box, scale, rotation)
  local state = Field:state(self)
  options.ylabel = options.ylabel or state.is_meridian and plane.label("$z$", options.unit) or nil
  local content = plane.panel(tostring(self), box, options)
  content.scale = scale
  function content.samples()
    local nx, ny = plane.sample_counts(box, content.ratio, state.wavelength)
    local values = core.field_samples(Field:state(self).handle, PARTS[options.part][1], rotation, options.pml, box,
      nx, ny)
    return { values = values, nx = nx, ny = ny, box = box, jump = options.part == "phase" and math.pi or nil }
  end
  function content.paint(page, view, shown)
    local part = PARTS[options.part][1]
    if not state.is_real and (part == "real" or part == "phase") then warn_if_aliased(state, page, view) end
    local overflow = {
      core.canvas_field(page.canvas, view, state.handle, part, rotation, options.pml, colorbar.arguments(shown)),
    }
    overlay.draw(page, view, state, options, colors.ink_on(shown.colormap))
    return overflow
  end
  return figure.of(content)
end

---@param self onda.field
---@param options table
---@return onda.FieldState state, number[] box
local function prepare(self, options)
  local state = Field:state(self)
  if options.pml and state.operations then errors.raise "field:plot: a field made by arithmetic has no PML to show" end
  local window = field.window_of(state, options.periods)
  local box = plane.window(options.window, options.pml and plane.upright(state.bounds) or window)
  plane.panel("", box, options) -- refuses a window that cannot be drawn, before it is probed
  return state, box
end

---@param periods number
---@return onda.complex # the time factor
local function turn(periods)
  local phase = 2 * math.pi * (periods % 1)
  return core.complex(math.cos(phase), math.sin(phase))
end

---@param own table[] a method's own options
---@return onda.Entry[]
function field_plot.options(own)
  local shared = {
    "range", "colormap", "label", "colorbar", "window", "aspect", "xticks", "yticks",
    { "outlines", api.boolean, default = true, doc = "Draw the boundaries of materials." },
    { "mesh", api.boolean, default = false, doc = "Draw the elements' edges." },
    { "pml", api.boolean, default = false, doc = "Show only what was meshed, with the PML, which is not physical." },
    field.PERIODS,
  }
  return shared_options.of(table.move(shared, 1, #shared, #own + 1, own))
end

---@param self onda.field
---@param options table with its `part`, and in `rotation` the factor by which the field is multiplied
---@return onda.plot
function field_plot.plot(self, options)
  local state, box = prepare(self, options)
  return picture(self, options, box, color_scale(state, options, box), options.rotation)
end

Field:method {
  name = "plot",
  doc = "A picture of the field, with equal aspect, outlines and a colour bar. Conductors are grey.",
  options = field_plot.options {
    {
      "part",
      api.enum { "real", "imag", "abs", "intensity", "phase" },
      doc = 'What is drawn: "real" by default, or "abs" if `scale` is not linear.',
    },
    { "scale", shared_options.scale, default = "linear", doc = 'The colour scale; "db" is 20 log10 |u|.' },
    { "time", api.number, default = 0, doc = "The time in periods: the field is multiplied by exp(2πj·time)." },
  },
  returns = "plot",
  example = field.EXAMPLE .. 'local plot = u:plot { part = "abs", mesh = true }',
  run = function(self, options)
    if Field:state(self).is_real and (options.time ~= 0 or options.part == "imag" or options.part == "phase") then
      errors.raise "field:plot: this field is real and constant in time, so it has no phase or imaginary part"
    end
    options.part = options.part or options.scale == "linear" and "real" or "abs"
    options.rotation = PARTS[options.part][2] * turn(options.time)
    return field_plot.plot(self, options)
  end,
}

Field:method {
  name = "frames",
  doc = "Pictures of the real field at equal steps through one period, on one colour scale, for an animation.",
  options = field_plot.options { { "count", api.integer(1, 10000), default = 24, doc = "How many frames." } },
  returns = "onda.plot[]",
  example = field.EXAMPLE .. "local frames = u:frames { count = 12 }",
  run = function(self, options)
    local state, box = prepare(self, options)
    if state.is_real then errors.raise "field:frames: this field is constant in time; take a component of e or h" end
    options.part, options.scale, options.rotation = "real", "linear", turn(0)
    local scale, frames = color_scale(state, options, box, "abs"), {}
    for i = 1, options.count do frames[i] = picture(self, options, box, scale, turn((i - 1) / options.count)) end
    return frames
  end,
}

return field_plot
