-- The plot object: saving and showing. What can be added to one is in additions.lua.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local data = require "onda.plot.data"
local errors = require "onda.schema.errors"
local field = require "onda.field"
local layout = require "onda.plot.layout"
local Page = require "onda.plot.page"
local style = require "onda.plot.style"

local figure = {}

local Plot = class.define {
  name = "plot",
  doc = "A figure. It is drawn when it is saved, at any size and in any style.",
  summary = function(state)
    local count = 0
    for _, row in ipairs(state.rows) do count = count + #row end
    return state.is_grid and ("plot of %d panel%s"):format(count, count == 1 and "" or "s")
      or "plot of " .. state.rows[1][1].subject
  end,
  fields = {
    {
      "peak", "table?", doc = "Of a cut: `{ value, x, y, s }` where it is largest; s is the distance from its start.",
      get = function(state) return not state.is_grid and (state.rows[1][1].cut or {}).peak or nil end,
    },
    {
      "width", "number?", doc = "Of a cut: the peak's full width at half its value; nil if the cut ends before that.",
      get = function(state) return not state.is_grid and (state.rows[1][1].cut or {}).width or nil end,
    },
  },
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

figure.EXAMPLE = "local plot = onda.plot.lines { { x = { 0, 1, 2 }, y = { 0, 1, 4 } } }\n"

Plot:method {
  name = "save",
  doc = "Writes a `.png`, `.pdf` or `.svg` file, or its data as `.csv`, and returns the plot. A failure leaves any \z
    old file whole.",
  args = { { "path", api.path, doc = "The file. Its ending chooses the format." } },
  options = {
    WIDTH,
    HEIGHT,
    { "dpi", DPI, default = 300, doc = "The resolution of a PNG, or of the pictures in a PDF or SVG." },
    STYLE,
  },
  returns = "plot",
  example = figure.EXAMPLE .. 'plot:save("curve.pdf", { width = "3.5in", style = "ieee" })',
  run = function(self, path, options)
    local format = field.format_of("plot:save", path, { "csv", "png", "pdf", "svg" })
    if format == "csv" then
      core.write_text(path, data.csv(Plot:state(self)))
      return self
    end
    local resolved = style.resolve(options.style)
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

return figure
