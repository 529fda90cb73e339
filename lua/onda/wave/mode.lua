-- A guided mode, of a stack or of a port.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local curves = require "onda.plot.curves"
local errors = require "onda.schema.errors"
local figure = require "onda.plot.figure"
local options_of = require("onda.plot.options").of

local mode = {}

---@class onda.ModeState
---@field handle userdata
---@field n_eff onda.complex
---@field beta onda.complex
---@field is_te boolean
---@field axis "x"|"y" across the guide

local Mode = class.define {
  name = "mode",
  doc = "A guided wave f(y)·exp(−jβx). β∫αf² = 1, with α = 1/μ in TM and 1/ε in TE, and Re f > 0 at the peak of |f|.",
  ---@param state onda.ModeState
  summary = function(state)
    local n = state.n_eff
    return ("%s mode with n_eff = %.10g%s"):format(state.is_te and "TE" or "TM", n.re,
      n.im == 0 and "" or (" %s %.4gj"):format(n.im < 0 and "-" or "+", math.abs(n.im)))
  end,
  fields = {
    { "n_eff", "complex", doc = "β over the k of vacuum. Loss is Im n_eff < 0, and a backward wave has Re n_eff < 0." },
    { "beta", "complex", doc = "β." },
    {
      "field", "function",
      doc = "f, as a function of y; of x at a port on the top or the bottom.",
      ---@param state onda.ModeState
      get = function(state)
        return core.entry_point(function(at)
          return core.mode_at(state.handle, api.check(api.number, at, "the argument of a mode's field"))
        end)
      end,
    },
  },
}

---@param handles userdata[] the engine's modes
---@param k number in vacuum
---@param is_te boolean
---@param axis "x"|"y"
---@return onda.mode[]
function mode.wrap(handles, k, is_te, axis)
  local modes = {}
  for i, handle in ipairs(handles) do
    local beta = core.mode_layers(handle)
    modes[i] = Mode:new { handle = handle, beta = beta, n_eff = beta / k, is_te = is_te, axis = axis }
  end
  return modes
end

---Rising coordinates that resolve each layer, and the tails down to about a hundredth.
---@param faces number[] falling
---@param gammas onda.complex[]
---@return number[]
local function sample_points(faces, gammas)
  local function tail(gamma) return gamma.re > 0 and 4.5 / gamma.re or 0 end
  local ends = { faces[1] + tail(gammas[1]), table.unpack(faces) }
  ends[#ends + 1] = faces[#faces] - tail(gammas[#gammas])
  local points = {}
  for layer = #gammas, 1, -1 do
    local low, high = ends[layer + 1], ends[layer]
    local count = math.min(100 + math.ceil(6 * gammas[layer]:abs() * (high - low)), 5000)
    for i = 0, high > low and count or -1 do points[#points + 1] = low + (high - low) * i / count end
  end
  return points
end

local SLAB = "local air, glass = onda.material {}, onda.material { n = 1.5 }\n"
  .. "local modes = onda.stack { air, { 1, glass }, air }:modes { wavelength = 1 }\n"

Mode:method {
  name = "plot",
  doc = "A plot of its profile, with the interfaces dotted.",
  options = options_of {
    { "xrange", api.interval, doc = "The coordinates to show; by default, as far as the tails reach." },
    "legend", "aspect", "xticks", "yticks",
  },
  returns = "plot",
  example = SLAB .. "print(modes[1]:plot())",
  run = function(self, options)
    local state = Mode:state(self)
    local _, faces, gammas = core.mode_layers(state.handle)
    local points, re, im, low, high, most_im = sample_points(faces, gammas), {}, {}, 0, 0, 0
    for i, at in ipairs(points) do
      local f = core.mode_at(state.handle, at)
      re[i], im[i], most_im = f.re, f.im, math.max(most_im, math.abs(f.im))
      low, high = math.min(low, f.re, f.im), math.max(high, f.re, f.im)
    end
    local is_complex, margin = most_im > 1e-6 * (high - low), 0.06 * (high - low)
    low, high = low < -1e-6 * high and low - margin or 0, high + margin
    local interfaces = { x = {}, y = {}, color = 0x808080, dash = "dotted", width = 0.6 }
    for i, face in ipairs(faces) do
      table.move({ face, face, face }, 1, 3, 3 * i - 2, interfaces.x)
      table.move({ low, high, 0 / 0 }, 1, 3, 3 * i - 2, interfaces.y)
    end
    options[1] = { x = points, y = re, label = is_complex and "Real part" or nil }
    options[2] = is_complex and { x = points, y = im, label = "Imaginary part" } or nil
    options[#options + 1] = interfaces
    options.xscale, options.yscale, options.yrange = "linear", "linear", { low, high }
    options.xlabel = options.xlabel or ("$%s$"):format(state.axis)
    options.ylabel = options.ylabel or state.is_te and "$H_z$" or "$E_z$"
    local content = curves.lines(options)
    content.subject = "a mode"
    return figure.of(content)
  end,
}

class.named("stack"):method {
  name = "modes",
  doc = "All its bound modes with Re n_eff² > 0, by falling Re n_eff, to about 1e-12.",
  options = {
    { "wavelength", api.positive, doc = "In vacuum." },
    { "k", api.positive, doc = "The wavenumber in vacuum, instead." },
    { "polarization", api.enum { "TM", "Ez", "TE", "Hz" }, default = "TM", doc = "As in `onda.scene`." },
  },
  returns = "mode[]",
  example = SLAB .. "print(#modes, modes[1].n_eff, modes[1].field(0))",
  run = function(self, options)
    if (options.wavelength == nil) == (options.k == nil) then
      errors.raise("stack:modes: give 'wavelength' or 'k'%s", options.k and ", not both" or "")
    end
    local Material, stack, media = class.named "material", class.named("stack"):state(self), {}
    local k = options.k or 2 * math.pi / options.wavelength
    local is_te = options.polarization == "TE" or options.polarization == "Hz"
    for i, material in ipairs(stack.materials) do
      local eps, mu = Material.at(material, k)
      media[i] = { eps = eps, mu = mu, is_conductor = Material:state(material).is_conductor }
    end
    return mode.wrap(core.stack_modes(media, stack.faces, k, is_te), k, is_te, "y")
  end,
}

return mode
