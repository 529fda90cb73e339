-- onda.revolution: Maxwell's equations in three dimensions, for bodies with an axis of symmetry.
local api = require "onda.schema.api"
local body_field = require "onda.wave.body_field"
local class = require "onda.schema.class"
local errors = require "onda.schema.errors"
local section = require "onda.wave.section"
local solve = require "onda.study.body_solution"
local solving = require "onda.study.solving"

local Source = class.named "source"

local Body = class.define {
  name = "body",
  doc = "A body of revolution, and its source.",
  summary = function(state) return "body of revolution " .. section.describe(state) end,
}

Body:method {
  name = "solve",
  doc = "Solves it, in as many azimuthal orders as the source and the tolerance call for.",
  options = {
    {
      "tolerance", api.range(1e-14, 0.5), default = solving.DEFAULT_TOLERANCE,
      doc = "The error wanted in E and in H, relative to their largest magnitudes, away from corners and the dipole.",
    },
  },
  returns = "body_solution",
  example = body_field.EXAMPLE .. "print(body:solve { tolerance = 1e-2 })",
  run = function(self, options)
    local body = Body:state(self)
    if not body.options.source then errors.raise "body:solve: the body has no 'source'" end
    return solve(body, Source:state(body.options.source), options.tolerance)
  end,
}

---@param source onda.source
local function check_source(source)
  local state = Source:state(source)
  if state.is_spatial or state.kind == "plane_wave" and state.angle == 0 then return end
  errors.raise("revolution: the 'source' must be a plane_wave { theta, polarization } or a dipole { z, orientation }, \z
    and this is a %s, in two dimensions", source)
end

local create = api.define {
  name = "revolution",
  doc = "Turns the part of each shape with x ≥ 0 about the y axis, which becomes z. A tensor's xx, yy and zz then lie \z
    along r, z and φ, and a function of ε gets r and z.",
  options = {
    section.WAVELENGTH,
    section.K,
    section.OBJECTS,
    { "background", api.instance "material", doc = "Lossless and isotropic; vacuum by default." },
    { "source", api.instance "source", doc = "A `plane_wave { theta, polarization }` or a `dipole { z }`." },
    {
      "domain", api.instance "shape",
      doc = "An upright rectangle in x and z, which plots and exports show. It is meshed, so a large one takes time.",
    },
  },
  returns = "body",
  example = body_field.EXAMPLE .. "print(body)",
  run = function(options)
    if options.source then check_source(options.source) end
    return Body:new(section.new("revolution", options))
  end,
}

section.add_methods(Body, create, body_field.EXAMPLE)

require "onda.study.body_resonances"

return create
