-- onda.material: permittivity and permeability.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local dispersion = require "onda.wave.dispersion"
local errors = require "onda.schema.errors"
local tensor = require "onda.schema.tensor"

---@class onda.MaterialState
---@field eps? onda.TensorCoefficient
---@field mu? onda.TensorCoefficient
---@field gain? boolean
---@field is_conductor? boolean
---@field dispersion? onda.Dispersion

---@param value onda.TensorCoefficient
---@return string
local function describe(value)
  if type(value) == "number" then return ("%g"):format(value) end
  return type(value) == "function" and "a function" or type(value) == "table" and "a tensor" or tostring(value)
end

local Material = class.define {
  name = "material",
  doc = "What an object is made of.",
  ---@param state onda.MaterialState
  summary = function(state)
    if state.is_conductor then return "perfect conductor" end
    if state.dispersion then return "material from " .. state.dispersion.description end
    return ("material with eps = %s, mu = %s"):format(describe(state.eps), describe(state.mu))
  end,
}

---@param name string
---@param value onda.TensorCoefficient
local function refuse_gain(name, value)
  if not core.has_gain(table.unpack(tensor.for_engine(tensor.space, value), 1, 4)) then return end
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
    local index = tensor.scalar(options.n)
    if index.re < 0 then errors.raise "material: 'n' must not be negative; give a negative 'eps' and 'mu' instead" end
    if index.im ~= 0 and options.kappa then errors.raise "material: give a complex 'n', or a real one and 'kappa'" end
    index = index - core.complex(0, options.kappa or 0)
    eps = index.im == 0 and index.re * index.re or index * index
  end
  if not options.gain then
    refuse_gain(options.kappa and "kappa" or options.n and "n" or "eps", eps)
    refuse_gain("mu", mu)
  end
  return Material:new { eps = eps, mu = mu, gain = options.gain }
end

local create = api.define {
  name = "material",
  doc = "A material, by its relative permittivity and permeability or by its index. Loss is Im ε < 0.",
  options = {
    {
      "eps", tensor.space.type,
      doc = "ε, 1 by default: a number, a tensor `{ xx =, xy =, yy =, zz = }`, or a function of (x, y) that \z
        returns either.",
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

local material = {}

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

Material:method {
  name = "index",
  doc = "Its refractive index n − jκ.",
  args = { { "wavelength", api.positive, optional = true, doc = "In vacuum. A loaded material needs it." } },
  returns = "complex",
  example = "print(onda.material { eps = -9.5 - 1.2 * onda.j }:index())",
  run = function(self, wavelength)
    local state = Material:state(self)
    if state.dispersion then
      return state.dispersion:index(wavelength or errors.raise "material:index: a loaded material needs a 'wavelength'")
    end
    local eps, mu = tensor.scalar(state.eps), tensor.scalar(state.mu)
    if not (eps and mu) then errors.raise("material:index: a %s has no single index", self) end
    -- Each root is taken from below the real axis, where passive materials lie.
    local function root(z) return z.im == 0 and z.re < 0 and core.complex(0, -math.sqrt(-z.re)) or z ^ 0.5 end
    return root(eps) * root(mu)
  end,
}

return api.namespace("onda.material", material, create)
