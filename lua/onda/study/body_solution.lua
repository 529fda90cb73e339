-- The solution of a body of revolution, and what is measured on it.
local body_field = require "onda.wave.body_field"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local solving = require "onda.study.solving"

local Solution = class.define {
  name = "body_solution",
  doc = "The field round a body of revolution, as a sum of azimuthal orders.",
  summary = function(state)
    local stats = state.stats
    return ("solution with %d azimuthal order%s and %d unknowns, error about %.1e, in %.2g s"):format(#stats.orders,
      #stats.orders == 1 and "" or "s", stats.unknowns, state.error_estimate, stats.seconds)
  end,
  fields = {
    body_field.entry("e", "The total electric field."),
    body_field.entry("h", "The total magnetic field."),
    body_field.entry("scattered_e", "E less the source's own field. For a dipole in an object, that is only there."),
    body_field.entry("scattered_h", "H, likewise."),
    { "error_estimate", "number", doc = "The estimated error of E and of H, comparable with `tolerance`." },
    {
      "stats", "table",
      get = function(state) return solving.copy(state.stats) end,
      doc = "`orders` (each m that was solved, with its −m), `unknowns` (of all), `elements` and `passes` (the most \z
        of any), and `seconds`.",
    },
  },
}

local EMITTER = [[
local solution = onda.revolution {
  wavelength = 1,
  objects = { { onda.shape.circle { radius = 0.1 }, onda.material { eps = 4 - onda.j } } },
  source = onda.source.dipole { z = 0.2, orientation = "z" },
}:solve { tolerance = 1e-2 }
]]

---@param solution onda.body_solution
---@param method string
---@param needs_dipole boolean
---@param instead string the method for the other kind of source
---@return onda.BodyOrigin
local function state_for(solution, method, needs_dipole, instead)
  local state = Solution:state(solution)
  if (state.dipole ~= nil) ~= needs_dipole then
    errors.raise("solution:%s is for %s, and this body is lit by %s; see solution:%s", method,
      needs_dipole and "a dipole" or "a plane wave", needs_dipole and "a plane wave" or "a dipole", instead)
  end
  return state
end

---@param state onda.BodyOrigin
---@param is_total boolean
---@param theta number
---@param phi number
---@return onda.complex, onda.complex
local function far_field(state, is_total, theta, phi)
  local a, b = core.body_far_field(state.handle, is_total, theta, phi)
  return state.amplitude * a, state.amplitude * b
end

Solution:method {
  name = "far_field",
  doc = "F_θ and F_φ, where the scattered E tends to F·exp(−jkr)/r.",
  args = body_field.DIRECTION,
  returns = "complex, complex",
  example = body_field.SOLVED .. "print(solution:far_field(math.pi / 2, 0))",
  run = function(self, theta, phi) return far_field(Solution:state(self), false, theta, phi) end,
}

Solution:method {
  name = "radiation",
  doc = "For a dipole: F_θ and F_φ of the total field.",
  args = body_field.DIRECTION,
  returns = "complex, complex",
  example = EMITTER .. "print(solution:radiation(math.pi / 2, 0))",
  run = function(self, theta, phi)
    return far_field(state_for(self, "radiation", true, "far_field"), true, theta, phi)
  end,
}

Solution:method {
  name = "rcs",
  doc = "For a plane wave: the radar cross section 4π|F|²/|amplitude|², an area.",
  args = body_field.DIRECTION,
  returns = "number",
  example = body_field.SOLVED .. "print(solution:rcs(math.pi, 0))",
  run = function(self, theta, phi)
    local a, b = core.body_far_field(state_for(self, "rcs", false, "radiation").handle, false, theta, phi)
    return 4 * math.pi * (a:abs() ^ 2 + b:abs() ^ 2)
  end,
}

Solution:method {
  name = "cross_sections",
  doc = "For a plane wave: the areas `{ scattering =, absorption =, extinction = }`. The last is the others' sum.",
  returns = "table",
  example = body_field.SOLVED .. "print(solution:cross_sections().absorption)",
  run = function(self)
    local scattering, absorption = core.body_powers(state_for(self, "cross_sections", false, "powers").handle)
    return { scattering = scattering, absorption = absorption, extinction = scattering + absorption }
  end,
}

Solution:method {
  name = "emission",
  doc = "For a dipole: the power that it gives off, over that in its own material unbounded: the Purcell factor.",
  returns = "number",
  example = EMITTER .. "print(solution:emission())",
  run = function(self) return core.body_emission(state_for(self, "emission", true, "cross_sections").handle) end,
}

Solution:method {
  name = "powers",
  doc = "For a dipole: `{ radiated =, absorbed = }`, the parts of its emission that leave and that are lost.",
  returns = "table",
  example = EMITTER .. "print(solution:powers().radiated / solution:emission())",
  run = function(self)
    local radiated, absorbed = core.body_powers(state_for(self, "powers", true, "cross_sections").handle)
    return { radiated = radiated, absorbed = absorbed }
  end,
}

---@param body onda.SectionState
---@param source onda.SourceState
---@param tolerance number
---@return onda.body_solution
return function(body, source, tolerance)
  local started, is_dipole = core.seconds(), source.kind == "dipole"
  local light = {
    is_dipole = is_dipole, theta = source.theta, is_odd = source.polarization == "s", z = source.z,
    is_axial = is_dipole and source.orientation ~= "x",
  }
  core.make_room()
  local handle, found = core.body_solve(body.handle, light, tolerance)
  if found.shortfall then solving.warn(found.error_estimate, tolerance, found.worst, found.shortfall) end
  local stats = { orders = {}, unknowns = 0, elements = 0, passes = 0, seconds = core.seconds() - started }
  for i, order in ipairs(found) do
    stats.orders[i], stats.unknowns = math.floor(order[1]), stats.unknowns + math.floor(order[3])
    stats.elements = math.max(stats.elements, math.floor(order[2]))
    stats.passes = math.max(stats.passes, math.floor(order[4]))
  end
  return Solution:new {
    handle = handle,
    body = body,
    amplitude = source.amplitude,
    accuracy = found.error_estimate,
    error_estimate = found.error_estimate,
    admittance = not is_dipole and found.admittance or nil,
    dipole = is_dipole and (source.z or 0) or nil,
    stats = stats,
  }
end
