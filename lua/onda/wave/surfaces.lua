-- Materials that are more than an eps and a mu: impedance surfaces, conducting sheets and maps of pixels.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local errors = require "onda.schema.errors"
local tensor = require "onda.schema.tensor"

local Material = class.named "material"

---@class onda.Map
---@field eps (number|onda.complex)[][] by row, from the bottom
---@field x [number, number]
---@field y [number, number]

local surfaces = {}

---@param value onda.complex an impedance or a conductivity
---@param what string
---@param allows_gain? boolean
local function refuse_gain(value, what, allows_gain)
  if allows_gain or value.re >= -1e-14 * value:abs() then return end
  errors.raise("%s has a negative real part, which is gain; add gain = true to allow that", what)
end

---@param z onda.complex
---@param gain? boolean
---@return onda.material
local function new_impedance(z, gain)
  return Material:new { is_conductor = true, impedance = z:abs() > 0 and z or nil, gain = gain }
end

surfaces.impedance = api.define {
  name = "material.impedance",
  doc = "An impenetrable body, on whose surface the tangential e is z (n × h), with n pointing out. The field \z
    inside it is 0.",
  options = {
    {
      "z", api.complex, required = true,
      doc = "Relative to the vacuum's impedance. 0 is a perfect conductor, and a good one has √(μ/ε).",
    },
    { "gain", api.boolean, default = false, doc = "Allows a negative real part." },
  },
  returns = "material",
  example = "print(onda.material.impedance { z = 0.01 + 0.01 * onda.j })",
  run = function(options)
    local z = assert(tensor.scalar(options.z))
    refuse_gain(z, "material.impedance: 'z'", options.gain)
    return new_impedance(z, options.gain)
  end,
}

surfaces.sheet = api.define {
  name = "material.sheet",
  doc = "A film of no thickness on a path, or on a shape's boundary, whose inside stays as it was. Across it, \z
    n × (h_out − h_in) is the conductivity times the tangential e.",
  options = {
    {
      "conductivity", api.any_of(api.complex, api.callback "wavelength"), required = true,
      doc = "Times the vacuum's impedance: a number, or a function of the wavelength in vacuum. A Drude metal's has a \z
        negative imaginary part.",
    },
    { "gain", api.boolean, default = false, doc = "Allows a negative real part." },
  },
  returns = "material",
  example = "print(onda.material.sheet { conductivity = math.pi / 137 })",
  run = function(options)
    local constant = tensor.scalar(options.conductivity)
    if constant then refuse_gain(constant, "material.sheet: 'conductivity'", options.gain) end
    return Material:new { conductivity = constant or options.conductivity, gain = options.gain }
  end,
}

surfaces.map = api.define {
  name = "material.map",
  doc = "Pixels, each with an ε of its own. The object's shape must lie within them.",
  options = {
    {
      "eps", api.list(api.list(api.complex, 1), 1), required = true,
      doc = "`eps[row][column]`. Row 1 is at the bottom, and column 1 on the left.",
    },
    { "x", api.interval, required = true, doc = "The extent along x." },
    { "y", api.interval, required = true, doc = "The extent along y." },
    { "gain", api.boolean, default = false, doc = "Allows a positive imaginary part." },
  },
  returns = "material",
  example = "print(onda.material.map { eps = { { 1, 4, 1 }, { 4, 4, 4 } }, x = { 0, 3 }, y = { 0, 2 } })",
  run = function(options)
    for i, row in ipairs(options.eps) do
      if #row ~= #options.eps[1] then
        errors.raise("material.map: row %d of 'eps' has %d pixels, but the first has %d", i, #row, #options.eps[1])
      end
      for column, eps in ipairs(row) do
        if not options.gain and tensor.scalar(eps).im > 1e-14 * tensor.scalar(eps):abs() then
          errors.raise("material.map: 'eps[%d][%d]' has gain. With the time factor exp(+j omega t), loss is a \z
            negative imaginary part. Conjugate it, or add gain = true", i, column)
        end
      end
    end
    return Material:new { map = { eps = options.eps, x = options.x, y = options.y }, gain = options.gain }
  end,
}

---@param state onda.MaterialState of a sheet
---@param wavelength number
---@return onda.complex
function surfaces.conductivity_at(state, wavelength)
  local law = state.conductivity
  if type(law) ~= "function" then return law --[[@as onda.complex]] end
  local what = ("the sheet's 'conductivity' at the wavelength %g"):format(wavelength)
  local value = tensor.scalar(api.check(api.complex, law(wavelength), what)) --[[@as onda.complex]]
  refuse_gain(value, what, state.gain)
  return value
end

---@param state onda.MaterialState of one of these three kinds
---@return onda.material
function surfaces.lossless(state)
  if state.impedance then return new_impedance(state.impedance - state.impedance.re) end
  if state.conductivity then
    local function reactive(wavelength)
      local value = surfaces.conductivity_at(state, wavelength)
      return value - value.re
    end
    return Material:new { conductivity = type(state.conductivity) == "function" and reactive or reactive(1) }
  end
  local eps = {}
  for i, row in ipairs(state.map.eps) do
    eps[i] = {}
    for column, value in ipairs(row) do eps[i][column] = tensor.scalar(value).re end
  end
  return Material:new { map = { eps = eps, x = state.map.x, y = state.map.y } }
end

return surfaces
