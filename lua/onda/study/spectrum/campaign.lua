-- The solves of a spectrum: makes them as its survey asks, checks that they are accurate enough, and keeps them.
-- A survey is a function of its samples alone, so one that was stopped resumes by starting again from the records.
local Survey = require "onda.study.spectrum.survey"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local task = require "onda.study.task"

---@class onda.Observation
---@field leaves onda.Leaf[] what was measured
---@field probes onda.complex[]
---@field estimate number of the solver
---@field mesh? onda.mesh from which solves at nearby wavelengths may start

---@alias onda.Observer fun(k: number, tolerance: number, mesh: onda.mesh?): onda.Observation

---@class onda.Record: onda.Observation
---@field k number
---@field tolerance number that it was solved to
---@field start? onda.mesh that it started from
---@field warnings { format: string, text: string }[]

---@class onda.Measurand an entry of what is measured
---@field name string
---@field path (string|number)[]
---@field place integer in a row
---@field is_complex? boolean

---@class onda.Campaign
---@field landmarks onda.Landmarks
---@field tolerance number
---@field probe_count integer
---@field is_network boolean whether it measures the S-matrix
---@field max_solves integer
---@field observe? onda.Observer nil to use only the records
---@field records table<string, onda.Record>
---@field meshes table<integer, onda.mesh> for each band of wavenumbers
---@field solves integer

---@class onda.Outcome
---@field survey onda.Survey
---@field columns onda.Measurand[]|table<string, onda.Measurand> also by name
---@field records onda.Record[] that it was made from
---@field noise number the error of the solves in what is measured, relative as the tolerance is
---@field is_complete? boolean
local campaign = {}

local FIRST_TIGHTNESS, LOOSEST, TIGHTEST = 100, 1e-5, 1e-11 -- of a solve: its ratio to the spectrum, and bounds
local CHECK_TIGHTNESS, FIRST_CHECK = 30, 5
local MOST_TIGHTENINGS = 2
local BAND = 1.3 -- the ratio of wavenumbers over which one mesh serves
local KEPT = "the spectrum's %d solves are kept: the same call resumes, and onda.partial_spectrum() shows them"

---@param self onda.Campaign
---@param k number
---@param tolerance number
---@param mesh? onda.mesh
---@return onda.Record
local function solve(self, k, tolerance, mesh)
  local warnings = {}
  local _ <close> = errors.hold_warnings(function(format, ...)
    table.insert(warnings, { format = format, text = format:format(...) })
  end)
  local ok, record = pcall(self.observe, k, tolerance, mesh)
  if not ok then
    task.pass_on_interrupt(record)
    if mesh and tostring(record):find "mesh" then return solve(self, k, tolerance) end
    local message = ("%s (at the wavelength %.9g)"):format(tostring(record), 2 * math.pi / k)
    if message:find "^[^\n]-:%d+: " then error(message, 0) end
    errors.raise("scene:spectrum: %s", message)
  end
  ---@cast record onda.Record
  record.k, record.tolerance, record.start, record.warnings, self.solves = k, tolerance, mesh, warnings, self.solves + 1
  return record
end

---@param self onda.Campaign
---@param k number
---@param tolerance number
---@return onda.Record? # nil if it needs a solve, and may make no more
local function record_at(self, k, tolerance)
  local key = ("%a %a"):format(k, tolerance)
  if not self.records[key] and self.observe and self.solves < self.max_solves then
    local band = math.floor(math.log(self.landmarks.last / k, BAND))
    local record = solve(self, k, tolerance, self.meshes[band])
    self.records[key], self.meshes[band], record.mesh = record, record.mesh, nil
    task.kept = KEPT:format(self.solves)
  end
  return self.records[key]
end

---@param record onda.Record
---@param columns table gets any that are new
---@return (number|onda.complex)[]
local function row_of(record, columns)
  local row = { table.unpack(record.probes) }
  for _, leaf in ipairs(record.leaves) do
    local column = columns[leaf.name] or { name = leaf.name, path = leaf.path, place = #record.probes + #columns + 1 }
    columns[leaf.name], columns[column.place - #record.probes] = column, column
    row[column.place], column.is_complex = leaf.value, column.is_complex or type(leaf.value) ~= "number"
  end
  return row
end

---Solves for a sample again, more accurately. What is measured may be far smaller than the field, and so less accurate.
---@param self onda.Campaign
---@param outcome onda.Outcome
---@param sample onda.Sample
---@return number # the change, over what is allowed
local function check(self, outcome, sample)
  -- A solve is often better than it was asked to be. The shift of k has it round differently.
  local tolerance = math.max(1e-13, math.min(sample.record.tolerance / CHECK_TIGHTNESS, sample.record.estimate / 3))
  local k = sample.k * (sample.k < self.landmarks.last and 1 + 1e-15 or 1 - 1e-15)
  local finer = not sample.is_checked and record_at(self, k, tolerance)
  sample.is_checked = true
  if not finer then return 0 end
  local row = {}
  for _, leaf in ipairs(finer.leaves) do
    if outcome.columns[leaf.name] then row[outcome.columns[leaf.name].place] = leaf.value end
  end
  local change = outcome.survey:difference(sample.row, row)
  outcome.noise = math.max(outcome.noise, change * outcome.survey.allowance.tolerance)
  return change
end

---@param survey onda.Survey
---@return number? # the next wavenumber: the first rank's, since unlike processors may round differently
local function next_k(survey)
  local k = survey:next()
  if core.rank_count() == 1 then return k end
  return tonumber(core.ranks_gather(k and ("%a"):format(k) or "")[1])
end

---One survey, with solves of one tolerance.
---@param self onda.Campaign
---@param tolerance number
---@param may_tighten boolean
---@return onda.Outcome outcome, number? excess # of the solves' error over what is allowed, if that stopped it
local function attempt(self, tolerance, may_tighten)
  local survey = Survey.new(self.landmarks, self.tolerance, self.probe_count, self.is_network)
  local progress <close> = task.begin()
  local outcome = { survey = survey, columns = {}, records = {}, noise = 0 }
  while true do
    local k = next_k(survey)
    local suspect = survey.stalled or (not k or #survey.samples == FIRST_CHECK) and survey:loudest()
    local change = suspect and check(self, outcome, suspect) or 0
    survey.stalled = nil
    if suspect and change > (k and 0.1 or 0.4) then
      if may_tighten and suspect.record.estimate <= tolerance then return outcome, change end
      if k then survey:allow(survey.allowance.tolerance * 10 * change) end
    end
    outcome.is_complete = not k
    local estimate = survey:error()
    local standing = estimate < 1 and (", error %.0e"):format(estimate) or ""
    progress:show(("spectrum, %d solves%s"):format(self.solves, standing), -1)
    local record = k and record_at(self, k, tolerance)
    if not record then return outcome end
    table.insert(outcome.records, record)
    local row = row_of(record, outcome.columns)
    survey:add({ k = record.k, row = row, record = record }, self.probe_count + #outcome.columns)
  end
end

---@param self onda.Campaign
---@return onda.Outcome
function campaign.run(self)
  local tolerance, outcome = math.max(TIGHTEST, math.min(self.tolerance / FIRST_TIGHTNESS, LOOSEST)), nil
  for tightenings = 0, MOST_TIGHTENINGS do
    local newer, excess = attempt(self, tolerance, tightenings < MOST_TIGHTENINGS and tolerance > TIGHTEST)
    local is_further = newer.is_complete or not outcome or #newer.records > #outcome.records
    if not excess then return is_further and newer or outcome end
    outcome, tolerance = newer, math.max(TIGHTEST, tolerance / (100 * excess))
    outcome.is_complete = false
  end
  return outcome
end

---@param a (number|onda.complex)[]
---@param b (number|onda.complex)[]
---@return boolean
local function agree(a, b)
  local difference, size = 0, 0
  for i = 1, math.min(#a, #b) do
    difference, size = math.max(difference, core.math_abs(a[i] - b[i])), math.max(size, core.math_abs(a[i]))
  end
  return #a == #b and difference <= 1e-10 * size
end

---@param self onda.Campaign
---@param record onda.Record
---@return boolean # whether this campaign gives the same
local function reproduces(self, record)
  local ok, again = pcall(solve, self, record.k, record.tolerance, record.start)
  if not ok then
    task.pass_on_interrupt(again)
    return false
  end
  for i, leaf in ipairs(record.leaves) do
    local other = again.leaves[i]
    if not (other and other.name == leaf.name and agree({ leaf.value }, { other.value })) then return false end
  end
  return #again.leaves == #record.leaves and agree(record.probes, again.probes)
end

---@param self onda.Campaign
---@return string
local function signature(self)
  local marks = self.landmarks
  local words = { marks.first, marks.last, self.tolerance, self.probe_count, table.unpack(marks.branches) }
  for _, kink in ipairs(marks.kinks) do words[#words + 1] = kink.strength end
  return table.concat(words, " ")
end

---Takes over the records of a campaign that was stopped, if it was the same. A scene or a function that is typed
---again is a new value, and an old one may read variables that have changed, so the test is to solve twice again.
---@param self onda.Campaign
---@param stopped onda.Campaign
function campaign.adopt(self, stopped)
  if signature(self) ~= signature(stopped) then return end
  local records = {}
  for key, record in next, stopped.records do records[#records + 1] = { key = key, record = record } end
  if #records <= 2 then return end
  table.sort(records, function(a, b) return a.key < b.key end)
  if reproduces(self, records[#records // 3].record) and reproduces(self, records[#records].record) then
    self.records, self.meshes, self.solves = stopped.records, stopped.meshes, self.solves + stopped.solves
  end
end

return campaign
