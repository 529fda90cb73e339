-- The plot object: saving, showing and annotating.
local annotation = require "onda.plot.annotation"
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local colors = require "onda.plot.colors"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local field = require "onda.field"
local layout = require "onda.plot.layout"
local Page = require "onda.plot.page"
local panel = require "onda.plot.panel"
local style = require "onda.plot.style"
local tex = require "onda.plot.tex"

local figure = {}

local Plot = class.define {
  name = "plot",
  doc = "A figure. It is drawn when it is saved, at any size and in any style.",
  summary = function(state)
    local count = 0
    for _, row in ipairs(state.rows) do count = count + #row end
    return count == 1 and "plot of " .. state.rows[1][1].subject or ("plot of %d panels"):format(count)
  end,
}

---@param content onda.Panel
---@return onda.plot
function figure.of(content)
  return Plot:new { rows = { { content } } }
end

---The panel of a plot that is not a grid.
---@param plot onda.plot
---@param refusal string the error if it is one
---@return onda.Panel
function figure.panel_of(plot, refusal)
  local state = Plot:state(plot)
  if state.is_grid then errors.raise("%s", refusal) end
  return state.rows[1][1]
end

local POINTS_PER = { pt = 1, ["in"] = 72, mm = 72 / 25.4, cm = 72 / 2.54 }
local LONGEST = 14400 -- points: the largest page of a PDF

---@param length string
---@return number # 0 if it is not a length
local function in_points(length)
  local number, unit = length:match "^%s*([%d.]+)%s*(%a+)%s*$"
  return (tonumber(number or "") or 0) * (POINTS_PER[unit] or 0)
end

local LENGTH = api.where(api.string, 'a length up to 200in, such as "89mm", "3.5in" or "252pt"', function(length)
  return #length < 40 and in_points(length) > 0 and in_points(length) <= LONGEST
end)

local WIDTH = { "width", LENGTH, default = "89mm", doc = "The page's width, in mm, cm, in or pt." }
local HEIGHT = { "height", LENGTH, doc = "The page's height; by default, what the panels need." }
local STYLE = { "style", style.type, default = "nature", doc = '"nature": sans, 7 pt. "ieee": serif, 9 pt.' }
local DPI = api.range(10, 10000)

local EXAMPLE = "local plot = onda.plot.lines { { x = { 0, 1, 2 }, y = { 0, 1, 4 } } }\n"

Plot:method {
  name = "save",
  doc = "Writes a `.png`, `.pdf` or `.svg` file, and returns the plot. A failure leaves any old file whole.",
  args = { { "path", api.path, doc = "The file. Its ending chooses the format." } },
  options = {
    WIDTH,
    HEIGHT,
    { "dpi", DPI, default = 300, doc = "The resolution of a PNG, or of the pictures in a PDF or SVG." },
    STYLE,
  },
  returns = "plot",
  example = EXAMPLE .. 'plot:save("curve.pdf", { width = "3.5in", style = "ieee" })',
  run = function(self, path, options)
    local format, resolved = field.format_of("plot:save", path, { "png", "pdf", "svg" }), style.resolve(options.style)
    local width, height = in_points(options.width), options.height and in_points(options.height)
    local plan = layout.plan(Plot:state(self), resolved, width, height)
    local canvas <close> = core.canvas_new(format, plan.width, plan.height, options.dpi)
    layout.draw(Page.new(canvas, resolved, options.dpi), plan)
    core.canvas_save(canvas, path)
    return self
  end,
}

Plot:method {
  name = "show",
  doc = "Draws the plot in a terminal that has graphics; elsewhere, writes a file and opens a viewer if there is one.",
  options = { WIDTH, HEIGHT, { "dpi", DPI, doc = "The resolution; by default, a screen's." }, STYLE },
  run = function(self, options) return require "onda.plot.show"(self, options) end,
}

---Declares a method that returns the plot with one more annotation.
---@param declaration onda.Declaration with the example's last line, and a `run` from the options to an annotation
local function annotator(declaration)
  local make, name = declaration.run, declaration.name
  table.insert(declaration.options, { "color", colors.color, doc = "By default black, or white on a dark picture." })
  declaration.returns, declaration.example = "plot", EXAMPLE .. declaration.example
  function declaration.run(self, options)
    local content = figure.panel_of(self, ("plot:%s: annotate a panel before it goes into a grid"):format(name))
    local annotations = { table.unpack(content.annotations or {}) }
    options.color = options.color or content.scale and colors.ink_on(content.scale.colormap) or colors.BLACK
    annotations[#annotations + 1] = make(options, content)
    return figure.of(panel.with(content, { annotations = annotations }))
  end
  Plot:method(declaration)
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
    { "dash", api.enum(api.sorted_keys(Page.DASHES)), default = "solid", doc = "The line's pattern." },
  },
  example = 'plot = plot:outline { onda.shape.circle { radius = 1 }, dash = "dashed" }',
  run = annotation.outline,
}

return figure
