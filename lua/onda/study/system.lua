-- A factored scene, which solves for many sources.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local description = require "onda.wave.description"
local errors = require "onda.schema.errors"
local scattering = require "onda.study.scattering"
local solving = require "onda.study.solving"

local system = {}

local SOURCE = api.where(api.instance "source", "a source in two dimensions", function(source)
  return not class.named("source"):state(source).is_spatial
end)

system.SOURCES = api.any_of(SOURCE, api.list(SOURCE, 1))

local System = class.define {
  name = "system",
  doc = "A scene with its factors, which it reuses for every source.",
  summary = function(state)
    return ("system of %d unknowns, with %d rows in its coarse matrix"):format(
      state.stats.unknowns, state.stats.coarse_size)
  end,
  close = function(state)
    if not state.is_locked then state.posed.handle:close() end
  end,
  fields = {
    {
      "stats", "table",
      get = function(state) return solving.copy(state.stats) end,
      doc = "As a solution's, for the waves that the mesh and degrees were adapted to.",
    },
    { "error_estimate", "number", doc = "Of the field, for those waves." },
  },
}

---@param scene onda.SceneState
---@return onda.SourceState[]
local function every_mode(scene)
  local modes = {}
  for port = 1, #scene.ports do
    for index = 1, #core.port_modes(scene.handle, port) do
      local amplitude = core.complex(math.cos(#modes * #modes), math.sin(#modes * #modes))
      table.insert(modes, { kind = "mode", port = port, index = index, amplitude = amplitude })
    end
  end
  return modes
end

---Plane waves from wherever they can come, with angles and phases that no symmetry of a scene can cancel. A
---periodic scene takes one at a time.
---@param scene onda.SceneState
---@return onda.SourceState[]
local function probe(scene)
  if scene.ports then return every_mode(scene) end
  local from_above, from_below = core.scene_open_sides(scene.handle)
  if not (from_above or from_below) then return scene.sources or {} end
  if scene.period then
    return scene.sources or { { kind = "plane_wave", angle = from_above and -1.2 or 1.2, amplitude = 1 } }
  end
  local golden_angle, waves = math.pi * (3 - math.sqrt(5)), {}
  for i = 1, 8 do
    local amplitude = core.complex(math.cos(i * i), math.sin(i * i))
    local angle = i * golden_angle
    if not (math.sin(angle) < 0 and from_above or math.sin(angle) > 0 and from_below) then angle = -angle end
    waves[i] = { kind = "plane_wave", angle = angle, amplitude = amplitude }
  end
  return waves
end

---@param scene onda.SceneState
---@param options table checked solving.options
---@return onda.system
function system.new(scene, options)
  local started = core.seconds()
  local posed = scattering.pose(scene, options, true)
  local solution <close> = scattering.solve(posed, probe(scene), started)
  local handle = solving.Solution:state(solution).handle
  local center, order
  if not scene.period then center, order = core.solution_band(handle, scene.handle, 0.01 * posed.settings.tolerance) end
  return System:new {
    posed = posed, center = center, order = order, stats = solution.stats, error_estimate = solution.error_estimate,
    ranks = core.rank_count(),
  }
end

---@param self onda.system
---@return table state
local function usable(self)
  local state = System:state(self)
  if state.ranks == core.rank_count() then return state end
  errors.raise "on several ranks, a system made outside a sweep cannot be used in its 'run', nor the reverse"
end

local EXAMPLE = scattering.EXAMPLE .. "local system = scene:factorize()\n"

System:method {
  name = "solve",
  doc = "The solution for a source. If the source needs a finer mesh, the system refines itself and stays so.",
  args = { { "source", system.SOURCES, doc = "One source, or a list that is summed." } },
  returns = "solution",
  example = EXAMPLE .. "print(system:solve(onda.source.line { position = { -1.8, 0 } }))",
  run = function(self, source)
    local state = usable(self)
    local _ <close> = solving.lock(state, "system")
    core.make_room()
    return scattering.solve(state.posed, description.sources(source), core.seconds())
  end,
}

---@param self onda.system
---@param incident number[]
---@param observed number[]
---@param is_paired boolean
---@return number[][]
local function sweep(self, incident, observed, is_paired)
  local state = usable(self)
  local _ <close> = solving.lock(state, "system")
  local posed = state.posed
  if posed.scene.period then
    errors.raise "a scene with a 'period' has no radar cross section; solve for each angle, and read its orders"
  end
  if posed.scene.ports then errors.raise "a scene with 'ports' has no radar cross section" end
  return core.sweep_rcs(posed.handle, posed.scene.handle, state.center, state.order, incident, observed, is_paired)
end

System:method {
  name = "monostatic_rcs",
  doc = "The radar cross section back toward the radar, as a list.",
  args = { { "angles", api.list(api.number), doc = "Each points toward the radar." } },
  returns = "number[]",
  example = EXAMPLE .. "print(system:monostatic_rcs { 0, math.pi / 2 }[2])",
  run = function(self, angles)
    local incident = {}
    for i, angle in ipairs(angles) do incident[i] = angle + math.pi end
    return sweep(self, incident, angles, true)[1]
  end,
}

System:method {
  name = "bistatic_rcs",
  doc = "The radar cross section for every pair of angles, as `[i][o]`.",
  args = {
    { "incident", api.list(api.number), doc = "Where the plane waves travel to." },
    { "observed", api.list(api.number), doc = "Where they are scattered to." },
  },
  returns = "number[][]",
  example = EXAMPLE .. "print(system:bistatic_rcs({ 0 }, { 0, math.pi })[1][2])",
  run = function(self, incident, observed) return sweep(self, incident, observed, false) end,
}

return system
