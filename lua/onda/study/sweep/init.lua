-- onda.sweep: one function for many values, in parallel, with a file that lets it resume.
local Journal = require "onda.study.sweep.journal"
local api = require "onda.schema.api"
local columns = require "onda.study.columns"
local crew = require "onda.study.sweep.crew"
local errors = require "onda.schema.errors"
local identity = require "onda.study.sweep.identity"
local task = require "onda.study.task"

local KEPT = "\n%d of %d results are kept in '%s', and a rerun does the rest"

---@class onda.Sweep
---@field values any[]
---@field run function
---@field journal? onda.Journal
---@field seed integer of math.random, to which each value adds its index

---A report is a line of CSV: the value's index, and then "done" with each column's name and cell, or "failed" with
---the message.
---@param index integer
---@param message any
---@return string
local function failure(index, message)
  return columns.line { tostring(index), "failed", columns.cell(tostring(message)) }:sub(1, -2)
end

local function refuse_exit() errors.raise "sweep: 'run' must not call os.exit; raise an error instead" end

---@param sweep onda.Sweep
---@param index integer
---@return string report, boolean ends # a file lets the other values go on after a failure, unless it is at fault
local function perform(sweep, index)
  local names, cells, exit = {}, {}, os.exit
  if sweep.journal then columns.spread(sweep.values[index], "value", names, cells) end
  math.randomseed(sweep.seed, index)
  os.exit = refuse_exit -- luacheck: ignore 122
  local ok, why = pcall(function() columns.spread(sweep.run(sweep.values[index]), "result", names, cells) end)
  os.exit = exit -- luacheck: ignore 122
  local goes_on = sweep.journal ~= nil and not ok
  if ok and sweep.journal then ok, why = pcall(sweep.journal.append, sweep.journal, index, names, cells) end
  if not ok then
    task.pass_on_interrupt(why)
    return failure(index, why), not goes_on
  end
  local report = { tostring(index), "done" }
  for i, name in ipairs(names) do report[2 * i + 1], report[2 * i + 2] = name, cells[i] end
  return columns.line(report):sub(1, -2), false
end

---@param reports string[]
---@param known table<integer, { result: any }> gets those that are done
---@return table<integer, string> # the messages of those that failed
local function read_reports(reports, known)
  local failures = {}
  for _, report in ipairs(reports) do
    local parts, names, cells = columns.split(report) or {}, {}, {}
    local index = math.tointeger(tonumber(parts[1])) or 0
    for i = 1, #parts // 2 - 1 do names[i], cells[i] = parts[2 * i + 1], parts[2 * i + 2] end
    if parts[2] == "done" then
      known[index] = columns.gather(names, cells, 1)
    else
      failures[index] = columns.value(parts[3])
    end
  end
  return failures
end

---Raises the first failure, if there was any.
---@param sweep onda.Sweep
---@param known table<integer, table>
---@param failures table<integer, string>
local function check_complete(sweep, known, failures)
  local first, failed, done = nil, 0, 0
  for index = 1, #sweep.values do
    if failures[index] then first, failed = first or index, failed + 1 end
    if known[index] then done = done + 1 end
  end
  if done == #sweep.values then return end
  if not first then errors.raise "sweep: its workers ended before all values were done" end
  local others = failed > 1 and (" (and %d more)"):format(failed - 1) or ""
  local kept = sweep.journal and done > 0 and KEPT:format(done, #sweep.values, sweep.journal.path) or ""
  errors.raise("sweep: value %d, %s, failed%s: %s%s", first, errors.describe(sweep.values[first]), others,
    failures[first], kept)
end

---@param sweep onda.Sweep gets its journal
---@param path string
---@return table<integer, { result: any }> # what the file holds
local function resume(sweep, path)
  local journal = Journal.new(path, sweep.values, crew.on_first(function() return identity(sweep.run) end))
  local known = journal:recall(crew.on_first(function() return journal:claim() end))
  if journal.old_columns then
    errors.warn("sweep: 'run', or a variable that it uses, has changed since '%s' was begun. The results in it are \z
      used as they are; remove it to compute them again", path)
  end
  sweep.journal = journal
  return known
end

return api.define {
  name = "sweep",
  doc = "Calls a function for each value, on all cores or all ranks, and returns the results in order. Each call may \z
    run in a process of its own, so only what it returns, prints or saves is seen afterwards.",
  options = {
    { "values", api.list(api.any), required = true, doc = "With a `file`, of the kinds that results are." },
    {
      "run", api.callback "value", required = true,
      doc = "Returns a number, a complex, a string, a boolean, a table of them, or nothing.",
    },
    { "file", api.path, doc = "A CSV file that gets each result as it comes. A rerun does only what is missing." },
    {
      "workers", api.integer(1, 1024),
      doc = "The most processes; by default one for each thread. Fewer take less memory. Under MPI each rank is one.",
    },
  },
  returns = "table",
  example = "print(onda.sweep { values = { 1, 4, 9 }, run = onda.math.sqrt }[3])",
  run = function(options)
    local sweep = { values = options.values, run = options.run, seed = math.random(0) }
    local known, missing = options.file and resume(sweep, options.file) or {}, {}
    for index = 1, #sweep.values do missing[#missing + 1] = not known[index] and index or nil end
    local reports = crew.share({
      count = #missing,
      perform = function(job) return perform(sweep, missing[job]) end,
      lost = function(job, ending) return failure(missing[job], "its worker " .. ending), not sweep.journal end,
      describe = function(done)
        done = done + #sweep.values - #missing
        return ("sweep, %d of %d done"):format(done, #sweep.values), done / #sweep.values
      end,
    }, options.workers)
    math.randomseed(sweep.seed, 0) -- the same afterwards, whichever values this process ran
    check_complete(sweep, known, read_reports(reports, known))
    local results = {}
    for index = 1, #sweep.values do results[index] = known[index].result end
    return results
  end,
}
