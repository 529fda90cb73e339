---@meta
-- For editors (LuaLS); never run. `make reference` generates it from the declarations.

---@class onda
onda = {}

---@class onda.complex
---@field re number
---@field im number
---@field abs fun(self): number
---@field arg fun(self): number
---@field conj fun(self): onda.complex
---@operator add(number|onda.complex): onda.complex
---@operator sub(number|onda.complex): onda.complex
---@operator mul(number|onda.complex): onda.complex
---@operator div(number|onda.complex): onda.complex
---@operator pow(number|onda.complex): onda.complex
---@operator unm: onda.complex

---@class onda.exact.module
onda.exact = {}

---@class onda.expand.module
onda.expand = {}

---@class onda.material.module
onda.material = {}

---@class onda.math.module
onda.math = {}

---@class onda.mesh.module
onda.mesh = {}

---@class onda.ode.module
onda.ode = {}

---@class onda.pde.module
onda.pde = {}

---@class onda.plot.module
onda.plot = {}

---@class onda.pml.module
onda.pml = {}

---@class onda.scene.module
onda.scene = {}

---@class onda.shape.module
onda.shape = {}

---@class onda.solver.module
onda.solver = {}

---@class onda.source.module
onda.source = {}

---A complex number. `+ - * / ^` and unary minus mix it with Lua's numbers. Its parts are `z.re`, `z.im`, `z:abs()` and `z:arg()`, and `z:conj()` is its conjugate. `==` compares it with another complex only.
---@param re number # The real part.
---@param im? number # The imaginary part.
---@return onda.complex
function onda.complex(re, im) end

---Prints the options, defaults and an example of a function, or the fields and methods of an object.
---@param topic? any # A function, an object, or a name such as `scene:solve`.
function onda.help(topic) end

---The imaginary unit.
---@type onda.complex
onda.j = nil

---The modulus.
---@param z number|onda.complex # The argument.
---@return number
function onda.math.abs(z) end

---The Bessel function Jₙ(z), to about 1e-14.
---@param n integer # The order.
---@param z number|onda.complex # The argument.
---@return number|onda.complex
function onda.math.besselj(n, z) end

---The cosine.
---@param z number|onda.complex # The argument.
---@return number|onda.complex
function onda.math.cos(z) end

---The exponential.
---@param z number|onda.complex # The argument.
---@return number|onda.complex
function onda.math.exp(z) end

---The Hankel function Hₙ⁽²⁾(z), an outgoing wave, for −π < arg z ≤ π, to about 1e-14.
---@param n integer # The order.
---@param z number|onda.complex # The argument.
---@return onda.complex
function onda.math.hankel2(n, z) end

---A list of equally spaced numbers, both ends included.
---@param a number # The first.
---@param b number # The last.
---@param n integer # How many.
---@return number[]
function onda.math.linspace(a, b, n) end

---The natural logarithm, with its imaginary part in (−π, π].
---@param z number|onda.complex # The argument.
---@return number|onda.complex
function onda.math.log(z) end

---The sine.
---@param z number|onda.complex # The argument.
---@return number|onda.complex
function onda.math.sin(z) end

---The square root, with its argument in (−π/2, π/2].
---@param z number|onda.complex # The argument.
---@return number|onda.complex
function onda.math.sqrt(z) end

---Onda's version.
---@type string
onda.version = nil

return onda
