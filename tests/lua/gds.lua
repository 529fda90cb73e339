-- Writes GDSII streams for the tests and benchmarks. Coordinates are in steps of a grid of 1 nm.
local gds = {}

---@param kind integer the record's type, then that of its data
---@param data? string
---@return string
local function record(kind, data)
  data = data or ""
  return (">I2I2"):pack(#data + #data % 2 + 4, kind) .. data .. ("\0"):rep(#data % 2)
end

---@param x number
---@return string
local function real(x)
  if x == 0 then return ("\0"):rep(8) end
  local power = math.floor(math.log(math.abs(x), 16)) + 1
  return (">BI7"):pack((x < 0 and 128 or 0) + 64 + power, math.floor(math.abs(x) / 16.0 ^ power * 2 ^ 56 + 0.5))
end

---@param coordinates number[] x1, y1, x2, ...
---@return string
local function xy(coordinates)
  local words = {}
  for i, value in ipairs(coordinates) do words[i] = (">i4"):pack(math.floor(value + 0.5)) end
  return record(0x1003, table.concat(words))
end

---@param layer? integer[]
---@return string
local function on(layer)
  layer = layer or { 1, 0 }
  return record(0x0D02, (">I2"):pack(layer[1])) .. record(0x0E02, (">I2"):pack(layer[2]))
end

local ENDEL = record(0x1100)

---@param t table coordinates, and `layer`
---@return string
function gds.polygon(t)
  local closed = table.move(t, 1, 2, #t + 1, table.move(t, 1, #t, 1, {}))
  return record(0x0800) .. on(t.layer) .. xy(closed) .. ENDEL
end

---@return string
function gds.rectangle(x0, x1, y0, y1, layer)
  return gds.polygon { x0, y0, x1, y0, x1, y1, x0, y1, layer = layer }
end

---@param t table coordinates, `width`, `type`, `extensions` and `layer`
---@return string
function gds.path(t)
  local ends = t.extensions
    and record(0x3003, (">i4"):pack(t.extensions[1])) .. record(0x3103, (">i4"):pack(t.extensions[2]))
  return record(0x0900) .. on(t.layer) .. record(0x2102, (">i2"):pack(t.type or 0))
    .. record(0x0F03, (">i4"):pack(t.width)) .. (ends or "") .. xy(t) .. ENDEL
end

---@param name string
---@param t table one point, or three with `counts`; `mirror`, `scale` and `degrees`
---@return string
function gds.reference(name, t)
  return record(t.counts and 0x0B00 or 0x0A00) .. record(0x1206, name)
    .. record(0x1A01, t.mirror and "\128\0" or "\0\0") .. record(0x1B05, real(t.scale or 1))
    .. record(0x1C05, real(t.degrees or 0))
    .. (t.counts and record(0x1302, (">I2I2"):pack(table.unpack(t.counts))) or "") .. xy(t) .. ENDEL
end

---@param name string
---@param elements string[]
---@return string
function gds.cell(name, elements)
  return record(0x0502, ("\0"):rep(24)) .. record(0x0606, name) .. table.concat(elements) .. record(0x0700)
end

---@param cells string[]
---@return string
function gds.library(cells)
  return record(0x0002, "\2\88") .. record(0x0102, ("\0"):rep(24)) .. record(0x0206, "TEST")
    .. record(0x0305, real(1e-3) .. real(1e-9)) .. table.concat(cells) .. record(0x0400)
end

---A ring about the origin, cut into sectors.
---@param inner number
---@param outer number
---@param sectors integer
---@param edges integer on each arc of a sector
---@return string[]
function gds.ring(inner, outer, sectors, edges)
  local pieces = {}
  for sector = 1, sectors do
    local t = {}
    for i = 0, 2 * edges + 1 do
      local radius, step = i <= edges and outer or inner, i <= edges and i or 2 * edges + 1 - i
      local angle = 2 * math.pi * ((sector * edges + step) % (sectors * edges)) / (sectors * edges)
      t[2 * i + 1], t[2 * i + 2] = radius * math.cos(angle), radius * math.sin(angle)
    end
    pieces[sector] = gds.polygon(t)
  end
  return pieces
end

return gds
