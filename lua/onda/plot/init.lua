-- onda.plot: curves, images and grids. Loading it also gives fields, meshes and shapes their `plot` methods.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local colorbar = require "onda.plot.colorbar"
local curves = require "onda.plot.curves"
local errors = require "onda.schema.errors"
local figure = require "onda.plot.figure"
local image = require "onda.plot.image"
local layout = require "onda.plot.layout"
local options = require "onda.plot.options"
local panel = require "onda.plot.panel"
local tex = require "onda.plot.tex"

require "onda.plot.additions"
require "onda.plot.cut"
require "onda.plot.field"
require "onda.plot.mesh"
require "onda.plot.scene"
require "onda.plot.vector"

local plot = {}

local DATA = api.list(options.datum, 1)

plot.lines = api.define {
  name = "plot.lines",
  doc = 'Curves on linear, logarithmic or decibel axes. "db" draws 10 log10 of the values, as suits a power or an RCS.',
  options = options.of {
    list = curves.LIST,
    { "xscale", options.scale, default = "linear", doc = "The horizontal axis's scale." },
    { "yscale", options.scale, default = "linear", doc = "The vertical axis's scale." },
    { "xrange", options.limits, doc = 'The ends of the x axis, left first; in decibels if its scale is "db".' },
    { "yrange", options.limits, doc = "The same for y." },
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
    list = curves.POLAR_LIST,
    { "scale", options.scale, default = "linear", doc = 'The radial scale; "db" is 10 log10 of the values.' },
    { "range", options.limits, doc = 'The radii at the centre and the rim; in decibels if the scale is "db".' },
    { "half", api.enum { "top", "bottom", "left", "right" }, doc = "Shows only this half of the circle." },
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
    "range", "colormap", "label", "colorbar", "unit", "aspect", "xticks", "yticks",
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

local SPANNING = api.record {
  { "plot", api.instance "plot", position = 1, required = true, doc = "A panel that spans." },
  { "columns", api.integer(1, 100), default = 1, doc = "How many columns it takes." },
  { "rows", api.integer(1, 100), default = 1, doc = "How many rows; those below leave its place out." },
}

plot.grid = api.define {
  name = "plot.grid",
  doc = "Rows of panels with aligned frames, labelled (a), (b), ... The panels of a short row widen to fill it. "
    .. "`xlabel` and `ylabel` replace every panel's.",
  options = options.of {
    list = { "row", api.list(api.any_of(api.instance "plot", SPANNING)), min = 1, doc = "Plots, from left to right." },
    { "widths", api.list(api.range(0.01, 100), 1), doc = "The ratios of the columns' widths." },
    { "heights", api.list(api.range(0.01, 100), 1), doc = "Factors on the rows' heights." },
    { "colorbar", api.enum { "each", "shared" }, default = "each", doc = '"shared" gives one scale and bar.' },
    { "label", tex.label, doc = "The shared colour bar's label." },
    { "letters", api.boolean, default = true, doc = "Whether to label the panels." },
  },
  returns = "plot",
  example = "local curve = onda.plot.lines { { x = { 0, 1, 2 }, y = { 0, 1, 4 } } }\n"
    .. "local plot = onda.plot.grid { { curve, curve } }",
  run = function(checked)
    local rows, spans = {}, {}
    for r, row in ipairs(checked) do
      rows[r] = {}
      for i, member in ipairs(row) do
        local is_spanning = type(member) == "table"
        rows[r][i] = grid_panel(is_spanning and member.plot or member, checked)
        spans[rows[r][i]] = is_spanning and member or nil
      end
    end
    return class.named("plot"):new {
      is_grid = true,
      rows = rows,
      grid = layout.arrange(rows, spans, checked.widths, checked.heights),
      title = checked.title,
      has_letters = checked.letters,
      scale = checked.colorbar == "shared" and share_scale(rows, checked.label) or nil,
    }
  end,
}

return plot
