-- The handles of shapes that files hold.
local core = require "onda.core"
local errors = require "onda.schema.errors"
local points = require "onda.file.points"

local loading = {}

local NANOMETRES = { nm = 1, um = 1e3, mm = 1e6, m = 1e9 }
local MAX_LAYOUT_BYTES = 1 << 31

-- How files start that Onda does not read, and what to do with them.
local OTHER_FORMATS = {
  ["\31\139"] = "it is compressed; unpack it with gunzip",
  ["PK\3\4"] = "it is a ZIP archive or a workbook; unpack it, or save it as CSV",
  ["%SEMI-OASIS"] = "it is OASIS; save it as GDSII",
}

---@param path string
---@param format string
---@param ... any
local function fail(path, format, ...)
  errors.raise("shape file %s: %s", path, format:format(...))
end

---The handle that the engine made, unless it gave a fault instead.
---@param path string
---@param handle? userdata
---@param fault? string
---@return userdata
local function checked(path, handle, fault)
  return handle or fail(path, "%s", (assert(fault):gsub("[^ -~]", "?")))
end

---The bytes of a layout, or nil if it is another kind of file.
---@param path string
---@return string?
local function read_layout(path)
  local file <close>, failure = io.open(path, "rb")
  if not file then errors.raise("cannot read the shape file %s", failure) end
  local start, fault = file:read(16)
  if not start then fail(path, "%s", fault or "it is empty") end
  for mark, advice in pairs(OTHER_FORMATS) do
    if start:sub(1, #mark) == mark then fail(path, "%s", advice) end
  end
  if not (start:find "^\0\6\0\2" or path:lower():find "%.gds[2i]*$") then return nil end
  local size = file:seek "end"
  if not size then fail(path, "it is not an ordinary file") end
  if size > MAX_LAYOUT_BYTES then fail(path, "it is past the limit of %d GiB", MAX_LAYOUT_BYTES >> 30) end
  file:seek "set"
  return file:read(size) or start
end

---@param path string
---@param bytes string
---@param options table
---@return userdata
local function layout_handle(path, bytes, options)
  if not options.unit then fail(path, "a layout needs 'unit', the scene's unit of length, as in unit = \"um\"") end
  local metres, layer = NANOMETRES[options.unit] / 1e9, options.layer or {}
  return checked(path, core.shape_of_gds(bytes, metres, options.cell, layer[1], layer[2]))
end

---@param path string
---@param options table
---@return userdata handle, string kind
local function outline_handle(path, options)
  if options.layer or options.cell then fail(path, "it is not GDSII, so it has no layers or cells") end
  local outline = points.read(path)
  if outline.kind == "airfoil" then
    return checked(path, core.shape_spline(outline, outline.corners, options.smooth or 0)), outline.kind
  end
  if outline.unit and options.unit then
    local from, to = NANOMETRES[outline.unit], NANOMETRES[options.unit]
    for i, point in ipairs(outline) do outline[i] = { point[1] * from / to, point[2] * from / to } end
  end
  local ok, result = pcall(core.shape_polygon, outline)
  if not ok and not result:find "the polygon" then error(result, 0) end
  return ok and result or fail(path, "%s", result:match "the polygon.*"), outline.kind
end

---@param path string
---@param options { layer?: integer[], cell?: string, unit?: string, smooth?: number }
---@return userdata handle, string kind
function loading.load(path, options)
  local bytes = read_layout(path)
  local handle, kind
  if bytes then
    handle, kind = layout_handle(path, bytes, options), "layout"
  else
    handle, kind = outline_handle(path, options)
  end
  if not options.smooth or kind == "airfoil" then return handle, kind end
  return checked(path, core.shape_smooth(handle, options.smooth)), "smoothed " .. kind
end

return loading
