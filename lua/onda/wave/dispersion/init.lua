-- The refractive index against wavelength, from a refractiveindex.info file or a table.
local Text = require "onda.file.text"
local core = require "onda.core"
local csv = require "onda.wave.dispersion.csv"
local errors = require "onda.schema.errors"
local yaml = require "onda.wave.dispersion.yaml"

local dispersion = {}

local MICROMETRES = { nm = 1e-3, um = 1, mm = 1e3, m = 1e6 }
local ROUNDING = 1e-12 -- of a change of unit, at the end of the range

---How ε depends on the wavelength: measured, or a model.
---@class onda.Dispersion
---@field description string
---@field index fun(self, wavelength: number): onda.complex
---@field permittivity? fun(self, k: number|onda.complex): onda.complex of a model, which holds at complex k
---@field singularities? fun(self): onda.complex[] of a model: the k at which ε is infinite
---@field kinks? fun(self, first: number, last: number): number[] of a table
---@field path? string of a file

---@class onda.Measured: onda.Dispersion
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

---The wavelengths of the table's rows, where the index has no derivative.
---@param first number
---@param last number
---@return number[] # those strictly between, in no order; a row of both n and k comes twice
function Dispersion:kinks(first, last)
  local found = {}
  for _, curve in ipairs { self.n, self.k } do
    for _, row in ipairs(curve.rows or {}) do
      local wavelength = row.wavelength / MICROMETRES[self.unit]
      if wavelength > first and wavelength < last then found[#found + 1] = wavelength end
    end
  end
  return found
end

---@param z onda.complex
---@return onda.complex # its square root, taken from below the real axis, where passive materials lie
function dispersion.root(z) return z.im == 0 and z.re < 0 and core.complex(0, -math.sqrt(-z.re)) or z ^ 0.5 end

---The real part of ε at real k. That of a model goes on to complex k as (ε(k) + ε(−k)) / 2.
---@param lossy onda.Dispersion
---@return onda.Dispersion
function dispersion.lossless(lossy)
  local lossless = { description = lossy.description .. ", without its loss", path = lossy.path }
  function lossless.index(_, wavelength)
    local index = lossy:index(wavelength)
    return index.im == 0 and index or dispersion.root(core.complex((index * index).re))
  end
  if lossy.kinks then function lossless.kinks(_, first, last) return lossy:kinks(first, last) end end
  if not lossy.permittivity then return lossless end
  function lossless.permittivity(_, k) return (lossy:permittivity(k) + lossy:permittivity(-k)) / 2 end
  function lossless.singularities()
    local found = lossy:singularities()
    for i = 1, #found do found[#found + 1] = -found[i] end
    return found
  end
  return lossless
end

---@class onda.TableOptions
---@field columns? string[] their names, as in a header
---@field gain? boolean

---@param path string a YAML or CSV file
---@param unit "nm"|"um"|"mm"|"m" of the wavelengths that will be asked for
---@param options? onda.TableOptions
---@return onda.Measured
function dispersion.load(path, unit, options)
  local file = Text.read(path, "material file", "CSV or YAML")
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
