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

return kinds
