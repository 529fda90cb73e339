-- The sizes of elements for given wavenumbers, and the refusal of problems that cannot fit in memory.
local core = require "onda.core"
local errors = require "onda.schema.errors"

local sizing = {}

-- A solve takes at least this much for each square wavelength, as measured on empty space at three digits.
local BYTES_PER_SQUARE_WAVELENGTH = 3000

---Bounds on each region's elements. Without adaptivity, rectangles stay as small as other elements, so that a
---moderate degree resolves them all.
---@param wavenumbers table<integer, onda.complex|false> by label; false where it is not constant
---@param fallback number the wavenumber to assume there, and in strongly damped regions, whose skin is refined later
---@param tolerance number
---@param is_adaptive boolean
---@return table<integer, number> rectangle_size, table<integer, number> curved_size
function sizing.by_label(wavenumbers, fallback, tolerance, is_adaptive)
  local rectangle_phase, curved_phase = core.element_phases(tolerance)
  if not is_adaptive then rectangle_phase, curved_phase = 12, 12 end
  local rectangle_size, curved_size = {}, {}
  for label, k in pairs(wavenumbers) do
    local magnitude = k and k:abs() or fallback
    if k and is_adaptive and math.abs(k.im) > 0.3 * magnitude then magnitude = math.min(magnitude, fallback) end
    if magnitude > 0 then
      rectangle_size[label] = (k and rectangle_phase or curved_phase) / magnitude
      curved_size[label] = curved_phase / magnitude
    end
  end
  return rectangle_size, curved_size
end

---@param box number[] { x0, x1, y0, y1 }
---@param k number
---@return string
function sizing.in_wavelengths(box, k)
  local scale = k / (2 * math.pi)
  return ("%.4g by %.4g wavelengths"):format((box[2] - box[1]) * scale, (box[4] - box[3]) * scale)
end

---@param what string as in "the domain"
---@param box number[] { x0, x1, y0, y1 }
---@param k number
---@param fill number the part of the box that has this wavenumber
function sizing.refuse_if_too_large(what, box, k, fill)
  local scale = k / (2 * math.pi)
  local square_wavelengths = fill * math.max((box[2] - box[1]) * scale, 1) * math.max((box[4] - box[3]) * scale, 1)
  local bytes = BYTES_PER_SQUARE_WAVELENGTH * square_wavelengths / core.rank_count()
  if bytes < 1e8 or bytes <= core.memory_available() then return end
  errors.raise("%s is %s, which needs more than %.4g GB of memory, and %.3g GB is available. Are the wavelength and \z
    the shapes in the same unit?", what, sizing.in_wavelengths(box, k), bytes / 1e9, core.memory_available() / 1e9)
end

return sizing
