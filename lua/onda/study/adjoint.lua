-- An objective's value and gradient: one solve and one adjoint solve for each scene. The engine then gives the
-- objective's change in any nearby scene, so each parameter costs only the building of two of those.
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local objects = require "onda.wave.objects"
local record = require "onda.study.tape"
local scattering = require "onda.study.scattering"
local solving = require "onda.study.solving"
local task = require "onda.study.task"

local Field, Material = class.named "field", class.named "material"
local Scene, Shape = class.named "scene", class.named "shape"

local adjoint = {}

-- A parameter's step is to change the scene by about this part of itself, within the factor.
local STEP_SIZE, STEP_LATITUDE = 2e-5, 10
local MOST_STEPS = 6

---@param ... string
---@return table<string, boolean>
local function set_of(...)
  local set = {}
  for _, name in ipairs { ... } do set[name] = true end
  return set
end

-- What the engine has derivatives of. Anything else is refused.
local KNOWN_OPTIONS =
  set_of("wavelength", "k", "polarization", "objects", "background", "source", "domain", "pml", "period", "ports")
local KNOWN_PROPERTIES = set_of("eps", "mu", "gain", "is_conductor", "dispersion")
local KNOWN_ENTRIES = set_of("xx", "xy", "yy", "zz")
local KNOWN_SOURCES = set_of("plane_wave", "line", "dipole", "beam", "field", "mode")

---@param given table
---@param known table<string, boolean>
---@param owner string
local function check_keys(given, known, owner)
  for key, value in pairs(given) do
    if value and not known[key] then errors.raise("gradient: %s has '%s', which has no derivative", owner, key) end
  end
end

---@param material onda.material
---@param owner string
local function check_material(material, owner)
  local state = Material:state(material)
  if state.is_strip or state.is_gyrotropic then
    errors.raise("gradient: %s is %s, which has no derivative", owner, state.is_strip and "on a path" or "gyrotropic")
  end
  check_keys(state, KNOWN_PROPERTIES, owner)
  for _, tensor in pairs { state.eps, state.mu } do
    if type(tensor) == "table" then
      local entries = {}
      for key, entry in pairs(tensor) do entries[key] = key ~= "yx" or entry ~= tensor.xy end
      check_keys(entries, KNOWN_ENTRIES, owner)
    end
  end
end

---@param scene onda.scene
---@return onda.SceneState
local function state_of(scene)
  local pixels = objects.by_pixel(Scene:state(scene).options.objects)
  local state = Scene:state(pixels and scene:with { objects = pixels } or scene)
  local options = state.options
  check_keys(options, KNOWN_OPTIONS, "the scene")
  if not state.sources then errors.raise "gradient: the scene has no 'source'" end
  for _, source in ipairs(state.sources) do
    if not KNOWN_SOURCES[source.kind] then errors.raise("gradient: a '%s' source has no derivative", source.kind) end
  end
  local background = options.background
  local is_stack = errors.class_name(background) == "stack"
  for _, medium in ipairs(is_stack and class.named("stack"):state(background).materials or { background }) do
    check_material(medium, "the background")
  end
  for i, object in ipairs(options.objects) do
    check_material(object.material, ("the material of object %d"):format(i))
    if not Shape:is(object.shape) or Shape:state(object.shape).kind == "path" then
      errors.raise("gradient: object %d is a path, which has no derivative", i)
    end
  end
  return state
end

---@param built any what the user's function returned
---@return onda.SceneState[] scenes, boolean is_list
local function scenes_of(built)
  local is_list, scenes = type(built) == "table", {}
  for i, scene in ipairs(is_list and built or { built }) do
    scenes[i] = Scene:is(scene) and state_of(scene) or nil
    if not scenes[i] then break end
  end
  if #scenes == 0 or is_list and #scenes ~= #built then
    errors.raise("gradient: 'scene' must return a scene or a list of scenes, got %s", errors.describe(built))
  end
  return scenes, is_list
end

---What a gradient is wanted of.
---@class onda.Goal
---@field scene fun(p: number[]): any
---@field objective function
---@field tolerance? number
---@field lower? number[]
---@field upper? number[]
---@field steps table<integer, number> each parameter's last step that suited it; it is filled in

---The objective, linearised at some parameters.
---@class onda.Linearisation
---@field goal onda.Goal
---@field parameters number[]
---@field value number
---@field tape onda.Tape
---@field gradients table<integer, userdata> the engine's, for each scene that the objective depends on
---@field pins table<integer, number[][]> for each scene, where its boundaries move roughly
---@field count integer of scenes
---@field length number the shortest wavelength
---@field held any[] what is to be closed, last first
local Linearisation = {}
Linearisation.__index = Linearisation

function Linearisation:__close()
  for i = #self.held, 1, -1 do self.held[i]:close() end
end

function Linearisation:solve()
  local goal, parameters = self.goal, self.parameters
  local scenes, is_list = scenes_of(goal.scene(table.move(parameters, 1, #parameters, 1, {})))
  local posed, solutions = {}, {}
  for i, scene in ipairs(scenes) do
    local started = core.seconds()
    posed[i] = core.scene_pinned(scene.handle, self.pins[i] or {}, function()
      return scattering.pose(scene, { tolerance = goal.tolerance }, true)
    end)
    table.insert(self.held, posed[i].handle)
    core.gradient_prepare(posed[i].handle, scene.handle)
    solutions[i] = scattering.solve(posed[i], scene.sources, started)
    table.insert(self.held, solutions[i])
    self.length = math.min(self.length, scene.wavelength)
  end
  self.count = #scenes
  self.tape, self.value = record(goal.objective, solutions, is_list, parameters)
  for i, readings in ipairs(self.tape:weights(#scenes, parameters)) do
    if #readings > 0 then
      local state, total = solving.Solution:state(solutions[i]), solutions[i].total
      table.insert(self.held, total)
      local gradient, field =
        core.gradient_new(posed[i].handle, state.scene, state.wave, state.handle, Field:state(total).handle, readings)
      table.insert(self.held, field)
      table.insert(self.held, gradient)
      self.gradients[i] = gradient
    end
  end
end

---@param scene integer
---@param rough number[] x, y and a radius, for each place
function Linearisation:add_pins(scene, rough)
  for i = 1, #rough, 3 do
    local pins, is_new = self.pins[scene] or {}, true
    for _, pin in ipairs(pins) do
      is_new = is_new and math.abs(pin[1] - rough[i]) + math.abs(pin[2] - rough[i + 1]) > rough[i + 2]
    end
    if is_new then table.insert(pins, { rough[i], rough[i + 1] }) end
    self.pins[scene] = pins
  end
end

---The objective's change when one parameter moves.
---@class onda.Change
---@field value? number nil if there is none
---@field size number of the scenes' change, relative
---@field reason? string why there is none
---@field is_invalid? boolean the scene cannot be built there

---@param index integer
---@param shift number
---@return onda.Change
function Linearisation:change(index, shift)
  local goal, p = self.goal, table.move(self.parameters, 1, #self.parameters, 1, {})
  p[index] = p[index] + shift
  if goal.lower and p[index] < goal.lower[index] or goal.upper and p[index] > goal.upper[index] then
    return { size = 0, is_invalid = true, reason = "its bounds leave no room" }
  end
  local ok, built = pcall(goal.scene, table.move(p, 1, #p, 1, {}))
  if not ok then
    task.pass_on_interrupt(built)
    return { size = 0, is_invalid = true, reason = "the scene cannot be built on either side: " .. tostring(built) }
  end
  local scenes, sum, largest = scenes_of(built), 0, 0
  if #scenes ~= self.count then return { size = 0, reason = "the number of scenes changes" } end
  for i = 1, self.count do
    if self.gradients[i] then
      local scene = scenes[i]
      local change, size, detail =
        core.gradient_change(self.gradients[i], scene.handle, core.incident_new(scene.handle, scene.sources))
      if not change and not detail then errors.raise("gradient: parameter %d has no derivative: %s", index, size) end
      if not change then return { size = 0, reason = size } end
      self:add_pins(i, detail)
      sum, largest = sum + change, math.max(largest, size)
    end
  end
  sum = sum + (self.tape:replay(p) - self.value)
  if sum - sum ~= 0 then return { size = 0, is_invalid = true, reason = "the objective is not finite nearby" } end
  return { value = sum, size = largest }
end

---By central differences, or by one-sided ones of the same order where one side is no valid scene.
---@param index integer
---@param step number
---@return number? slope, number|string size_or_reason, number? bend the second difference over the first
function Linearisation:difference(index, step)
  local nominal = self.parameters[index]
  step = (nominal + step) - nominal
  local ahead, behind = self:change(index, step), self:change(index, -step)
  if ahead.value and behind.value then
    local rise = ahead.value - behind.value
    return rise / (2 * step), math.max(ahead.size, behind.size), math.abs((ahead.value + behind.value) / rise)
  end
  local near, other, way = ahead, behind, 1
  if not ahead.value and (behind.value or ahead.is_invalid) then near, other, way = behind, ahead, -1 end
  if not near.value then return nil, near.reason end
  if not other.is_invalid then return nil, other.reason end
  local far = self:change(index, 2 * way * step)
  if not far.value then return nil, far.reason end
  return way * (4 * near.value - far.value) / (2 * step), near.size, math.abs(far.value / (2 * near.value) - 1)
end

---The parameter's unit is unknown, so the step is found from what it does to the scene.
---@param index integer
---@return number
function Linearisation:slope(index)
  local goal, nominal = self.goal, math.abs(self.parameters[index])
  local first = goal.steps[index] or STEP_SIZE * math.max(nominal, 0.05 * math.min(1, self.length))
  local step, found, fault = math.max(first, 1e-10 * nominal), nil, nil
  for _ = 1, MOST_STEPS do
    local slope, size, bend = self:difference(index, step)
    if not slope then
      if found then break end
      step, fault = step / 100, fault or size
    elseif size > STEP_SIZE * STEP_LATITUDE then
      step = step * STEP_SIZE / size
    elseif size >= STEP_SIZE / STEP_LATITUDE then
      goal.steps[index] = step
      -- A sharp resonance of a stack may curve the change itself.
      local is_curved = bend > 3e-3 and bend < 0.3
      return is_curved and self:difference(index, step / 30) or slope
    elseif fault then
      break -- a step too short to see would hide it
    else
      found = size > 0 and slope or found or slope
      step = step * (size > 0 and STEP_SIZE / size or 1e3)
      if step > 1e-2 * math.max(nominal, 1, self.length) then break end
    end
  end
  if found then return found end
  errors.raise("gradient: parameter %d has no derivative at %.12g: %s", index, self.parameters[index],
    fault or "the scene jumps there")
end

---@param goal onda.Goal
---@param parameters number[]
---@param pins table<integer, number[][]> it is added to
---@return number value, number[] gradient
local function evaluate(goal, parameters, pins)
  local linear <close> = setmetatable(
    { goal = goal, parameters = parameters, pins = pins, gradients = {}, held = {}, length = math.huge }, Linearisation)
  linear:solve()
  local _ <close> = errors.hold_warnings(function() end) -- the nominal scene has given them
  local gradient = {}
  for i = 1, #parameters do
    gradient[i] = goal.lower and goal.lower[i] == goal.upper[i] and 0 or linear:slope(i)
  end
  return linear.value, gradient
end

---Where a parameter puts a kink into a straight or smooth boundary, that takes a second solve, on a mesh with a
---vertex there.
---@param goal onda.Goal
---@param parameters number[]
---@return number value, number[] gradient
function adjoint.evaluate(goal, parameters)
  local pins = {}
  local value, gradient = evaluate(goal, parameters, pins)
  if next(pins) == nil then return value, gradient end
  return evaluate(goal, parameters, pins)
end

---How far a parameter goes to change the scene entirely, if it has been seen to change it.
---@param goal onda.Goal
---@param index integer
---@return number?
function adjoint.scale(goal, index)
  return goal.steps[index] and goal.steps[index] / STEP_SIZE
end

return adjoint
