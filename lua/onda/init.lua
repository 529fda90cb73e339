-- Onda: waves in two dimensions, to many digits.
local api = require "onda.schema.api"
local core = require "onda.core"

local onda = {
  version = api.document(core.version, { name = "version", doc = "Onda's version.", returns = "string" }),
  j = api.document(core.complex(0, 1), { name = "j", doc = "The imaginary unit.", returns = "complex" }),
  complex = api.document(core.complex, {
    name = "complex",
    doc = "A complex number. `+ - * / ^` and unary minus mix it with Lua's numbers. Its parts are `z.re`, `z.im`, \z
      `z:abs()` and `z:arg()`, and `z:conj()` is its conjugate. `==` compares it with another complex only.",
    args = {
      { "re", api.number, doc = "The real part." },
      { "im", api.number, default = 0, doc = "The imaginary part." },
    },
    returns = "complex",
    example = "print((onda.complex(3, 4) * onda.j):abs())",
  }),
}

local MODULES = {
  "numerics.math", "numerics.expand", "numerics.ode", "geometry.shape", "geometry.mesh", "study.pde", "wave.material",
  "wave.stack", "wave.source", "wave.pml", "study.solver", "study.scene", "wave.exact", "plot", "schema.help",
  "study.sweep", "wave.port", "study.crystal", "study.gradient", "study.optimize", "study.waveguide",
  "study.revolution",
}

for _, path in ipairs(MODULES) do
  local name, module = path:match "%a+$", require("onda." .. path)
  if type(module) == "table" and not getmetatable(module) then api.namespace("onda." .. name, module) end
  onda[name] = module
  package.loaded["onda." .. name] = module -- so that `require "onda.shape"` is onda.shape, wherever its file lies
end

require "onda.numerics.arithmetic"
require "onda.study.resonances"

onda.partial_spectrum = require "onda.study.spectrum"

onda.load = require "onda.study.saved"

return api.namespace("onda", onda)
