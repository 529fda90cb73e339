-- onda.exact.sphere: Mie's series, to check a body of revolution against.
local api = require "onda.schema.api"
local body_field = require "onda.wave.body_field"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local exact_layers = require "onda.wave.exact_layers"

local Field = class.define {
  name = "exact_sphere_field",
  doc = "An exact E or H, in all of space.",
  summary = function(state) return ("exact field %s of a sphere"):format(state.is_magnetic and "H" or "E") end,
}

Field:call {
  doc = "The three Cartesian components at a point.",
  args = body_field.POINT,
  returns = "complex, complex, complex",
  run = function(self, x, y, z)
    local state = Field:state(self)
    return core.sphere_field(state.handle, state.is_magnetic, x, y, z)
  end,
}

local Solution = class.define {
  name = "exact_sphere",
  doc = "An exact solution, with the names and conventions of a body of revolution's.",
  summary = function(state) return ("exact solution for a %d-layer sphere"):format(state.count) end,
  fields = {
    { "e", "exact_sphere_field", doc = "The total electric field: 0 inside a conductor." },
    { "h", "exact_sphere_field", doc = "The total magnetic field, times the impedance of the vacuum." },
  },
}

Solution:method {
  name = "far_field",
  doc = "F_θ and F_φ, where the scattered E tends to F·exp(−jkr)/r.",
  args = body_field.DIRECTION,
  returns = "complex, complex",
  run = function(self, theta, phi) return core.sphere_far_field(Solution:state(self).handle, theta, phi) end,
}

Solution:method {
  name = "rcs",
  doc = "The radar cross section 4π|F|², an area.",
  args = body_field.DIRECTION,
  returns = "number",
  run = function(self, theta, phi)
    local a, b = core.sphere_far_field(Solution:state(self).handle, theta, phi)
    return 4 * math.pi * (a:abs() ^ 2 + b:abs() ^ 2)
  end,
}

Solution:method {
  name = "cross_sections",
  doc = "The areas `{ scattering, absorption, extinction }`.",
  returns = "table",
  run = function(self)
    local scattering, extinction = core.sphere_cross_sections(Solution:state(self).handle)
    return { scattering = scattering, absorption = extinction - scattering, extinction = extinction }
  end,
}

return api.define {
  name = "exact.sphere",
  doc = "Mie's series for concentric spherical layers, under a plane wave of unit amplitude.",
  options = {
    { "wavelength", api.positive, doc = "In vacuum." },
    { "k", api.positive, doc = "The wavenumber in vacuum, in place of `wavelength`." },
    exact_layers.LAYERS,
    { "z", api.number, default = 0, doc = "Of the centre, which is on the axis." },
    exact_layers.BACKGROUND,
    { "theta", api.range(-1e6, 1e6), default = 0, doc = "The wave travels along (sin θ, 0, cos θ)." },
    { "polarization", api.enum { "p", "s" }, default = "p", doc = "As for `source.plane_wave`." },
  },
  returns = "exact_sphere",
  example = "local sphere = onda.exact.sphere { wavelength = 1, layers = { { radius = 1, eps = 4 } } }\n"
    .. "print(sphere:rcs(math.pi), sphere.e(0, 0, 1.1))",
  run = function(options)
    if (options.k == nil) == (options.wavelength == nil) then
      errors.raise "exact.sphere takes one of 'wavelength' and 'k'"
    end
    exact_layers.resolve_materials("exact.sphere", options)
    local media, radii, indices, mus = exact_layers.in_sight("exact.sphere", options.layers), {}, {}, {}
    media[#media + 1] = options.background
    for i, medium in ipairs(media) do
      radii[i], mus[i] = medium.radius, medium.mu or 1
      indices[i] = core.math_sqrt(1.0 * (medium.eps or 1) * mus[i])
    end
    local handle = core.sphere_new({
      k = options.k or 2 * math.pi / options.wavelength, has_conductor = media[1].pec, z = options.z,
      theta = options.theta, is_along_y = options.polarization == "s",
    }, radii, indices, mus)
    return Solution:new {
      handle = handle,
      count = #options.layers,
      e = Field:new { handle = handle, is_magnetic = false },
      h = Field:new { handle = handle, is_magnetic = true },
    }
  end,
}
