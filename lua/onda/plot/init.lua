-- onda.plot: curves, images and grids. Loading it also gives fields, meshes and shapes their `plot` methods.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local colorbar = require "onda.plot.colorbar"
local colors = require "onda.plot.colors"
local curves = require "onda.plot.curves"
local errors = require "onda.schema.errors"
local figure = require "onda.plot.figure"
local image = require "onda.plot.image"
local options = require "onda.plot.options"
local Page = require "onda.plot.page"
local panel = require "onda.plot.panel"
local tex = require "onda.plot.tex"

require "onda.plot.field"
require "onda.plot.mesh"
require "onda.plot.scene"
require "onda.plot.vector"

local plot = {}

local DATA = api.list(options.datum, 1)

---The list part of a plot of curves.
---@param first [string, string] the name and the doc of one list of data
---@param second [string, string] and of the other
---@return onda.Entry
local function curve_list(first, second)
  local curve = api.record {
    { first[1], DATA, required = true, doc = first[2] },
    { second[1], DATA, required = true, doc = second[2] },
    { "label", tex.label, doc = "The curve's name in the legend." },
    { "color", colors.color, doc = "The colour; by default, the style's in turn." },
    {
      "dash",
      api.enum { "solid", "dashed", "dashdot", "dotted", "none" },
      doc = 'The pattern; by default, the first four in turn. "none" draws only markers.',
    },
    { "marker", api.enum(Page.MARKER_NAMES), doc = "The marker at each point." },
    { "width", api.range(0.05, 10), doc = "The line's width, in points." },
  }
  return { "curve", curve, min = 1, doc = "NaN leaves a gap" }
end

plot.lines = api.define {
  name = "plot.lines",
  doc = 'Curves on linear, logarithmic or decibel axes. "db" draws 10 log10 of the values, as suits a power or an RCS.',
  options = options.of {
    list = curve_list({ "x", "The values of x." }, { "y", "The values of y." }),
    { "xscale", options.scale, default = "linear", doc = "The horizontal axis's scale." },
    { "yscale", options.scale, default = "linear", doc = "The vertical axis's scale." },
    { "xrange", api.interval, doc = 'The ends of the x axis; in decibels if its scale is "db".' },
    { "yrange", api.interval, doc = "The same for y." },
    { "grid", api.boolean, default = false, doc = "Draw lines at the ticks." },
    "legend", "aspect", "xticks", "yticks",
  },
  returns = "plot",
  example = 'local plot = onda.plot.lines { { x = { 1, 2 }, y = { 1, 1e-3 } }, yscale = "log" }',
  run = function(checked) return figure.of(curves.lines(checked)) end,
}

plot.polar = api.define {
  name = "plot.polar",
  doc = "Curves of radius against angle. `ylabel` names the radial scale.",
  options = options.of {
    list = curve_list({ "angle", "The angles, in radians." }, { "r", "The radii." }),
    { "scale", options.scale, default = "linear", doc = 'The radial scale; "db" is 10 log10 of the values.' },
    { "range", api.interval, doc = 'The radii at the centre and the rim; in decibels if the scale is "db".' },
    { "legend", api.boolean, default = true, doc = "Whether to draw the legend." },
  },
  returns = "plot",
  example = 'local plot = onda.plot.polar { { angle = { 0, 2, 4, 0 }, r = { 9, 1, 1, 9 } }, scale = "db" }',
  run = function(checked) return figure.of(curves.polar(checked)) end,
}

plot.image = api.define {
  name = "plot.image",
  doc = "A picture of a real function, or of a matrix whose cells fill the intervals. NaN and nil are left white.",
  options = options.of {
    {
      "f",
      api.any_of(api.callback "x, y", api.list(DATA, 1)),
      position = 1,
      required = true,
      doc = "A function, or rows: `f[j][i]` is the j-th cell upward and the i-th across.",
    },
    { "x", api.interval, doc = "The left and right sides; for a matrix, its columns' numbers by default." },
    { "y", api.interval, doc = "The bottom and top." },
    { "samples", api.integer(2, 8000), default = 256, doc = "A function's samples along the longer side." },
    { "scale", options.scale, default = "linear", doc = 'The colour scale; "db" is 10 log10 of the magnitude.' },
    "range", "colormap", "label", "colorbar", "aspect", "xticks", "yticks",
  },
  returns = "plot",
  example = 'local plot = onda.plot.image { function(x, y) return x * y end, x = { -1, 1 }, y = { -1, 1 } }',
  run = function(checked) return figure.of(image.panel(checked)) end,
}

---A grid's panel, with the grid's labels on its axes.
---@param member onda.plot
---@param checked table the grid's options
---@return onda.Panel
local function grid_panel(member, checked)
  local content = figure.panel_of(member, "plot.grid: a grid cannot hold another grid; list its panels in rows")
  return panel.with(content, {
    x = panel.with(content.x, { label = checked.xlabel }),
    y = panel.with(content.y, { label = checked.ylabel }),
  })
end

---Gives the panels that have colours one scale, and no bars of their own.
---@param rows onda.Panel[][]
---@param text? string
---@return onda.ColorScale
local function share_scale(rows, text)
  local colored, scales = {}, {}
  for _, row in ipairs(rows) do
    for _, content in ipairs(row) do
      if content.scale then colored[#colored + 1], scales[#scales + 1] = content, content.scale end
    end
  end
  if #scales == 0 then errors.raise "plot.grid: no panel has a colour bar to share" end
  local shared = colorbar.merge(scales, text)
  for _, content in ipairs(colored) do
    content.scale, content.hides_bar = panel.with(shared, { per_decade = content.scale.per_decade or 10 }), true
  end
  return shared
end

plot.grid = api.define {
  name = "plot.grid",
  doc = "Rows of panels with aligned frames, labelled (a), (b), ... The panels of a short row widen to fill it. "
    .. "`xlabel` and `ylabel` replace every panel's.",
  options = options.of {
    list = { "row", api.list(api.instance "plot", 1), min = 1, doc = "Plots, from left to right." },
    { "colorbar", api.enum { "each", "shared" }, default = "each", doc = '"shared" gives one scale and bar.' },
    { "label", tex.label, doc = "The shared colour bar's label." },
    { "letters", api.boolean, default = true, doc = "Whether to label the panels." },
  },
  returns = "plot",
  example = "local curve = onda.plot.lines { { x = { 0, 1, 2 }, y = { 0, 1, 4 } } }\n"
    .. "local plot = onda.plot.grid { { curve, curve } }",
  run = function(checked)
    local rows = {}
    for r, row in ipairs(checked) do
      rows[r] = {}
      for i, member in ipairs(row) do rows[r][i] = grid_panel(member, checked) end
    end
    return class.named("plot"):new {
      is_grid = true,
      rows = rows,
      title = checked.title,
      has_letters = checked.letters,
      scale = checked.colorbar == "shared" and share_scale(rows, checked.label) or nil,
    }
  end,
}

return plot
