-- onda.pml: an absorbing layer of the user's own.
local api = require "onda.schema.api"
local class = require "onda.schema.class"

local Pml = class.define {
  name = "pml",
  doc = "A perfectly matched layer.",
  summary = function(state) return ("PML of thickness %g and sigma %g"):format(state.thickness, state.sigma) end,
}

return api.define {
  name = "pml",
  doc = "A layer outside a scene's domain that stretches each coordinate by 1 − jσ/k, with k the wavenumber in \z
    vacuum. Leave it out, and one is designed from the tolerance.",
  options = {
    { "thickness", api.positive, required = true, doc = "On every side." },
    { "sigma", api.positive, required = true, doc = "σ: in vacuum, a wave that enters head-on decays as exp(−σx)." },
  },
  returns = "pml",
  example = "print(onda.pml { thickness = 1, sigma = 15 })",
  run = function(options) return Pml:new(options) end,
}
