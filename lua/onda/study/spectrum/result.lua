-- The spectrum that a user holds.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local curves_of = require "onda.study.spectrum.curves"
local errors = require "onda.schema.errors"
local files = require "onda.study.spectrum.files"
local plot = require "onda.plot"
local plot_options = require "onda.plot.options"
local reading = require "onda.study.spectrum.reading"

local EXAMPLE = [[
local film = onda.stack { onda.material {}, { 0.4, onda.material { n = 2 } }, onda.material {} }
local scene = onda.scene { background = film, source = onda.source.plane_wave { angle = -math.pi / 2 } }
local spectrum = scene:spectrum {
  wavelength = { 0.9, 1.3 }, tolerance = 0.01, measure = function(solution) return solution.total(0, 0):abs() ^ 2 end,
}
]]

---@class onda.SpectrumClass: onda.Class
local Spectrum = class.define {
  name = "spectrum",
  doc = "What was measured on a scene, as a function of the wavelength.",
  ---@param state onda.SpectrumState
  summary = function(state)
    return ("%sspectrum%s at wavelengths from %.6g to %.6g, from %d solves, error %s"):format(
      state.is_complete and "" or "unfinished ", state.wrap and " of an S-matrix" or "", 2 * math.pi / state.last,
      2 * math.pi / state.first, state.solves,
      state.error_estimate < 1 and ("about %.1e"):format(state.error_estimate) or "unknown")
  end,
  fields = {
    { "solves", "integer", doc = "How many it took." },
    { "error_estimate", "number", doc = "Comparable with `tolerance`." },
    {
      "wavelengths", "number[]",
      doc = "Those that were solved at, rising.",
      get = function(state)
        local wavelengths = {}
        for i, record in ipairs(state.records) do wavelengths[i] = 2 * math.pi / record.k end
        table.sort(wavelengths)
        return wavelengths
      end,
    },
  },
}
Spectrum.EXAMPLE = EXAMPLE

Spectrum:call {
  doc = "What `measure` would return, or the S-matrix. It solves nothing.",
  args = { { "wavelength", api.positive, doc = "In vacuum, within the range; 2π/k also if that was given as `k`." } },
  returns = "any",
  example = EXAMPLE .. "print(spectrum(1))",
  run = function(self, wavelength)
    local state = Spectrum:state(self)
    return reading.value(state, reading.wavenumber(state, wavelength))
  end,
}

local OF = {
  "of", api.any_of(api.string, api.number, api.callback "value"),
  doc = "A key of the table that `measure` returns, or a function of what it returns, or of the S-matrix.",
}

Spectrum:method {
  name = "peaks",
  doc = "Its peaks by rising wavelength, each `{ wavelength, k, value, width, q }`. `width` is the full width in \z
    wavelength, halfway from the top down to the higher of the valleys on its two sides, and `q` is wavelength over \z
    width. For a complex value they are the peaks of |z|².",
  options = {
    OF,
    { "dips", api.boolean, default = false, doc = "Lists its dips instead." },
    { "prominence", api.range(0, 1), default = 0.01, doc = "The least such height, over the largest value." },
  },
  returns = "table[]",
  example = EXAMPLE .. "print(spectrum:peaks { dips = true }[1].wavelength)",
  run = function(self, options) return reading.peaks(Spectrum:state(self), options) end,
}

local PLOT_OPTIONS = plot_options.of {
  OF,
  { "solves", api.boolean, default = false, doc = "Marks the solves, on the first curve." },
  { "yscale", plot_options.scale, doc = 'By default "linear", and "db" for an S-matrix.' },
  { "xrange", plot_options.limits, doc = "The ends of the x axis." },
  { "yrange", plot_options.limits, doc = 'The same for y; in decibels if its scale is "db".' },
  { "grid", api.boolean, default = false, doc = "Draw lines at the ticks." },
  "legend", "aspect", "xticks", "yticks",
}

Spectrum:method {
  name = "plot",
  doc = "A curve for each entry, against the wavelength, or k if the range was given so. A complex entry shows as \z
    |z|, or as |z|² in decibels. An S-matrix shows what leaves when mode 1 comes in at port 1.",
  options = PLOT_OPTIONS,
  returns = "plot",
  example = EXAMPLE .. "print(spectrum:plot {})",
  run = function(self, options)
    local state = Spectrum:state(self)
    local is_network = state.wrap and not options.of
    options.yscale = options.yscale or is_network and "db" or "linear"
    local curves = curves_of(state, options)
    for key, value in pairs(options) do curves[key] = value end
    curves.of, curves.solves = nil, nil
    curves.xlabel = options.xlabel or state.is_by_k and "$k$" or "Wavelength"
    curves.ylabel = options.ylabel or is_network and (options.yscale == "db" and "$|S|^2$ (dB)" or "$|S|$") or nil
    return plot.lines(curves)
  end,
}

---@param state onda.SpectrumState
---@param given? number[] wavelengths
---@return number[] ks, table<number, number> wavelengths # rising; and each one's wavelength, as it was given
local function wavenumbers(state, given)
  local ks, wavelengths = {}, {}
  for _, wavelength in ipairs(given or {}) do
    local k = reading.wavenumber(state, wavelength)
    ks[#ks + 1], wavelengths[k] = not wavelengths[k] and k or nil, wavelength
  end
  table.sort(ks)
  return given and ks or reading.grid(state), wavelengths
end

Spectrum:method {
  name = "save",
  doc = "Writes it as CSV, by rising wavelength, or an S-matrix as Touchstone, by rising frequency. Returns itself.",
  args = { { "path", api.path, doc = "Ends in `.csv`, or `.s2p` for two modes in all, `.s4p` for four, and so on." } },
  options = {
    { "unit", api.enum { "nm", "um", "mm", "m" }, doc = "The scene's unit of length. Touchstone needs it, for hertz." },
    {
      "wavelengths", api.list(api.positive, 1),
      doc = "Of the rows. By default they crowd where it bends, so that straight lines between them follow it.",
    },
  },
  returns = "spectrum",
  example = EXAMPLE .. [[
local path = os.tmpname()
spectrum:save(path .. ".csv")
os.remove(path .. ".csv")
os.remove(path)]],
  run = function(self, path, options)
    local state, size = Spectrum:state(self), tonumber(path:lower():match "%.s(%d+)p$" or "")
    if not (size or path:lower():find "%.csv$") then
      errors.raise("spectrum:save: the name must end in .csv, or in .s2p and the like, got %s", errors.describe(path))
    elseif size and not state.wrap then
      errors.raise "spectrum:save: Touchstone is for the S-matrix of a scene with 'ports', with no 'measure'"
    elseif size and not options.unit then
      errors.raise "spectrum:save: Touchstone is in hertz, so give the scene's 'unit', as in { unit = \"um\" }"
    end
    local ks, wavelengths = wavenumbers(state, options.wavelengths)
    core.write_text(path, size and files.touchstone(state, ks, size, options.unit) or files.csv(state, ks, wavelengths))
    return self
  end,
}

return Spectrum
