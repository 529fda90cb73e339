-- Styles: the fonts, line widths and colours of a figure. Lengths are points.
local api = require "onda.schema.api"
local colors = require "onda.plot.colors"
local core = require "onda.core"
local errors = require "onda.schema.errors"

---@class onda.Style
---@field font onda.Font
---@field bold onda.Font
---@field em number the font's size
---@field line_width number of curves
---@field axis_width number of frames, ticks and outlines
---@field colors integer[]

local style = {}

local BASES = {
  nature = { font = "Arial, Helvetica, Liberation Sans, sans-serif", size = 7, line_width = 0.9, axis_width = 0.5 },
  ieee = { font = "Times New Roman, Times, Liberation Serif, serif", size = 9, line_width = 1, axis_width = 0.5 },
}

local BASE = api.enum { "nature", "ieee" }
local FAMILY = api.where(api.string, "a font's name", function(name)
  return #name <= 200 and name:find "[^ ,]" ~= nil and not name:find "%c" and utf8.len(name) ~= nil
end)

style.type = api.any_of(
  BASE,
  api.record {
    { "base", BASE, default = "nature", doc = "The style that gives whatever is left out." },
    { "font", FAMILY, doc = "A family, or several between commas in order of preference." },
    { "size", api.range(2, 100), doc = "The size of text, in points." },
    { "line_width", api.range(0.05, 10), doc = "The width of curves, in points." },
    { "axis_width", api.range(0.05, 10), doc = "The width of frames, ticks and outlines, in points." },
    { "colors", api.list(colors.color, 1), doc = "The colours of curves, in turn." },
  }
)

-- Names that stand for whichever font the system gives them, and fonts with the same widths as another.
local GENERIC = { sans = true, ["sans-serif"] = true, serif = true, monospace = true }
local TWINS = {
  arial = "liberationsans", helvetica = "liberationsans", times = "liberationserif", timesnewroman = "liberationserif",
}

---@param families string between commas
local function warn_if_missing(families)
  local drawn = core.text_family("", families, 10, false, false)
  local key = drawn:lower():gsub(" ", "")
  for name in families:lower():gsub(" ", ""):gmatch "[^,]+" do
    if name == key or TWINS[name] == key or GENERIC[name] then return end
  end
  errors.warn("the font '%s' is not installed, so %s takes its place", families, drawn)
end

---@param given string|table a checked value of style.type
---@return onda.Style
function style.resolve(given)
  if type(given) == "string" then given = { base = given } end
  local base = BASES[given.base]
  if given.font then warn_if_missing(given.font) end
  local family, size = given.font or base.font, given.size or base.size
  return {
    font = { family = family, size = size },
    bold = { family = family, size = size + 1, bold = true },
    em = size,
    line_width = given.line_width or base.line_width,
    axis_width = given.axis_width or base.axis_width,
    colors = given.colors or api.list(colors.color).check(colors.CYCLE),
  }
end

return style
