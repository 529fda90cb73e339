-- A crystal's bands: their values, gaps, fields and diagram.
local api = require "onda.schema.api"
local band_plot = require "onda.plot.bands"
local class = require "onda.schema.class"
local core = require "onda.core"
local eigenmodes = require "onda.study.eigenmodes"
local errors = require "onda.schema.errors"
local field = require "onda.field"
local lattice = require "onda.geometry.lattice"
local solving = require "onda.study.solving"

---@class onda.BandPath
---@field points onda.Vector[]
---@field places? number[] their distances along a path
---@field ticks? [number, string][] its corners
---@field is_stationary? table<integer, boolean> by point: symmetry keeps the bands level there, or makes a cusp

---@class onda.BandsState: onda.BandPath
---@field crystal onda.CrystalState
---@field handle userdata
---@field count integer
---@field tolerance number
---@field values number[][] by point, then by band
---@field error_estimate number
---@field gaps? table[] once they are found
---@field shown? { point: integer, modes: onda.Eigenmodes, is_given: boolean[] } of the last point asked for

local bands = {}

bands.EXAMPLE = [[
local rod = { onda.shape.circle { radius = 0.2 }, onda.material { eps = 8.9 } }
local crystal = onda.crystal { lattice = { { 1, 0 }, { 0, 1 } }, objects = { rod } }
]]
local EXAMPLE = bands.EXAMPLE .. "local bands = crystal:bands { steps = 3, count = 2, tolerance = 1e-3 }\n"

local Bands = class.define {
  name = "bands",
  doc = "A crystal's bands. `bands[i][n]` is the vacuum k of band n at point i, and `#bands` the number of points.",
  ---@param state onda.BandsState
  summary = function(state)
    return ("%d band%s at %d point%s, error about %.1e"):format(state.count, state.count == 1 and "" or "s",
      #state.points, #state.points == 1 and "" or "s", state.error_estimate)
  end,
  close = function(state)
    if not state.is_locked then state.handle:close() end
  end,
  fields = {
    { "points", "table", doc = "The Bloch vectors.", get = function(state) return solving.copy(state.points) end },
    { "error_estimate", "number", doc = "The largest relative error of any k." },
  },
}

local member = Bands.metatable.__index
function Bands.metatable.__index(self, key)
  if type(key) ~= "number" then return member(self, key) end
  return solving.copy(Bands:state(self).values[key])
end

Bands:operator("__len", function(self) return #Bands:state(self).points end)

---@param state onda.BandsState
---@param point onda.Vector
---@param wants_fields? boolean
---@return number[] values, onda.Eigenmodes modes
local function solve_at(state, point, wants_fields)
  local _ <close> = solving.lock(state, "band structure")
  local modes, values = core.bands_at(state.handle, point, wants_fields), {}
  for n, mode in ipairs(modes) do values[n] = mode.value.re end
  return values, modes
end

---@param crystal onda.CrystalState
---@param path onda.BandPath
---@param count integer
---@param tolerance number
---@return onda.bands
function bands.new(crystal, path, count, tolerance)
  local state, worst = path --[[@as onda.BandsState]], nil
  state.crystal, state.count, state.tolerance, state.values, state.error_estimate = crystal, count, tolerance, {}, 0
  core.make_room()
  state.handle = core.bands_new(crystal, crystal.handles, crystal.vectors[1], crystal.vectors[2], count, tolerance)
  for i, point in ipairs(state.points) do
    local values, modes = solve_at(state, point)
    local estimate = eigenmodes.largest_error(modes)
    state.values[i] = values
    if estimate >= state.error_estimate then state.error_estimate, worst = estimate, modes end
  end
  if worst then eigenmodes.check(state.error_estimate, tolerance, worst) end
  return Bands:new(state)
end

---The greatest value of f between the neighbours of a point of the path, by golden section. It stops early at a
---smooth peak, and goes on into a cusp.
---@param state onda.BandsState
---@param i integer where f is greatest among the points
---@param f fun(values: number[]): number
---@return number
local function peak_near(state, i, f)
  local GOLDEN = (3 - math.sqrt(5)) / 2
  local points, best = state.points, f(state.values[i])
  if not state.places or state.is_stationary[i] or i == 1 or i == #points then return best end
  local low, middle, high = { -1, f(state.values[i - 1]) }, { 0, best }, { 1, f(state.values[i + 1]) }
  local allowed = math.max(state.tolerance, state.error_estimate) * math.abs(best)
  while middle[2] - math.min(low[2], high[2]) > allowed and high[1] - low[1] > 1e-13 do
    local far = high[1] - middle[1] > middle[1] - low[1] and high or low
    local t = middle[1] + GOLDEN * (far[1] - middle[1])
    local point = lattice.combine(1 - math.abs(t), points[i], math.abs(t), points[t > 0 and i + 1 or i - 1])
    local trial = { t, f((solve_at(state, point))) }
    if trial[2] > middle[2] then
      low, middle, high = far == high and middle or low, trial, far == high and high or middle
    else
      low, high = far == low and trial or low, far == high and trial or high
    end
  end
  return middle[2]
end

---@param state onda.BandsState
---@param f fun(values: number[]): number
---@return number greatest, integer point
local function greatest_at_points(state, f)
  local best = 1
  for i, values in ipairs(state.values) do
    if f(values) > f(state.values[best]) then best = i end
  end
  return f(state.values[best]), best
end

---@param state onda.BandsState
---@return { low: number, high: number, band: integer }[]
local function gaps_of(state)
  if state.gaps then return state.gaps end
  local gaps, least = {}, 10 * math.max(state.tolerance, state.error_estimate)
  for n = 1, state.count - 1 do
    local function below(values) return values[n] end
    local function above(values) return -values[n + 1] end
    local low, at_low = greatest_at_points(state, below)
    local high, at_high = greatest_at_points(state, above)
    if -high > (1 + least) * low then low, high = peak_near(state, at_low, below), peak_near(state, at_high, above) end
    if -high > (1 + least) * low then gaps[#gaps + 1] = { low = low, high = -high, band = n } end
  end
  state.gaps = gaps
  return gaps
end

Bands:method {
  name = "gaps",
  doc = "The ranges of k between two bands that neither enters, each `{ low =, high =, band = }` with the band below \z
    it. On a path, an edge that lies between two points is searched for. Those narrower than ten tolerances are \z
    left out.",
  returns = "table",
  example = EXAMPLE .. "print(bands:gaps()[1].low)",
  run = function(self) return solving.copy(gaps_of(Bands:state(self))) end,
}

Bands:method {
  name = "field",
  doc = "A mode's E_z or H_z, with ∫|u|² = 1 over a cell. It can be read in any cell.",
  args = {
    { "point", api.integer(1), doc = "The index of the point." },
    { "band", api.integer(1), doc = "The band." },
  },
  returns = "field",
  example = EXAMPLE .. "print(bands:field(2, 1)(3.1, 0))",
  run = function(self, i, n)
    local state = Bands:state(self)
    if i > #state.points then errors.raise("bands:field: 'point' must be from 1 to %d, got %d", #state.points, i) end
    if n > state.count then errors.raise("bands:field: 'band' must be from 1 to %d, got %d", state.count, n) end
    if not (state.shown and state.shown.point == i and not state.shown.is_given[n]) then
      state.shown = { point = i, modes = select(2, solve_at(state, state.points[i], true)), is_given = {} }
    end
    state.shown.is_given[n] = true -- the user may close it
    return field.wrap(state.shown.modes[n].handle, { name = state.crystal.is_te and "$H_z$" or "$E_z$" })
  end,
}

Bands:method {
  name = "plot",
  doc = "Its band diagram, with the gaps shaded.",
  options = band_plot.OPTIONS,
  returns = "plot",
  example = EXAMPLE .. "print(bands:plot())",
  run = function(self, options)
    local diagrams = {}
    for i, own in ipairs { self, options.beside } do
      local state = Bands:state(own)
      diagrams[i] = {
        values = state.values, places = state.places, ticks = state.ticks, constant = state.crystal.constant,
        gaps = options.gaps and state.places and gaps_of(state) or {}, label = state.crystal.is_te and "TE" or "TM",
      }
    end
    return band_plot.plot(diagrams, options)
  end,
}

return bands
