-- Options that several kinds of plot take.
local api = require "onda.schema.api"
local colors = require "onda.plot.colors"
local legend = require "onda.plot.legend"
local tex = require "onda.plot.tex"

local options = {}

options.scale = api.enum { "linear", "log", "db" }

-- A value of data. NaN and infinities are allowed, and leave a gap.
options.datum = api.type("a real number", "number", function(value)
  if math.type(value) then return value end
  if api.complex.check(value) then return nil, "is complex; plot its :abs(), .re or .im" end
end)

-- The ends of an axis. One that is left out becomes an infinity, and is chosen from the data.
options.limits = api.type("a range { a, b }, in which one end may be nil", "[number?, number?]", function(value)
  if type(value) ~= "table" then return nil end
  for key, number in pairs(value) do
    if key ~= 1 and key ~= 2 or not math.type(number) or number ~= number then return nil end
  end
  local first, last = value[1] or -math.huge, value[2] or math.huge
  return first ~= last and { first, last } or nil
end)

options.dash = api.enum { "solid", "dashed", "dashdot", "dotted" }
options.line_width = api.range(0.05, 10)

options.ticks = api.list(api.any_of(api.number, api.record {
  { "at", api.number, position = 1, required = true, doc = "The position." },
  { "label", tex.label, position = 2, required = true, doc = "The tick's label." },
}))

local SHARED = {
  { "title", tex.label, doc = "The text above the plot." },
  { "xlabel", tex.label, doc = "The horizontal axis's label." },
  { "ylabel", tex.label, doc = "The vertical axis's label." },
}

local BY_NAME = {}
for _, entry in ipairs {
  {
    "window",
    api.any_of(
      api.record { { "x", api.interval, doc = "The range of x." }, { "y", api.interval, doc = "The range of y." } },
      api.instance "shape"
    ),
    doc = "The part of the plane to show: ranges, or a shape's bounds.",
  },
  { "unit", tex.label, doc = 'The unit of length, for the default labels of x and y; "um" is written µm.' },
  { "range", options.limits, doc = 'The ends of the colour scale; in decibels if `scale` is "db".' },
  { "colormap", colors.colormap, doc = 'The colours; by default "diverging" if signed, else "viridis".' },
  { "label", tex.label, doc = "The colour bar's label." },
  { "colorbar", api.boolean, default = true, doc = "Whether to draw the colour bar." },
  { "xticks", options.ticks, doc = "Your own ticks on x: positions, or pairs { position, label }." },
  { "yticks", options.ticks, doc = "The same for y." },
  { "aspect", api.range(0.05, 20), doc = "The frame's height over its width." },
  {
    "legend",
    api.any_of(api.boolean, api.enum(legend.POSITIONS)),
    default = "auto",
    doc = 'Where the legend goes; "auto" is clear of the data, above the frame if need be; false for none.',
  },
} do
  BY_NAME[entry[1]] = entry
end

---The options of a plot: its own, where a string names a shared one, then those that every plot takes.
---@param own (onda.Entry|string)[]|{ list: onda.Entry? }
---@return onda.Entry[]
function options.of(own)
  local entries = { list = own.list }
  for _, entry in ipairs(own) do
    entries[#entries + 1] = type(entry) == "string" and assert(BY_NAME[entry]) or entry
    entries[#entries + 1] = entry == "window" and BY_NAME.unit or nil
  end
  return table.move(SHARED, 1, #SHARED, #entries + 1, entries)
end

return options
