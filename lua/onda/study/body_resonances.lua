-- body:resonances: the complex k at which a body of revolution rings in one azimuthal order.
local api = require "onda.schema.api"
local body_field = require "onda.wave.body_field"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local labels = require "onda.wave.labels"
local resonances = require "onda.study.resonances"

local Body, Material = class.named "body", class.named "material"

local MOST_GROWTH = 10 -- the logarithm of how much a resonance may grow across the body

local EXAMPLE = [[
local ball = onda.revolution { objects = { { onda.shape.circle { radius = 1 }, onda.material { eps = 16 } } } }
local list = ball:resonances { m = 2, k = { 1.08, 1.1 }, min_q = 20, tolerance = 1e-5 }
]]

local Resonance = class.define {
  name = "body_resonance",
  doc = "A complex k at which a body of revolution has an outgoing field and no source. The field goes as exp(−jmφ).",
  summary = function(state)
    return ("resonance of order %d at wavelength %.9g (k = %.9g) with Q = %.5g, error about %.1e"):format(
      state.m, state.wavelength, state.k.re, state.q, state.error_estimate)
  end,
  fields = {
    { "k", "complex", doc = "In vacuum. Im k > 0 is decay." },
    { "wavelength", "number", doc = "2π / Re k." },
    { "q", "number", doc = "Re k / (2 Im k). Past about 1e12 it only says that the mode is bound." },
    { "m", "integer", doc = "Its azimuthal order." },
    body_field.entry("e", "Its electric field, round the objects and in the `domain`, with a peak of about 1."),
    body_field.entry("h", "Its magnetic field."),
    { "error_estimate", "number", doc = "Relative to k." },
  },
}

Resonance:method {
  name = "plot",
  doc = "A picture of |e| in a plane through the axis.",
  options = body_field.PLOT_OPTIONS,
  returns = "plot",
  example = EXAMPLE .. "local plot = list[1]:plot { range = { 0, 1 } }",
  run = function(self, options) return body_field.plot(self.e, options) end,
}

---@param body onda.body
---@param m integer
---@return onda.Resonator
local function resonator(body, m)
  local options = Body:state(body).options
  local function search_cell(models, model_of, cell, settings)
    local state = Body:state(body:with { k = cell[2] })
    settings.m = m
    local found, expected = core.body_resonances(state.handle, models, model_of, cell, settings)
    found.body = state
    return found, expected
  end
  local function contacts(model_of, index) -- as if it touched every other medium, and with no corner
    local angles = {}
    for label, material in ipairs(labels.materials(options)) do
      angles[label] = (model_of[label] == index or Material:state(material).is_conductor) and math.huge or math.pi
    end
    return angles
  end
  local function most_loss(k)
    local state = Body:state(body:with { k = k })
    local index, box = options.background and options.background:index().re or 1, state.extent
    return MOST_GROWTH / (index * math.max(2 * box[2], box[4] - box[3]))
  end
  return {
    options = options, has_plasmons = true, search_cell = search_cell, contacts = contacts, most_loss = most_loss,
  }
end

Body:method {
  name = "resonances",
  doc = "As `scene:resonances`, for one azimuthal order. The order −m has the same, in mirror image. The body needs \z
    no wavelength or source.",
  options = {
    { "m", api.integer(0, 1000), required = true, doc = "The azimuthal order." },
    table.unpack(resonances.OPTIONS),
  },
  returns = "body_resonance[]",
  example = EXAMPLE .. "print(list[1])",
  run = function(self, options)
    local background = Body:state(self).options.background
    if background and Material:state(background).dispersion then
      errors.raise "body:resonances: the 'background' must be the same at every wavelength"
    end
    return resonances.list("body:resonances", resonator(self, options.m), options, function(mode)
      local k = mode.value
      return Resonance:new {
        handle = mode.handle, body = mode.group.body, amplitude = 1, accuracy = math.sqrt(mode.error_estimate),
        k = k, wavelength = 2 * math.pi / k.re, q = k.re / (2 * k.im), m = options.m,
        error_estimate = mode.error_estimate,
      }
    end)
  end,
}
