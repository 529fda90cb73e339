-- The kinds of saved solution whose fields are vectors.
local class = require "onda.schema.class"
local core = require "onda.core"
local records = require "onda.study.saved.records"
local saved_scene = require "onda.study.saved.scene"
local section = require "onda.wave.section"

---@type table<string, onda.SavedKind>
local kinds = {}

---@param archive userdata
---@param state onda.SectionState
---@param estimate number
local function put_section(archive, state, estimate)
  saved_scene.put_contents(archive, state, { domain = state.domain or nil }, section.window(state), estimate)
end

---@param archive userdata
---@param owner "waveguide"|"revolution"
---@return onda.SectionState
local function get_section(archive, owner)
  local options = saved_scene.get_contents(archive, {})
  for i, object in ipairs(options.objects) do options.objects[i] = { shape = object[1], material = object[2] } end
  return section.new(owner, options)
end

---@param archive userdata
---@param layout table<string, string> the kind of each
---@param state table
local function put_measures(archive, layout, state)
  for key, kind in pairs(layout) do records.put_value(archive, key, kind, state[key]) end
end

---@param archive userdata
---@param layout table<string, string> the kind of each
---@param state table gets them
---@return table state
local function get_measures(archive, layout, state)
  for key, kind in pairs(layout) do state[key] = records.get_value(archive, key, kind) end
  return state
end

local GUIDED = {
  n_eff = "complex", error_estimate = "real", te_fraction = "real", group_index = "real", effective_area = "real",
}

kinds.waveguide_mode = {
  put = function(archive, state)
    put_section(archive, state.guide, state.error_estimate)
    put_measures(archive, GUIDED, state)
    core.archive_put_guided(archive, state.list, state.index)
  end,
  get = function(archive)
    local guide = get_section(archive, "waveguide")
    return class.named("waveguide_mode"):new(get_measures(archive, GUIDED, {
      guide = guide,
      list = core.archive_get_guided(archive, guide.handle),
      index = 1,
      is_endless = records.get_value(archive, "field/is_bound", "boolean"),
    }))
  end,
}

local LIT = { error_estimate = "real", amplitude = "complex" }
local SOURCE = { admittance = "finite", dipole = "finite" }
local STATS = { orders = "integer[]", unknowns = "integer", elements = "integer", passes = "integer", seconds = "real" }

kinds.body = {
  put = function(archive, state)
    put_section(archive, state.body, state.error_estimate)
    put_measures(archive, LIT, state)
    records.put(archive, "light", SOURCE, { admittance = state.admittance, dipole = state.dipole })
    records.put(archive, "stats", STATS, state.stats)
    core.archive_put_body(archive, state.handle)
  end,
  get = function(archive)
    local state = get_measures(archive, LIT, records.get(archive, "light", SOURCE))
    state.body, state.stats = get_section(archive, "revolution"), records.get(archive, "stats", STATS)
    if not (state.stats.orders and state.stats.unknowns and state.stats.seconds) then records.damaged "stats" end
    state.handle, state.accuracy = core.archive_get_body(archive, state.body.handle, false), state.error_estimate
    return class.named("body_solution"):new(state)
  end,
}

local RINGING = { error_estimate = "real", k = "complex", m = "integer", wavelength = "real", q = "real" }

kinds.body_resonance = {
  put = function(archive, state)
    put_section(archive, state.body, state.error_estimate)
    put_measures(archive, RINGING, state)
    core.archive_put_body(archive, state.handle)
  end,
  get = function(archive)
    local state = get_measures(archive, RINGING, { body = get_section(archive, "revolution"), amplitude = 1 })
    state.handle = core.archive_get_body(archive, state.body.handle, true)
    state.accuracy = math.sqrt(state.error_estimate)
    return class.named("body_resonance"):new(state)
  end,
}

return kinds
