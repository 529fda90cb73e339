-- E and H round a body of revolution, in three dimensions and in planes through its axis.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local section = require "onda.wave.section"
local vectors = require "onda.wave.vectors"

require "onda.plot.vector"

local body_field = {}

---What a solution or a resonance gives its fields.
---@class onda.BodyOrigin
---@field handle userdata the engine's
---@field body onda.SectionState
---@field amplitude number|onda.complex
---@field accuracy number
---@field admittance? number # |h|/|e| of the plane wave, if that is the source
---@field dipole? number its z, if that is

---@class onda.BodyFieldState
---@field origin onda.BodyOrigin
---@field name "e"|"h"
---@field is_scattered boolean

body_field.EXAMPLE = [[
local body = onda.revolution {
  wavelength = 1,
  objects = { { onda.shape.circle { radius = 0.1 }, onda.material { eps = 4 - onda.j } } },
  source = onda.source.plane_wave { theta = 0 },
}
]]
body_field.SOLVED = body_field.EXAMPLE .. "local solution = body:solve { tolerance = 1e-2 }\n"

body_field.POINT = {
  { "x", api.number, doc = "The point's x." },
  { "y", api.number, doc = "The point's y." },
  { "z", api.number, doc = "The point's z, along the axis." },
}

local Field = class.define {
  name = "body_field",
  doc = "E or H round a body of revolution. H is multiplied by the impedance of the vacuum.",
  summary = function(state)
    return ("%sfield %s of a body of revolution"):format(state.is_scattered and "scattered " or "", state.name:upper())
  end,
}

Field:call {
  doc = "The three Cartesian components at a point. Beyond the mesh they are integrals, which take milliseconds.",
  args = body_field.POINT,
  returns = "complex, complex, complex",
  example = body_field.SOLVED .. "print(solution.e(0, 0, 0.2))",
  run = function(self, x, y, z)
    local state = Field:state(self) --[[@as onda.BodyFieldState]]
    local origin = state.origin
    if x == 0 and y == 0 and z == origin.dipole and not state.is_scattered then
      errors.raise("the field is infinite at the dipole, at z = %g; scattered_%s has the rest of it", z, state.name)
    end
    local a, b, c = core.body_at(origin.handle, state.name == "h", state.is_scattered, x, y, z)
    return origin.amplitude * a, origin.amplitude * b, origin.amplitude * c
  end,
}

---@param state onda.BodyFieldState
---@param phi number
---@return onda.vector_field
local function slice(state, phi)
  local origin = state.origin
  local meshed, wished = core.body_core(origin.handle), section.window(origin.body)
  local size = core.math_abs(origin.amplitude)
  return vectors.of(state.name, function(component)
    return core.body_slice(origin.handle, state.name, component, state.is_scattered, phi, origin.amplitude)
  end, {
    domain = {
      math.max(wished[1], -meshed[2]), math.min(wished[2], meshed[2]),
      math.max(wished[3], meshed[3]), math.min(wished[4], meshed[4]),
    },
    is_meridian = true,
    wavelength = 2 * math.pi / origin.body.k,
    singular_points = origin.dipole and not state.is_scattered and { { 0, origin.dipole } } or nil,
    error_estimate = origin.accuracy,
  }, origin.admittance and size > 0 and size * (state.name == "h" and origin.admittance or 1) or nil)
end

local PHI = {
  "phi", api.number, default = 0, doc = "The plane's azimuth, in radians: 0 for xz, and π/2 for yz.",
}

Field:method {
  name = "slice",
  doc = "The field in a plane through the axis, whose first coordinate runs along `phi` and whose second is z. Its \z
    `x`, `y` and `z` are the same Cartesian components, each a field to plot, export or integrate. It covers the \z
    objects with a margin, and the body's `domain`.",
  args = { PHI },
  returns = "vector_field",
  example = body_field.SOLVED .. "print(solution.e:slice(math.pi / 2).x)",
  run = function(self, phi) return slice(Field:state(self), phi) end,
}

local PLOT = api.declaration_of(class.named("vector_field").methods.plot) --[[@as onda.Declaration]]

body_field.PLOT_OPTIONS = { PHI }
for _, entry in ipairs(PLOT.options) do
  if entry[1] ~= "arrows" and entry[1] ~= "periods" then table.insert(body_field.PLOT_OPTIONS, entry) end
end

---@param field onda.body_field
---@param options table checked PLOT_OPTIONS
---@return onda.plot
function body_field.plot(field, options)
  local turns = options.phi / math.pi % 2
  options.xlabel = options.xlabel or turns == 0 and "$x$" or turns == 0.5 and "$y$"
    or ("$r$, at $\\varphi$ = %g°"):format(math.deg(options.phi))
  return PLOT.run(slice(Field:state(field), options.phi), options)
end

Field:method {
  name = "plot",
  doc = "A picture of the magnitude in a plane through the axis: for a plane wave, over that wave's own.",
  options = body_field.PLOT_OPTIONS,
  returns = "plot",
  example = body_field.SOLVED .. "local plot = solution.e:plot { range = { 0, 2 } }",
  run = body_field.plot,
}

---An entry of a class whose state is an onda.BodyOrigin.
---@param key string "e" or "h", maybe after "scattered_"
---@param doc string
---@return table
function body_field.entry(key, doc)
  local function get(state) return Field:new { origin = state, name = key:sub(-1), is_scattered = #key > 1 } end
  return { key, "body_field", doc = doc, get = get }
end

body_field.DIRECTION = {
  { "theta", api.range(-1e6, 1e6), doc = "Of observation, in radians from +z." },
  { "phi", api.range(-1e6, 1e6), default = 0, doc = "Its azimuth, from +x." },
}

return body_field
