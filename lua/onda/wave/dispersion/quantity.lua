-- What the name of a column means: a place in the spectrum with its unit, or a part of the index or permittivity.
local quantity = {}

---@class onda.SpectralUnit x of it is the wavelength x / per_micrometre, or else micrometres / x, in micrometres
---@field per_micrometre? number
---@field micrometres? number
---@field counts_cycles? boolean so it does not suit an angular frequency

---@class onda.Quantity
---@field text string as it was written
---@field role? "axis"|"n"|"k"|"eps1"|"eps2"|"foreign" foreign ones are known, and of no use
---@field axis? "wavelength"|"angular"|"other" what the name of an axis says, if it is more than a unit
---@field unit? onda.SpectralUnit
---@field unknown_unit? string
---@field is_plain? boolean the usual name, which wins over another for the same thing
---@field sign? integer -1 if the numbers are to be negated

---@param words string
---@return fun(): string?
local function each(words) return words:gmatch "%S+" end

---@param into table
---@param words string
---@param value any
local function define(into, words, value)
  for word in each(words) do into[word] = value end
end

local LIGHT = 299792458e6 -- µm/s
local HC = 6.62607015e-34 * LIGHT / 1.602176634e-19 -- eV µm

---@type table<string, onda.SpectralUnit>
local UNITS = { rads = { micrometres = 2 * math.pi * LIGHT } }
for symbol, row in pairs {
  m = { "", 1e-6 }, cm = { "centi", 1e-4 }, mm = { "milli", 1e-3 }, um = { "micro", 1 }, nm = { "nano", 1e3 },
} do
  local spellings = ("%s @meter @meters @metre @metres"):format(symbol):gsub("@", row[1])
  define(UNITS, spellings, { per_micrometre = row[2] })
end
define(UNITS, "micron microns mum", UNITS.um)
define(UNITS, "a aa å ang angs angstrom angstroms angstroem ångstrom ångström ångströms", { per_micrometre = 1e4 })
define(UNITS, "ev electronvolt electronvolts", { micrometres = HC })
define(UNITS, "mev", { micrometres = HC * 1e3 })
define(UNITS, "kev", { micrometres = HC / 1e3 })
define(UNITS, "percm inversecm invcm", { micrometres = 1e4 })
for power, name in ipairs { "hz", "khz", "mhz", "ghz", "thz", "phz" } do
  UNITS[name] = { micrometres = LIGHT / 1e3 ^ (power - 1), counts_cycles = true }
end

quantity.MICROMETRE = UNITS.um

local AXES, PLAIN, ROLES = {}, {}, {}
define(PLAIN, "wl wavelength wavelengths lambda λ n index refractiveindex refractiveindexn k kappa κ \z
  extinctioncoefficient extinctioncoefficientk", true)
define(AXES, "wl wavelength wavelengths lambda λ l lam lamda wvl wav wave wlen vacuumwavelength", "wavelength")
define(AXES, "omega ω w angularfrequency", "angular")
define(AXES, "e en eph energy energies photonenergy hv hν hnu hw ħω ℏω f freq frequency frequencies nu ν \z
  wavenumber wavenumbers wn x", "other")

define(ROLES, "k kappa κ extinction extinctioncoefficient extinctioncoefficientk", "k")
define(ROLES, "psi delta ψ Δ alpha α absorption absorbance absorptioncoefficient reflectance reflectivity \z
  transmittance transmission sigma σ conductivity tand tandelta tanδ losstangent mu1 mu2 mure muim chi1 chi2 re im \z
  real imag imaginary amplitude magnitude phase angle theta temperature time pressure voltage thickness", "foreign")

---@param bases string
---@param parts string which may come before or after a base
---@param role string
local function define_parts(bases, parts, role)
  for base in each(bases) do
    for part in each(parts) do ROLES[base .. part], ROLES[part .. base] = role, role end
  end
end

local INDEX = "n index refractiveindex refractiveindexn indexofrefraction"
local EPS = "eps epsilon ε epsr epsilonr εr er permittivity relativepermittivity dielectricconstant dielectricfunction"
local REAL, IMAGINARY = "re real realpart realpartof", "im imag imaginary imaginarypart imaginarypartof"
define(ROLES, INDEX .. " nr", "n")
define(ROLES, "ni", "k")
define_parts(INDEX, REAL, "n")
define_parts(INDEX .. " k", IMAGINARY, "k")
define(ROLES, EPS .. " e1", "eps1")
define(ROLES, "e2 ei epsi epsiloni εi", "eps2")
define_parts(EPS, "1", "eps1")
define_parts(EPS, "2", "eps2")
define_parts(EPS .. " e", REAL, "eps1")
define_parts(EPS .. " e", IMAGINARY, "eps2")

local LETTERS = {
  ["⁻"] = "-", ["¹"] = "1", ["₁"] = "1", ["₂"] = "2", ["′"] = "'", ["’"] = "'", ["″"] = "''", ["ϵ"] = "ε", ["ɛ"] = "ε",
  ["\u{C5}"] = "å", ["\u{212B}"] = "å", ["Ö"] = "ö", ["Ψ"] = "ψ", ["ᵣ"] = "r", ["ᵢ"] = "i",
}

---The text in lower case, with one spelling for primes and for cm⁻¹, which would be lost with the punctuation.
---@param text string
---@return string
function quantity.spell(text)
  text = text:gsub("MeV", "megaev"):gsub("mHz", "millihz"):gsub("[\194-\239][\128-\191]+", LETTERS):lower()
  text = text:gsub("^'([^']+)'$", "%1"):gsub("([%w\128-\255])''", "%1im"):gsub('([%w\128-\255])"', "%1im")
  text = text:gsub("([%w\128-\255])'", "%1re"):gsub("cm[%^*{( ]*%-1", " percm"):gsub("1 ?/ ?cm", " percm")
  return (text:gsub("^/cm", "percm"):gsub("([([])/cm", "%1percm"))
end

---@param text string
---@return string
local function bare(text) return (text:gsub("[%s%p]", "")) end

---@param text string
---@return onda.SpectralUnit? unit, string bare the text without blanks and punctuation
function quantity.unit(text)
  local name = bare(quantity.spell(text))
  return UNITS[name] or UNITS[name:match "^in(.*)"], name
end

---Fills in a name that starts with that of an axis and goes on with its unit, if any.
---@param found onda.Quantity
---@param spelt string
local function read_axis(found, spelt)
  local name, before_bracket = bare(spelt), bare(spelt:match "^[^([{/_]*")
  for length = math.min(#name, 32), 1, -1 do
    local start, rest = name:sub(1, length), name:sub(length + 1)
    local axis, unit = AXES[start], quantity.unit(rest)
    local stands_apart = length > 1 or not spelt:find "^%a%a"
    if axis and (rest == "" or PLAIN[start] or start == before_bracket or unit and stands_apart) then
      found.role, found.axis, found.is_plain = "axis", axis, PLAIN[start]
      if start:find "^wavenumber" and spelt:find "/ ?cm" then unit = UNITS.percm end
      found.unit, found.unknown_unit = unit, not unit and rest ~= "" and rest ~= "in" and rest or nil
      return
    end
  end
end

---@param text string
---@return onda.Quantity
function quantity.named(text)
  local spelt = quantity.spell(text)
  local name = bare(spelt)
  local found = { text = text, role = ROLES[name], is_plain = PLAIN[name] }
  -- The minus of -Im(eps) may undo either convention, so it cannot be placed.
  if found.role and spelt:find "^%-%w" then return { text = text, role = "foreign" } end
  if found.role then return found end
  local is_unit = UNITS[name] and (#name > 1 or spelt:find "^[([].[])]$") -- a letter alone could be anything
  if is_unit then return { text = text, role = "axis", unit = UNITS[name] } end
  read_axis(found, spelt)
  return found
end

---@param name onda.Quantity
---@return boolean # whether it is n, k, ε₁ or ε₂
function quantity.is_value(name) return name.role ~= nil and name.role ~= "axis" and name.role ~= "foreign" end

---Whether the name of an axis can go with this unit. Instruments do label energies as wavelengths.
---@param axis onda.Quantity
---@param unit onda.SpectralUnit
---@return boolean
function quantity.suits(axis, unit)
  if axis.axis == "angular" and unit.counts_cycles then return false end
  return not (unit.per_micrometre and axis.axis and axis.axis ~= "wavelength" and not axis.text:find "^[xX]")
end

---@param x number
---@param unit onda.SpectralUnit
---@return number # in vacuum, in micrometres
function quantity.wavelength(x, unit)
  return unit.per_micrometre and x / unit.per_micrometre or unit.micrometres / x
end

return quantity
