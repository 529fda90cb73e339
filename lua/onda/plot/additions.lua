-- The methods that return a plot with something more on it.
local annotation = require "onda.plot.annotation"
local api = require "onda.schema.api"
local axis = require "onda.plot.axis"
local class = require "onda.schema.class"
local colors = require "onda.plot.colors"
local contours = require "onda.plot.contours"
local curves = require "onda.plot.curves"
local errors = require "onda.schema.errors"
local figure = require "onda.plot.figure"
local flow = require "onda.plot.flow"
local frame = require "onda.plot.frame"
local inset = require "onda.plot.inset"
local legend = require "onda.plot.legend"
local Page = require "onda.plot.page"
local panel = require "onda.plot.panel"
local shared = require "onda.plot.options"
local tex = require "onda.plot.tex"

local Plot = class.named "plot"

local MAP = "local plot = onda.plot.image { function(x, y) return x * y end, x = { -1, 1 }, y = { -1, 1 } }\n"
local PLACE = api.enum(api.sorted_keys(legend.PLACES))

---@param f function the user's
---@param name string the method's
---@return function # the same, but whatever it raises is a message
local function explained(f, name)
  return function(...)
    local ok, first, second = pcall(f, ...)
    if ok then return first, second end
    if type(first) == "string" then error(first, 0) end
    errors.raise("plot:%s: the function raised %s", name, errors.describe(first))
  end
end

---Declares a method that returns the plot with one more annotation, or other changes to its panel.
---@param declaration onda.Declaration with a `run` from the options and the panel to those two
local function adder(declaration)
  local make, name = assert(declaration.run), declaration.name
  declaration.returns = "plot"
  if not declaration.example:find "^local plot" then declaration.example = figure.EXAMPLE .. declaration.example end
  function declaration.run(plot, options)
    local content = figure.panel_of(plot, ("plot:%s: annotate a panel before it goes into a grid"):format(name))
    for key, value in pairs(options) do
      if type(value) == "function" then options[key] = explained(value, name) end
    end
    local added, changes = make(options, content)
    changes = changes or {}
    changes.annotations = added and { last = added, earlier = content.annotations }
    return figure.of(panel.with(content, changes))
  end
  Plot:method(declaration)
end

---The same, with the option `color`.
---@param declaration onda.Declaration
local function annotator(declaration)
  local make = assert(declaration.run)
  table.insert(declaration.options, { "color", colors.color, doc = "By default black, or white on a dark picture." })
  function declaration.run(options, content)
    options.color = options.color or content.scale and colors.ink_on(content.scale.colormap) or colors.BLACK
    return make(options, content)
  end
  adder(declaration)
end

annotator {
  name = "text",
  doc = "A new plot with text at a point of the data. Text that would cross the frame is moved inside it.",
  options = {
    { "text", tex.label, position = 1, required = true, doc = "The text." },
    { "at", api.point, required = true, doc = "The position; `{ angle, r }` in a polar plot." },
    { "align", api.enum { "left", "center", "right" }, default = "center", doc = "Its part at that position." },
  },
  example = 'plot = plot:text { "$y = x^2$", at = { 0.5, 3 } }',
  run = annotation.text,
}

annotator {
  name = "point",
  doc = "A new plot with a marked point.",
  options = {
    { "at", api.point, required = true, doc = "The position." },
    { "label", tex.label, doc = "Text beside the point." },
    { "marker", api.enum(Page.MARKER_NAMES), default = "circle", doc = "The marker's form." },
    { "size", api.range(0.2, 50), doc = "Its diameter, in points." },
    { "open", api.boolean, doc = "Draws only its outline." },
  },
  example = 'plot = plot:point { at = { 1, 1 }, label = "A" }',
  run = annotation.point,
}

annotator {
  name = "arrow",
  doc = "A new plot with an arrow.",
  options = {
    { "from", api.point, required = true, doc = "The tail." },
    { "to", api.point, required = true, doc = "The head." },
    { "label", tex.label, doc = "Text at the tail." },
  },
  example = 'plot = plot:arrow { from = { 0.6, 2.5 }, to = { 1, 1.1 }, label = "knee" }',
  run = annotation.arrow,
}

annotator {
  name = "outline",
  doc = "A new plot with a shape's boundary.",
  options = {
    { "shape", api.instance "shape", position = 1, required = true, doc = "A shape, in the plot's coordinates." },
    { "dash", shared.dash, default = "solid", doc = "The line's pattern." },
  },
  example = 'plot = plot:outline { onda.shape.circle { radius = 1 }, dash = "dashed" }',
  run = annotation.outline,
}

annotator {
  name = "rule",
  doc = "A new plot with a reference line across it. In a polar plot, x gives a spoke and y a ring.",
  options = {
    { "x", api.number, doc = "The position of an upright line." },
    { "y", api.number, doc = "Or that of a level one; a value, even on an axis in decibels." },
    { "label", tex.label, doc = "Text at its end." },
    { "dash", shared.dash, default = "dashed", doc = "The line's pattern." },
    { "width", shared.line_width, doc = "Its width, in points." },
  },
  example = 'plot = plot:rule { y = 2, label = "Limit" }',
  run = annotation.rule,
}

annotator {
  name = "band",
  doc = "A new plot with a shaded range of x or of y. An end that is nil is the frame's.",
  options = {
    { "x", shared.limits, doc = "The sides of an upright band." },
    { "y", shared.limits, doc = "Or those of a level one." },
    { "label", tex.label, doc = "Text at its end." },
    { "opacity", api.range(0, 1), default = 0.15, doc = "From 0, which is clear, to 1." },
  },
  example = 'plot = plot:band { x = { 0.5, 1 }, color = "gold" }',
  run = annotation.band,
}

adder {
  name = "curves",
  doc = "A new plot with more curves, over a map or over other curves. Its axes keep their ranges.",
  options = {
    list = curves.LIST,
    { "side", api.enum { "left", "right" }, default = "left", doc = '"right" gives them a y axis of their own.' },
    { "ylabel", tex.label, doc = "That axis's label." },
    { "yscale", shared.scale, doc = "Its scale; by default, linear." },
    { "yrange", shared.limits, doc = "Its ends." },
    { "yticks", shared.ticks, doc = "Its ticks." },
  },
  example = 'plot = plot:curves { { x = { 0, 2 }, y = { 90, 10 } }, side = "right", ylabel = "Phase" }',
  run = curves.over,
}

adder {
  name = "axis",
  doc = "A new plot with a second axis, which reads x or y in other units, such as eV beside nm.",
  options = {
    {
      "f", api.callback "value", position = 1, required = true, doc = "From the first axis's reading to the second's.",
    },
    { "side", api.enum { "top", "right" }, default = "top", doc = "The top follows x, and the right y." },
    { "label", tex.label, doc = "The axis's label." },
    { "ticks", shared.ticks, doc = "Your own ticks, in its units." },
  },
  example = 'plot = plot:axis { function(x) return 25.4 * x end, label = "Length (mm)" }',
  run = function(options, content)
    local key = options.side == "top" and "x" or "y"
    if content["second_" .. key] or content.frame ~= frame.box then
      errors.raise("plot:axis: the %s side is not free", options.side)
    end
    local second = axis.converted(content[key], options.f)
    second.label = options.label
    if options.ticks then axis.set_ticks(second, options.ticks) end
    return nil, { ["second_" .. key] = second }
  end,
}

annotator {
  name = "contours",
  doc = "A new plot with lines of equal value: of its own map, or of another field or function. Negative ones are \z
    dashed.",
  options = {
    {
      "of", api.any_of(api.instance "field", api.callback "x, y"), position = 1, doc = "A field's real part is taken.",
    },
    {
      "levels", api.any_of(api.integer(1, 200), api.list(api.number, 1)), default = 8,
      doc = "About how many; or their values, which for a map in decibels are decibels.",
    },
    { "labels", api.boolean, default = false, doc = "Writes each level on its longest line." },
    { "dash", shared.dash, doc = "One pattern for all." },
    { "width", shared.line_width, doc = "The lines' width, in points." },
  },
  example = MAP .. "plot = plot:contours { levels = { -0.5, 0.1, 0.5 }, labels = true }",
  run = contours.annotation,
}

annotator {
  name = "arrows",
  doc = "A new plot with arrows of a vector's part in the plane. Their lengths go as the root of its size.",
  options = {
    {
      "of", api.any_of(api.instance "vector_field", api.callback "x, y"), position = 1, required = true,
      doc = "E, H or the flow of power; or a function that returns two real components.",
    },
    { "time", api.number, default = 0, doc = "For E and H: the time in periods." },
    { "count", api.integer(2, 200), default = flow.COUNT, doc = "How many along the longer side." },
  },
  example = MAP .. "plot = plot:arrows { function(x, y) return y, x end }",
  run = flow.annotation,
}

adder {
  name = "inset",
  doc = "A new plot with another inside its frame, in smaller type.",
  options = {
    { "plot", api.instance "plot", position = 1, required = true, doc = "Any plot but a grid." },
    {
      "at", api.any_of(PLACE, api.pair("fractions { across, up } of the free room", api.range(0, 1))),
      default = "top right", doc = "Its place.",
    },
    { "size", api.range(0.1, 1), default = 0.45, doc = "Its width with its labels, over the frame's." },
    { "axes", api.boolean, default = true, doc = "Whether it keeps its ticks, labels and colour bar." },
  },
  example = 'plot = plot:inset { onda.shape.circle { radius = 1 }:plot(), at = "top left", axes = false }',
  run = function(options)
    return inset.panel(options, figure.panel_of(options.plot, "plot:inset: it cannot be a grid"))
  end,
}

annotator {
  name = "scale_bar",
  doc = "A new plot with a bar of known length along x, in place of its axes' ticks and labels.",
  options = {
    { "length", api.positive, position = 1, doc = "By default a round one, near a fifth of the frame." },
    { "label", tex.label, doc = "By default the length, with the plot's `unit`." },
    { "at", PLACE, default = "bottom right", doc = "Its place." },
    { "axes", api.boolean, default = false, doc = "Keeps the ticks and labels too." },
  },
  example = MAP .. 'plot = plot:scale_bar { 0.5, label = "500 nm" }',
  run = inset.scale_bar,
}
