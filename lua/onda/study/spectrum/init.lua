-- scene:spectrum, and onda.partial_spectrum for one that was stopped.
local Spectrum = require "onda.study.spectrum.result"
local api = require "onda.schema.api"
local body_spectrum = require "onda.study.spectrum.body"
local campaign = require "onda.study.spectrum.campaign"
local class = require "onda.schema.class"
local columns = require "onda.study.columns"
local errors = require "onda.schema.errors"
local landmarks = require "onda.study.spectrum.landmarks"
local task = require "onda.study.task"

local Matrix, Scene = class.named "s_matrix", class.named "scene"

local stopped ---@type onda.Campaign? the last that did not finish

---@param value any what `measure` returned
---@return onda.Leaf[]
local function leaves_of(value)
  if value == nil then errors.raise "scene:spectrum: 'measure' returned nothing" end
  local leaves = {}
  for _, leaf in ipairs(columns.leaves(value, "value")) do
    if type(leaf.value) ~= "table" and not api.complex.check(leaf.value) then
      errors.raise("scene:spectrum: 'measure' must return a finite number, a complex, or a table of them, but its %s \z
        is %s", leaf.name, errors.describe(leaf.value))
    end
    leaves[#leaves + 1] = type(leaf.value) ~= "table" and leaf or nil
  end
  return leaves
end

---@param s onda.s_matrix
---@return onda.Leaf[]
local function entries_of(s)
  local waves, leaves = {}, {}
  for port, count in ipairs(s.modes) do
    for mode = 1, count do waves[#waves + 1] = { port, mode } end
  end
  for _, to in ipairs(waves) do
    for _, from in ipairs(waves) do
      local path = { to[1], from[1], to[2], from[2] }
      local name = "s_" .. table.concat(path, "_", 1, to[2] + from[2] > 2 and 4 or 2)
      leaves[#leaves + 1] = { name = name, path = path, value = s(table.unpack(path)) }
    end
  end
  return leaves
end

---@param entries onda.complex[][][][] by to, from, to_mode and from_mode
---@param error_estimate number
---@return onda.s_matrix
local function matrix_of(entries, error_estimate)
  local modes, rows = {}, {}
  for to, row in ipairs(entries) do
    modes[to] = #row[1]
    for to_mode = 1, modes[to] do
      for _, block in ipairs(row) do table.move(block[to_mode], 1, #block[to_mode], #rows + 1, rows) end
    end
  end
  return Matrix.of(modes, rows, error_estimate)
end

---@param scene onda.scene
---@param options table of scene:spectrum
---@param last number the largest wavenumber
---@return onda.Observer
---@return integer probe_count
local function observer(scene, options, last)
  local given, measure = Scene:state(scene).options, options.measure
  local is_matrix = given.ports and given.ports[1] and not (measure and given.source)
  if not (measure or is_matrix) then
    errors.raise "scene:spectrum: 'measure' is missing: it must be a function(solution)"
  end
  if not (given.source or is_matrix) then errors.raise "scene:spectrum: the scene has no 'source'" end
  local points = options.probes or landmarks.probes(Scene:state(scene:with { k = last }))
  if is_matrix then
    return function(k, tolerance)
      local wishes = { tolerance = tolerance, solver = options.solver }
      local s, probes = Matrix.solve(Scene:state(scene:with { k = k }), wishes, points)
      local leaves = measure and leaves_of(measure(s)) or entries_of(s)
      return { leaves = leaves, probes = probes, estimate = s.error_estimate }
    end, #points
  end
  return function(k, tolerance, mesh)
    local solution = scene:with({ k = k }):solve { tolerance = tolerance, solver = options.solver, mesh = mesh }
    local seen = { probes = {}, estimate = solution.error_estimate, mesh = mesh or given.objects[1] and solution.mesh }
    for i, point in ipairs(points) do seen.probes[i] = solution.total(point[1], point[2]) end
    seen.leaves = leaves_of(measure(solution))
    return seen
  end, #points
end

---Repeats each kind of warning of its solves once. A solve may miss its own, far lower tolerance.
---@param records onda.Record[]
---@param tolerance number
local function repeat_warnings(records, tolerance)
  local kinds = {}
  for _, record in ipairs(records) do
    for _, warning in ipairs(record.warnings) do
      if record.estimate > tolerance or not warning.format:find "error is about" then
        local kind = kinds[warning.format] or { text = warning.text, k = record.k, count = 0 }
        kinds[#kinds + 1] = kind.count == 0 and kind or nil
        kinds[warning.format], kind.count = kind, kind.count + 1
      end
    end
  end
  for _, kind in ipairs(kinds) do
    errors.warn("%s (at the wavelength %.9g%s)", kind.text, 2 * math.pi / kind.k,
      kind.count > 1 and (", and %d more"):format(kind.count - 1) or "")
  end
end

---@param plan onda.Campaign|{ is_by_k: boolean }
---@return onda.SpectrumState
local function run(plan)
  local state = campaign.run(plan) --[[@as onda.SpectrumState]]
  state.first, state.last, state.is_by_k = plan.landmarks.first, plan.landmarks.last, plan.is_by_k
  state.solves, state.error_estimate = plan.solves, state.survey:error() + state.noise
  for _, record in ipairs(state.records) do state.error_estimate = math.max(state.error_estimate, record.estimate) end
  state.wrap = plan.is_network and function(entries) return matrix_of(entries, state.error_estimate) end or nil
  return state
end

---@param state onda.SpectrumState
---@param plan onda.Campaign
local function warn_of_shortfalls(state, plan)
  repeat_warnings(state.records, plan.tolerance)
  local jumps, _, worst = state.survey.jumps, state.survey:error()
  if jumps[1] then
    errors.warn("scene:spectrum: what is measured jumps at the wavelength %.9g%s, and each jump takes some 30 solves \z
      to locate. For a phase, measure the complex number, and take its :arg() afterwards", 2 * math.pi / jumps[1],
      jumps[2] and (" and %d more"):format(#jumps - 1) or "")
  end
  if not state.is_complete then
    errors.warn("scene:spectrum: after %d solves it is not yet within the tolerance %g, least of all from %.9g to \z
      %.9g; raise 'max_solves' to go on from them, or narrow the range", state.solves, plan.tolerance,
      2 * math.pi / worst.last, 2 * math.pi / worst.first)
  elseif state.error_estimate > plan.tolerance then
    errors.warn("scene:spectrum: the error is about %.1e of the largest value, above the tolerance %g: the solves are \z
      no more accurate, or what is measured is too small a part of the field", state.error_estimate, plan.tolerance)
  end
end

---@param options table of scene:spectrum
---@return number first, number last # wavenumbers
local function range_of(options)
  if (options.wavelength == nil) == (options.k == nil) then
    errors.raise("scene:spectrum: give the range as 'wavelength' or 'k'%s", options.k and ", not both" or "")
  end
  local range = options.k or { 2 * math.pi / options.wavelength[2], 2 * math.pi / options.wavelength[1] }
  if not (range[2] < 1e100 and range[1] > 1e-100 and range[2] - range[1] > 1e-8 * range[2]) then
    errors.raise "scene:spectrum: the range's ends must differ within eight digits, and lie from 1e-100 to 1e100"
  end
  return range[1] + 0.0, range[2] + 0.0
end

---@param scene onda.scene whose materials and shapes give the landmarks
---@param options table of scene:spectrum
---@param observer_up_to fun(last: number): onda.Observer, integer
---@return onda.spectrum
local function sample(scene, options, observer_up_to)
  local first, last = range_of(options)
  local observe, probe_count = observer_up_to(last)
  local plan = {
    landmarks = landmarks.of(scene, first, last), tolerance = options.tolerance, max_solves = options.max_solves,
    observe = observe, probe_count = probe_count, is_network = not options.measure, is_by_k = options.k ~= nil,
    records = {}, meshes = {}, solves = 0,
  }
  if stopped then campaign.adopt(plan, stopped) end
  stopped = plan
  local state = run(plan)
  stopped, task.kept = not state.is_complete and plan or nil, nil
  if not state.columns[1] then errors.raise "scene:spectrum: 'measure' returned no number" end
  warn_of_shortfalls(state, plan)
  return Spectrum:new(state)
end

Scene:method {
  name = "spectrum",
  doc = "What `measure` returns, as a function of the wavelength, from few solves at wavelengths that Onda picks. \z
    After Ctrl-C or an error, the same call goes on from the solves that were made.",
  options = {
    { "wavelength", api.band, doc = "The range, in vacuum." },
    { "k", api.band, doc = "The range of wavenumbers, instead." },
    {
      "measure", api.callback "solution",
      doc = "Returns a number, a complex, or a table of them. With `ports` it may be left out, for the S-matrix; and \z
        if there is no `source`, it gets the S-matrix.",
    },
    {
      "tolerance", api.range(1e-10, 0.5), default = 1e-4,
      doc = "The error wanted anywhere in the range, relative to the largest magnitude. It sets the solves' own.",
    },
    { "max_solves", api.integer(1), default = 2000, doc = "It stops there, with a warning." },
    {
      "probes", api.list(api.point),
      doc = "Points at which the field is watched for resonances too narrow to show in `measure`; by default twelve, \z
        most of them inside the objects. `{}` saves solves where there are none.",
    },
    { "solver", api.instance "solver", doc = "As for `solve`." },
  },
  returns = "spectrum",
  example = Spectrum.EXAMPLE .. "print(spectrum)",
  run = function(self, options)
    return sample(self, options, function(last) return observer(self, options, last) end)
  end,
}

body_spectrum.define(api.declaration_of(Scene.methods.spectrum) --[[@as onda.Declaration]], sample, leaves_of)

return api.define {
  name = "partial_spectrum",
  doc = "The last `scene:spectrum`, from the solves that it had made when Ctrl-C or an error stopped it; or nil.",
  returns = "spectrum?",
  example = "print(onda.partial_spectrum())",
  run = function()
    if not stopped then return nil end
    stopped.observe = nil
    local state = run(stopped)
    return state.columns[1] and Spectrum:new(state) or nil
  end,
}
