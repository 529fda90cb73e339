-- Colours, as integers 0xRRGGBB in sRGB, and colour maps.
local api = require "onda.schema.api"
local css = require "onda.plot.css_colors"

local colors = { BLACK = 0x000000, WHITE = 0xFFFFFF, CONDUCTOR = 0x808080, GRID = 0xD9D9D9 }

-- The hues are Okabe and Ito's, which colour-blind readers can tell apart.
local NAMED = {
  blue = 0x0072B2, red = 0xD55E00, green = 0x009E73, purple = 0xCC79A7, orange = 0xE69F00, sky = 0x56B4E9,
  yellow = 0xF0E442, black = colors.BLACK, gray = 0x808080, white = colors.WHITE,
}
colors.CYCLE = { "blue", "red", "green", "purple", "orange", "sky", "black" }

local LIGHT = 0.62 -- the lightness above which black shows better than white
local REGION_FILLS = { 0xA8D3EE, 0xF5CE85, 0x9BD8C3, 0xE8BDD6, 0xF6F0A0, 0xEFB28C, 0xC0BCE6 }

---@param region integer from 1
---@return integer # a pale colour
function colors.of_region(region)
  return REGION_FILLS[(region - 1) % #REGION_FILLS + 1]
end

colors.color = api.type('a colour, such as "blue" or "#0072B2"', "string|integer", function(value)
  if math.type(value) == "integer" then return value >= 0 and value <= colors.WHITE and value or nil end
  if type(value) ~= "string" then return nil end
  if value:find "^#%x%x%x$" then value = value:gsub("%x", "%0%0") end
  local name = value:lower()
  return NAMED[name] or css[name] or value:find "^#%x%x%x%x%x%x$" and tonumber(value:sub(2), 16) or nil
end)

---Ottosson's Oklab, in which distance follows perceived difference.
---@param color integer
---@return number[] # lightness, a, b
function colors.to_oklab(color)
  local linear = {}
  for i = 1, 3 do
    local value = (color >> 24 - 8 * i & 255) / 255
    linear[i] = value <= 0.04045 and value / 12.92 or ((value + 0.055) / 1.055) ^ 2.4
  end
  local r, g, b = table.unpack(linear)
  local l = (0.4122214708 * r + 0.5363325363 * g + 0.0514459929 * b) ^ (1 / 3)
  local m = (0.2119034982 * r + 0.6806995451 * g + 0.1073969566 * b) ^ (1 / 3)
  local s = (0.0883024619 * r + 0.2817188376 * g + 0.6299787005 * b) ^ (1 / 3)
  return {
    0.2104542553 * l + 0.7936177850 * m - 0.0040720468 * s,
    1.9779984951 * l - 2.4285922050 * m + 0.4505937099 * s,
    0.0259040371 * l + 0.7827717662 * m - 0.8086757660 * s,
  }
end

---@param lightness number
---@param a number
---@param b number
---@return integer color
local function from_oklab(lightness, a, b)
  local l = (lightness + 0.3963377774 * a + 0.2158037573 * b) ^ 3
  local m = (lightness - 0.1055613458 * a - 0.0638541728 * b) ^ 3
  local s = (lightness - 0.0894841775 * a - 1.2914855480 * b) ^ 3
  local color = 0
  for _, linear in ipairs {
    4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s,
    -1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s,
    -0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s,
  } do
    local value = linear <= 0.0031308 and 12.92 * linear or 1.055 * linear ^ (1 / 2.4) - 0.055
    color = color << 8 | math.floor(255 * math.max(0, math.min(1, value)) + 0.5)
  end
  return color
end

---A colour map: from t in [0, 1] to Oklab.
---@alias onda.Colormap fun(t: number): number, number, number

---Straight lines in Oklab through equally spaced colours.
---@param knots integer[]
---@return onda.Colormap
local function through(knots)
  return function(t)
    local i = math.min(math.floor(t * (#knots - 1)), #knots - 2)
    local s, a, b = t * (#knots - 1) - i, colors.to_oklab(knots[i + 1]), colors.to_oklab(knots[i + 2])
    return a[1] + s * (b[1] - a[1]), a[2] + s * (b[2] - a[2]), a[3] + s * (b[3] - a[3])
  end
end

---@param listing string hexadecimal colours
---@return onda.Colormap
local function tabulated(listing)
  local knots = {}
  for hex in listing:gmatch "%x+" do knots[#knots + 1] = tonumber(hex, 16) end
  return through(knots)
end

---@param lightness number
---@param chroma number
---@param hue number degrees
---@return number, number, number
local function polar(lightness, chroma, hue)
  return lightness, chroma * math.cos(math.rad(hue)), chroma * math.sin(math.rad(hue))
end

-- The first four are sampled from Matplotlib's maps, which are in the public domain (CC0).
local MAPS = {
  viridis = tabulated [[440154 481A6C 472F7D 414487 39568C 31688E 2A788E 23888E
                        1F988B 22A884 35B779 54C568 7AD151 A5DB36 D2E21B FDE725]],
  magma = tabulated [[000004 0B0924 20114B 3B0F70 57157E 721F81 8C2981 A8327D
                      C43C75 DE4968 F1605D FA7F5E FE9F6D FEBF84 FDDEA0 FCFDBF]],
  inferno = tabulated [[000004 0C0826 240C4F 420A68 5D126E 781C6D 932667 AE305C
                        C73E4C DD513A ED6925 F8850F FCA50A FAC62D F2E661 FCFFA4]],
  cividis = tabulated [[00224E 002E6C 1E3A6F 35456C 47516C 575D6D 666970 757575
                        848279 948E77 A59C74 B7A96E C8B866 DBC75A EED649 FEE838]],
  gray = through { colors.BLACK, colors.WHITE },
}

---Blue, white, red. Lightness falls linearly, and alike, to both sides, so that neither sign looks larger.
function MAPS.diverging(t)
  local s = math.abs(2 * t - 1)
  local chroma = 0.155 * math.sin(2.1 * s)
  return polar(0.985 - 0.615 * s, chroma, t < 0.5 and 232 + 32 * s or 48 - 28 * s)
end

---Dark violet, blue, white, red and the same violet, with lightness linear on each half.
function MAPS.cyclic(t)
  local s = math.abs(2 * t - 1)
  local chroma = 0.125 * math.sin(2.5 * s)
  return polar(0.95 - 0.67 * s, chroma, t < 0.5 and 225 + 95 * s * s or 60 - 100 * s * s)
end

local MAP_NAMES = api.sorted_keys(MAPS)
for _, name in ipairs(api.sorted_keys(MAPS)) do
  local map = MAPS[name]
  MAPS[name .. "_r"] = function(t) return map(1 - t) end
end

colors.colormap = api.any_of(
  api.type(api.enum(MAP_NAMES).description .. ', with "_r" to reverse it', "string", function(name)
    return MAPS[name] and name
  end),
  api.list(colors.color, 2)
)

---@param colormap string|integer[] a name, or colours
---@return onda.Colormap
local function map_of(colormap)
  return type(colormap) == "table" and through(colormap) or MAPS[colormap]
end

---The colours at the middles of equal steps along a map, or along part of it.
---@param colormap string|integer[] a name, or colours
---@param count integer
---@param from? number
---@param to? number
---@return integer[]
function colors.sample(colormap, count, from, to)
  local map, samples = map_of(colormap), {}
  from, to = from or 0, to or 1
  for i = 1, count do samples[i] = from_oklab(map(from + (to - from) * (i - 0.5) / count)) end
  return samples
end

---@param color integer
---@return integer # black or white: whichever shows on it
function colors.contrast(color)
  return colors.to_oklab(color)[1] > LIGHT and colors.BLACK or colors.WHITE
end

---Black or white: whichever shows on the values that are commonest in a picture, which are the middle ones
---of a diverging map and the lower ones of any other.
---@param colormap string|integer[]
---@return integer
function colors.ink_on(colormap)
  local map = map_of(colormap)
  return (map(0.25) + map(0.5)) / 2 > LIGHT and colors.BLACK or colors.WHITE
end

return colors
