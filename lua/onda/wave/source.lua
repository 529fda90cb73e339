-- onda.source: incident waves.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local errors = require "onda.schema.errors"

---@class onda.SourceState
---@field kind "plane_wave"|"line"|"dipole"|"beam"|"field"|"mode"
---@field amplitude? number|onda.complex
---@field angle? number
---@field position? [number, number]
---@field focus? [number, number]
---@field waist? number
---@field f? function
---@field is_spatial? boolean whether it is for a body of revolution; then it has the next four, or some of them
---@field theta? number
---@field polarization? "p"|"s"
---@field z? number
---@field orientation? "z"|"x"
---@field port? integer
---@field index? integer

local SUMMARIES = {
  plane_wave = function(s) return ("plane wave toward %g°"):format(math.deg(s.angle)) end,
  line = function(s) return ("line source at (%g, %g)"):format(s.position[1], s.position[2]) end,
  dipole = function(s)
    return ("dipole at (%g, %g), along %g°"):format(s.position[1], s.position[2], math.deg(s.angle))
  end,
  beam = function(s)
    return ("beam of waist %g at (%g, %g), toward %g°"):format(s.waist, s.focus[1], s.focus[2], math.deg(s.angle))
  end,
  mode = function(s) return ("mode %d, coming in at port %d"):format(s.index, s.port) end,
  field = function() return "source given by a function" end,
}

local SPATIAL_SUMMARIES = {
  plane_wave = function(s) return ("%s plane wave at %g° from z"):format(s.polarization, math.deg(s.theta)) end,
  dipole = function(s) return ("dipole along %s, on the axis at z = %g"):format(s.orientation, s.z) end,
}

local Source = class.define {
  name = "source",
  doc = "An incident wave. A scene sums a list of them.",
  ---@param state onda.SourceState
  summary = function(state) return (state.is_spatial and SPATIAL_SUMMARIES or SUMMARIES)[state.kind](state) end,
}

local source = {}

local angle = { "angle", api.number, default = 0, doc = "Where it travels to, in radians from +x." }
local amplitude = { "amplitude", api.complex, default = 1, doc = "A factor." }
local position = {
  "position", api.point, required = true,
  doc = "In any lossless, isotropic, constant medium: the background, a layer or an object.",
}

---@param kind string
---@return fun(options: table): onda.source
local function constructor(kind)
  return function(options)
    options.kind = kind
    return Source:new(options)
  end
end

---For a source that is in three dimensions if it has any of these options.
---@param kind string
---@param spatial table their defaults
---@return fun(options: table): onda.source
local function either_constructor(kind, spatial)
  local names = api.sorted_keys(spatial)
  return function(options)
    options.kind, options.is_spatial = kind, (options[names[1]] or options[names[2]]) and true
    if options.is_spatial and (options.angle ~= 0 or options.position) then
      errors.raise("source.%s: '%s' and '%s' are for a body of revolution, and '%s' is for a scene; give one kind",
        kind, names[1], names[2], options.position and "position" or "angle")
    elseif kind == "dipole" and not (options.is_spatial or options.position) then
      errors.raise "source.dipole: 'position' is missing: it must be a point { x, y }; or give 'z', for a body \z
        of revolution"
    end
    for name, default in pairs(options.is_spatial and spatial or {}) do options[name] = options[name] or default end
    return Source:new(options)
  end
end

source.plane_wave = api.define {
  name = "source.plane_wave",
  doc = "exp(−jk(x cos a + y sin a)), with k the background's wavenumber. In a stack it comes from the top \z
    if sin a < 0, and else from the bottom, with that half-space's k.",
  options = {
    angle,
    amplitude,
    {
      "theta", api.range(-1e6, 1e6),
      doc = "For a body of revolution, instead of `angle`: it travels along (sin θ, 0, cos θ), with phase 0 at \z
        the origin.",
    },
    { "polarization", api.enum { "p", "s" }, doc = 'For a body: E is along θ̂ for "p" (the default), or y for "s".' },
  },
  returns = "source",
  example = "print(onda.source.plane_wave { angle = math.pi / 4 })",
  run = either_constructor("plane_wave", { theta = 0, polarization = "p" }),
}

source.line = api.define {
  name = "source.line",
  doc = "−(j/4) H₀⁽²⁾(kr), the field of a unit line source, with the k of the medium that it lies in.",
  options = { position, amplitude },
  returns = "source",
  example = "print(onda.source.line { position = { -2, 0 } })",
  run = constructor "line",
}

source.dipole = api.define {
  name = "source.dipole",
  doc = "The derivative of a line source's field with respect to its position, along `angle`, over the k of vacuum. \z
    In TE it is an electric dipole in the plane, at right angles to `angle`.",
  options = {
    { "position", api.point, doc = position.doc },
    { "angle", api.number, default = 0, doc = "In radians from +x." },
    amplitude,
    {
      "z", api.number,
      doc = "For a body of revolution, instead of `position`: an electric dipole there on the axis, whose own E is \z
        (1 + ∇∇·/k²) exp(−jkR)/(4πR) times its direction.",
    },
    { "orientation", api.enum { "z", "x" }, doc = 'For a body: its direction, "z" by default.' },
  },
  returns = "source",
  example = "print(onda.source.dipole { position = { 0, 0.1 }, angle = math.pi / 2 })",
  run = either_constructor("dipole", { z = 0, orientation = "z" }),
}

source.beam = api.define {
  name = "source.beam",
  doc = "The exact Gaussian beam J₀(kR)/I₀(kb), where R² = (s + jb)² + t², b = k·waist²/2, and s and t run along \z
    and across the beam from its focus. In a stack, it is those of its plane waves that travel toward the stack.",
  options = {
    { "focus", api.point, default = { 0, 0 }, doc = "Where it is narrowest, and equals its amplitude." },
    angle,
    { "waist", api.positive, required = true, doc = "The half width at the focus, at 1/e of the amplitude." },
    amplitude,
  },
  returns = "source",
  example = "print(onda.source.beam { focus = { 0, 0.5 }, waist = 2 })",
  run = constructor "beam",
}

source.mode = api.define {
  name = "source.mode",
  doc = "A mode that comes in at a port. It is no part of a solution's `incident` field.",
  options = {
    { "port", api.integer(1, 1000000), required = true, doc = "An index into the scene's `ports`." },
    { "index", api.integer(1, 1000000), default = 1, doc = "Among that port's modes." },
    { "amplitude", api.complex, default = 1, doc = "At the port's plane." },
  },
  returns = "source",
  example = "print(onda.source.mode { port = 2 })",
  run = constructor "mode",
}

source.field = api.define {
  name = "source.field",
  doc = "Any incident field. It must solve the background's Helmholtz equation on and inside the objects.",
  args = { { "f", api.callback "x, y", doc = "Returns u, ∂u/∂x and ∂u/∂y." } },
  returns = "source",
  example = "print(onda.source.field(function(x) return math.cos(6 * x), -6 * math.sin(6 * x), 0 end))",
  run = function(f) return Source:new { kind = "field", f = f } end,
}

return source
