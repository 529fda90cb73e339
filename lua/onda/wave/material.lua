-- onda.material: permittivity and permeability.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local dispersion = require "onda.wave.dispersion"
local drude = require "onda.wave.dispersion.drude"
local errors = require "onda.schema.errors"
local fit = require "onda.wave.dispersion.fit"
local tensor = require "onda.schema.tensor"

---@class onda.MaterialState
---@field eps? onda.TensorCoefficient
---@field mu? onda.TensorCoefficient
---@field gain? boolean
---@field is_conductor? boolean
---@field dispersion? onda.Dispersion
---@field is_gyrotropic? boolean
---@field is_strip? boolean a perfect conductor on a path
---@field impedance? onda.complex of a conductor that is not perfect
---@field conductivity? onda.complex|fun(wavelength: number): any of a sheet
---@field map? onda.Map

---@param value onda.TensorCoefficient
---@return string
local function describe(value)
  if type(value) == "number" then return ("%g"):format(value) end
  return type(value) == "function" and "a function" or type(value) == "table" and "a tensor" or tostring(value)
end

---@class onda.MaterialClass: onda.Class
local Material = class.define {
  name = "material",
  doc = "What an object is made of.",
  ---@param state onda.MaterialState
  summary = function(state)
    if state.impedance then return ("surface of impedance %s"):format(state.impedance) end
    if state.conductivity then return "sheet whose conductivity is " .. describe(state.conductivity) end
    if state.map then return ("map of %d by %d pixels"):format(#state.map.eps[1], #state.map.eps) end
    if state.is_strip then return "conducting strip" end
    if state.is_conductor then return "perfect conductor" end
    if state.dispersion then return "material from " .. state.dispersion.description end
    return ("material with eps = %s, mu = %s"):format(describe(state.eps), describe(state.mu))
  end,
}

---ε and μ at a wavenumber in vacuum. Constant materials and models hold at complex k too; measured ones do not.
---@param material onda.material
---@param k number|onda.complex
---@return onda.TensorCoefficient eps, onda.TensorCoefficient mu # both 1 for a conductor
function Material.at(material, k)
  local state = Material:state(material)
  local law, re, im = state.dispersion, core.complex_parts(k)
  if not law then return state.eps or 1, state.mu or 1 end
  if law.permittivity then
    local eps = law:permittivity(k)
    if eps:abs() < math.huge then return eps, 1 end
    errors.raise("the %s has no finite eps at k = %s", material, k)
  end
  if im ~= 0 then
    errors.raise("%s is measured at real wavelengths only, and this needs eps at a complex one; make a model of it \z
      with material:fit { wavelength = { a, b } }", law.path)
  end
  local index = law:index(2 * math.pi / re)
  if index.im > 0 and not state.gain then
    errors.raise("scene: %s has k < 0 at this wavelength, which is gain; load it with gain = true to allow that",
      law.path)
  end
  return index * index, 1
end

---@param name string
---@param value onda.TensorCoefficient
local function refuse_gain(name, value)
  local entries = tensor.for_engine(tensor.space, value)
  if not core.has_gain(entries[1], entries[2], entries[3], entries[4], entries.skew) then return end
  errors.raise("material: '%s' has gain. With the time factor exp(+j omega t), loss is a negative imaginary part \z
    of eps and mu, and a positive kappa. Conjugate it, or add gain = true", name)
end

---@param options table
---@return onda.material
local function new(options)
  local eps, mu = options.eps or 1, options.mu or 1
  if options.n or options.kappa then
    if options.eps or options.mu then errors.raise "material: give 'n' and 'kappa', or 'eps' and 'mu', not both" end
    if not options.n then errors.raise "material: 'kappa' needs 'n' too" end
    local index = assert(tensor.scalar(options.n))
    if index.re < 0 then errors.raise "material: 'n' must not be negative; give a negative 'eps' and 'mu' instead" end
    if index.im ~= 0 and options.kappa then errors.raise "material: give a complex 'n', or a real one and 'kappa'" end
    index = index - core.complex(0, options.kappa or 0)
    eps = index.im == 0 and index.re * index.re or index * index
  end
  if not options.gain then
    refuse_gain(options.kappa and "kappa" or options.n and "n" or "eps", eps)
    refuse_gain("mu", mu)
  end
  local skew = tensor.for_engine(tensor.space, eps).skew or tensor.for_engine(tensor.space, mu).skew
  return Material:new { eps = eps, mu = mu, gain = options.gain, is_gyrotropic = skew and true }
end

local create = api.define {
  name = "material",
  doc = "A material, by its relative permittivity and permeability or by its index. Loss is Im ε < 0.",
  options = {
    {
      "eps", tensor.space.type,
      doc = "ε, 1 by default: a number, a tensor `{ xx =, xy =, yy =, zz = }`, or a function of (x, y) that \z
        returns either. A constant tensor may have a `yx`, \z
        which is `xy` by default: `xy = jg, yx = −jg` is gyrotropic.",
    },
    { "mu", tensor.space.type, doc = "μ, likewise." },
    { "n", api.complex, doc = "The index n − jκ, or its real part, instead of ε and μ." },
    { "kappa", api.number, doc = "κ, 0 by default. It is positive for loss." },
    { "gain", api.boolean, default = false, doc = "Allows gain, which is otherwise taken for a mistake of sign." },
  },
  returns = "material",
  example = "print(onda.material { eps = 4 - 0.1 * onda.j })",
  run = new,
}

local surfaces = require "onda.wave.surfaces" -- which needs the class

local material = { impedance = surfaces.impedance, sheet = surfaces.sheet, map = surfaces.map }

material.pec = api.document(Material:new { is_conductor = true }, {
  name = "material.pec",
  doc = "A perfect electric conductor. The total field inside it is 0.",
  returns = "material",
})

material.load = api.define {
  name = "material.load",
  doc = "A material from a refractiveindex.info file, or from a table of n and k or of ε₁ and ε₂. A scene reads it \z
    at its own wavelength.",
  args = { { "path", api.path, doc = "The file." } },
  options = {
    { "unit", api.enum { "nm", "um", "mm", "m" }, required = true, doc = "The scene's unit of length." },
    {
      "columns", api.list(api.string, 2),
      doc = 'What a table\'s columns hold, where it does not say, as in `{ "eV", "eps1", "eps2" }` or \z
        `{ "nm", "n", "k" }`. `""` skips a column, and `"-eps2"` or `"-k"` negates one.',
    },
    { "gain", api.boolean, default = false, doc = "Allows a negative k or ε₂ in the file." },
  },
  returns = "material",
  example = [[
local path = os.tmpname()
assert(io.open(path, "w")):write("wl,n,k\n0.5,1.52,0\n0.7,1.51,0\n"):close()
print(onda.material.load(path, { unit = "nm" }):index(600))
os.remove(path)]],
  run = function(path, options)
    return Material:new { dispersion = dispersion.load(path, options.unit, options), gain = options.gain }
  end,
}

local POLE = api.record {
  { "strength", api.number, position = 1, required = true },
  { "center", api.positive, position = 2, required = true },
  { "width", api.nonnegative, position = 3, required = true },
}

material.drude = api.define {
  name = "material.drude",
  doc = "ε(k) = ε∞ − plasma²/(k² − j·damping·k) + Σ strength·center²/(center² − k² + j·width·k). All rates are \z
    wavenumbers in vacuum, 2π/λ in the scene's unit. It holds at complex k.",
  options = {
    { "eps_inf", api.number, default = 1, doc = "ε∞." },
    { "plasma", api.nonnegative, default = 0, doc = "Of the free carriers." },
    { "damping", api.nonnegative, default = 0, doc = "Of the free carriers." },
    { "poles", api.list(POLE), default = {}, doc = "Lorentz oscillators, each `{ strength, center, width }`." },
    { "gain", api.boolean, default = false, doc = "Allows a negative strength." },
  },
  returns = "material",
  example = "print(onda.material.drude { eps_inf = 4, plasma = 45, damping = 0.3 }:index(0.5))",
  run = function(options)
    for i, pole in ipairs(options.poles) do
      if pole.strength < 0 and not options.gain then
        errors.raise("material.drude: 'poles[%d]' has a negative strength, which is gain; add gain = true to allow \z
          that", i)
      end
    end
    return Material:new { dispersion = drude.new(options), gain = options.gain }
  end,
}

---@param value any a number, a tensor, or a function that gives either
---@return any # with the real part of each number
local function real_part(value)
  if type(value) == "function" then return function(x, y) return real_part(value(x, y)) end end
  if type(value) ~= "table" then return core.complex_parts(value) or value end
  local entries = {}
  for key, entry in pairs(value) do entries[key] = real_part(entry) end
  if core.complex_parts(value.xy) and core.complex_parts(value.yx) then -- the Hermitian part
    entries.xy = (value.xy + tensor.scalar(value.yx):conj()) / 2
    entries.yx = entries.xy:conj()
  end
  return entries
end

Material:method {
  name = "lossless",
  doc = "The same material with the real parts of ε and μ, or the Hermitian parts of a gyrotropic one.",
  returns = "material",
  example = "print(onda.material { n = 1.33, kappa = 1e-8 }:lossless())",
  run = function(self)
    local state = Material:state(self)
    if state.impedance or state.conductivity or state.map then return surfaces.lossless(state) end
    if state.is_conductor then return self end
    if state.dispersion then return Material:new { dispersion = dispersion.lossless(state.dispersion) } end
    return new { eps = real_part(state.eps), mu = real_part(state.mu), gain = state.gain }
  end,
}

local UNSTATED_FIT = 0.01

Material:method {
  name = "fit",
  doc = "A passive Drude-Lorentz model of a measured material, with as few poles as it takes. Unlike a table, it is \z
    smooth, and holds at complex k.",
  options = {
    { "wavelength", api.band, required = true, doc = "The range to fit, in vacuum." },
    {
      "tolerance", api.range(1e-12, 1),
      doc = "The largest error in ε, relative to |ε| at each wavelength. If no model comes that close, an error says \z
        how close the best came. Without it the aim is 0.01, and a miss is only a warning.",
    },
    { "max_poles", api.integer(0, 24), default = 12, doc = "The most Lorentz oscillators." },
  },
  returns = "material",
  example = [[
local path = os.tmpname()
assert(io.open(path, "w")):write("wl,n,k\n0.6,0.25,3.07\n0.7,0.13,4.06\n0.8,0.15,4.91\n"):close()
print(onda.material.load(path, { unit = "um" }):fit { wavelength = { 0.6, 0.8 }, tolerance = 0.03 })
os.remove(path)]],
  run = function(self, options)
    local law, range, tolerance = Material:state(self).dispersion, options.wavelength, options.tolerance or UNSTATED_FIT
    if not law then errors.raise("material:fit is for measured materials, and this is a %s", self) end
    local model, largest, where = fit(law, range, tolerance, options.max_poles)
    if largest > tolerance then
      local report = options.tolerance and errors.raise or errors.warn
      report("material:fit: the closest passive model, with %d pole%s, is off by %.3g of |eps| at the wavelength %g, \z
        above the tolerance %g; narrow the range, or raise the 'tolerance'", #model.poles,
        #model.poles == 1 and "" or "s", 1.005 * largest, where, tolerance) -- so that it is rounded up
    end
    model.description = ("%s, within %.2g of %s from %g to %g"):format(model.description, largest,
      law.path and law.path:match "[^/]*$" or "its original", range[1], range[2])
    return Material:new { dispersion = model }
  end,
}

Material:method {
  name = "index",
  doc = "Its refractive index n − jκ.",
  args = { { "wavelength", api.positive, optional = true, doc = "In vacuum. A dispersive material needs it." } },
  returns = "complex",
  example = "print(onda.material { eps = -9.5 - 1.2 * onda.j }:index())",
  run = function(self, wavelength)
    local state = Material:state(self)
    if state.dispersion then
      if not wavelength then errors.raise "material:index: a dispersive material needs a 'wavelength'" end
      return state.dispersion:index(wavelength)
    end
    local eps, mu = tensor.scalar(state.eps), tensor.scalar(state.mu)
    if not (eps and mu) then errors.raise("material:index: a %s has no single index", self) end
    return dispersion.root(eps) * dispersion.root(mu)
  end,
}

return api.namespace("onda.material", material, create)
