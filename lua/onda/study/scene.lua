-- onda.scene: objects lit by a source.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local meshing = require "onda.geometry.meshing"
local scattering = require "onda.study.scattering"
local scene_plot = require "onda.plot.scene"
local sizing = require "onda.study.sizing"
local solving = require "onda.study.solving"
local staging = require "onda.study.staging"
local system = require "onda.study.system"

local Scene = class.define {
  name = "scene",
  doc = "A scattering problem.",
  ---@param stage onda.Stage
  summary = function(stage)
    return ("%s scene of %d object%s, in a domain of %s"):format(stage.is_te and "TE" or "TM", #stage.shapes,
      #stage.shapes == 1 and "" or "s", sizing.in_wavelengths(stage.window, stage.background_k))
  end,
}

Scene:method {
  name = "mesh",
  doc = "A mesh of its domain and PML. Scenes with the same shapes, conductors and domain can share it.",
  options = meshing.options,
  returns = "mesh",
  example = scattering.EXAMPLE .. "print(scene:mesh { max_size = 1 })",
  run = function(self, options) return staging.mesh(Scene:state(self), options, solving.DEFAULT_TOLERANCE, false) end,
}

Scene:method {
  name = "solve",
  doc = "Solves it. The result has `total`, `scattered` and `incident`.",
  options = solving.options,
  returns = "solution",
  example = scattering.EXAMPLE .. "print(scene:solve { tolerance = 1e-9 }.total(2, 0))",
  run = function(self, options)
    local stage, started = Scene:state(self), core.seconds()
    if not stage.sources then
      errors.raise "scene:solve: the scene has no 'source'; give it one, or use scene:factorize"
    end
    local posed = scattering.pose(stage, options, stage.sources)
    local _ <close> = posed.model
    return scattering.solve(posed, stage.sources, started)
  end,
}

Scene:method {
  name = "factorize",
  doc = "A system that solves for many sources with one factorisation. The scene needs no `source`.",
  options = solving.options,
  returns = "system",
  example = scattering.EXAMPLE .. "print(scene:factorize { tolerance = 1e-6 })",
  run = function(self, options) return system.new(Scene:state(self), options) end,
}

Scene:method {
  name = "plot",
  doc = "A plot of its objects, materials, sources and PML. It solves nothing.",
  options = scene_plot.OPTIONS,
  returns = "plot",
  example = scattering.EXAMPLE .. "print(scene:plot())",
  run = function(self, options)
    local stage, objects = Scene:state(self), {}
    for i, shape in ipairs(stage.shapes) do
      local material = stage.materials[i + 1]
      local label = material.is_conductor and "Conductor" or scene_plot.material_label(table.unpack(material.given))
      objects[i] = { shape = shape, label = label, is_conductor = material.is_conductor }
    end
    return scene_plot.plot({
      domain = stage.window,
      pml_thickness = staging.thickness(stage),
      wavelength = 2 * math.pi / stage.background_k,
      objects = objects,
      sources = stage.sources or {},
    }, options)
  end,
}

local object = api.record {
  { "shape", api.instance "shape", position = 1, required = true },
  { "material", api.instance "material", position = 2, required = true },
}

return api.define {
  name = "scene",
  doc = "Objects in a homogeneous background, lit by a source. The time factor is exp(+jωt).",
  options = {
    { "wavelength", api.positive, doc = "In vacuum, in the shapes' unit of length." },
    { "k", api.positive, doc = "The wavenumber in vacuum, instead." },
    {
      "polarization", api.enum { "TM", "Ez", "TE", "Hz" }, default = "TM",
      doc = "The field is E_z for \"TM\" or \"Ez\", and H_z for \"TE\" or \"Hz\".",
    },
    { "objects", api.list(object), default = {}, doc = "Each is `{ shape, material }`. Later ones lie on top." },
    { "background", api.instance "material", doc = "Homogeneous and lossless; vacuum by default." },
    { "source", system.SOURCES, doc = "One source, or a list that is summed." },
    {
      "domain", api.instance "shape",
      doc = "An upright rectangle round the objects, in which the field is wanted. By default it holds the objects \z
        and nearby line sources, with a margin of at least half their size.",
    },
    { "pml", api.instance "pml", doc = "Outside the domain. By default it is designed from the tolerance." },
  },
  returns = "scene",
  example = scattering.EXAMPLE .. "print(scene)",
  run = function(options)
    if (options.wavelength == nil) == (options.k == nil) then
      errors.raise("scene: give 'wavelength' or 'k'%s", options.k and ", not both" or "")
    end
    return Scene:new(staging.new(options))
  end,
}
