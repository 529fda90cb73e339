-- The refractive index against wavelength, from a refractiveindex.info file or a table.
local Text = require "onda.wave.dispersion.text"
local core = require "onda.core"
local csv = require "onda.wave.dispersion.csv"
local errors = require "onda.schema.errors"
local yaml = require "onda.wave.dispersion.yaml"

local dispersion = {}

local MICROMETRES = { nm = 1e-3, um = 1, mm = 1e3, m = 1e6 }
local ROUNDING = 1e-12 -- of a change of unit, at the end of the range

---@class onda.Dispersion
---@field description string
---@field path string
---@field unit string
---@field first number the shortest wavelength that has both n and k, in micrometres
---@field last number
---@field n onda.Curve
---@field k? onda.Curve
local Dispersion = {}
Dispersion.__index = Dispersion

---@param n onda.Curve
---@param k onda.Curve
---@return string
local function both_ranges(n, k)
  return ("n runs from %g to %g um, and k from %g to %g um"):format(n.first, n.last, k.first, k.last)
end

---@param wavelength number in vacuum, in the unit given to `load`
---@return onda.complex # n − jκ
function Dispersion:index(wavelength)
  local n, k, scale = self.n, self.k, MICROMETRES[self.unit]
  local L = math.max(self.first, math.min(wavelength * scale, self.last))
  if math.abs(L - wavelength * scale) > ROUNDING * L then
    local range = ("%g to %g um"):format(self.first, self.last)
    if scale ~= 1 then
      range = ("%g to %g %s, that is %s"):format(self.first / scale, self.last / scale, self.unit, range)
    end
    if k and (n.first ~= k.first or n.last ~= k.last) then range = ("%s (%s)"):format(range, both_ranges(n, k)) end
    errors.raise('the wavelength %.9g %s is outside the data of %s: %s. Is unit = "%s" the scene\'s unit of length?',
      wavelength, self.unit, self.path, range, self.unit)
  end
  return core.complex(n.at(L), k and 0 - k.at(L) or 0)
end

---@class onda.TableOptions
---@field columns? string[] their names, as in a header
---@field gain? boolean

---@param path string a YAML or CSV file
---@param unit "nm"|"um"|"mm"|"m" of the wavelengths that will be asked for
---@param options? onda.TableOptions
---@return onda.Dispersion
function dispersion.load(path, unit, options)
  local file = Text.read(path)
  local is_yaml = yaml.recognizes(file)
  if is_yaml and options and options.columns then file:fail(nil, "YAML names its own columns; leave 'columns' out") end
  local curves = is_yaml and yaml.read(file) or csv.read(file, options or {})
  local n, k = curves.n, curves.k
  if not n then file:fail(nil, k and "it has only k, and no refractive index n" or "it has no data") end
  local first, last = math.max(n.first, (k or n).first), math.min(n.last, (k or n).last)
  if first > last then file:fail(nil, "no wavelength has both n and k: %s", both_ranges(n, k)) end
  local description = ("%s, %g to %g %s (n from %s, %s)"):format(
    path:match "[^/]*$", first / MICROMETRES[unit], last / MICROMETRES[unit], unit, n.description,
    k and "k from " .. k.description or "no loss"
  )
  local loaded = { description = description, path = path, unit = unit, first = first, last = last, n = n, k = k }
  return setmetatable(loaded, Dispersion)
end

return dispersion
