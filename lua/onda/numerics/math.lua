-- Functions of a real or complex number. A Lua number gives a Lua number wherever the result is real.
local api = require "onda.schema.api"
local core = require "onda.core"

local functions = {}

local EITHER = "number|onda.complex"
local MAX_ORDER = 1000000
local ARGUMENT = { "z", api.complex, doc = "The argument." }
local ORDER = { "n", api.integer(-MAX_ORDER, MAX_ORDER), doc = "The order." }

---Declares one of the engine's functions.
---@param name string
---@param args onda.Entry[]
---@param returns string
---@param doc string
---@param sample string the example's arguments
local function declare(name, args, returns, doc, sample)
  functions[name] = api.document(core["math_" .. name], {
    name = "math." .. name,
    doc = doc,
    args = args,
    returns = returns,
    example = ("onda.math.%s(%s)"):format(name, sample),
  })
end

declare("abs", { ARGUMENT }, "number", "The modulus.", "3 + 4 * onda.j")
declare("exp", { ARGUMENT }, EITHER, "The exponential.", "onda.j * math.pi")
declare("log", { ARGUMENT }, EITHER, "The natural logarithm, with its imaginary part in (−π, π].", "-1")
declare("sqrt", { ARGUMENT }, EITHER, "The square root, with its argument in (−π/2, π/2].", "-4")
declare("sin", { ARGUMENT }, EITHER, "The sine.", "1 + onda.j")
declare("cos", { ARGUMENT }, EITHER, "The cosine.", "1 + onda.j")
declare("besselj", { ORDER, ARGUMENT }, EITHER, "The Bessel function Jₙ(z), to about 1e-14.", "0, 2.4")
declare(
  "hankel2", { ORDER, ARGUMENT }, "complex",
  "The Hankel function Hₙ⁽²⁾(z), an outgoing wave, for −π < arg z ≤ π, to about 1e-14.", "1, 7.5 - 2 * onda.j"
)

functions.linspace = api.define {
  name = "math.linspace",
  doc = "A list of equally spaced numbers, both ends included.",
  args = {
    { "a", api.number, doc = "The first." },
    { "b", api.number, doc = "The last." },
    { "n", api.integer(2, 10000000), doc = "How many." },
  },
  returns = "number[]",
  example = "onda.math.linspace(0, 2 * math.pi, 9)",
  run = function(a, b, n)
    local list, half_width = { a + 0.0 }, b / 2 - a / 2 -- b - a could overflow
    for i = 1, n - 2 do list[i + 1] = 2 * (a / 2 + half_width * (i / (n - 1))) end
    list[n] = b + 0.0
    return list
  end,
}

return functions
