-- Shares numbered jobs among this process alone, forked copies of it, or the ranks of an MPI job.
-- A job's report is one line of text.
local core = require "onda.core"
local task = require "onda.study.task"

local crew = {}

---@class onda.Jobs
---@field count integer
---@field perform fun(job: integer): string, boolean its report, and whether the rest should be dropped
---@field lost fun(job: integer, ending: string): string, boolean the same, for one whose process died
---@field describe fun(done: integer): string, number the progress line's text and fraction

---Called with true when the ranks begin to work apart, and with false after. The onda program sets it.
---@type fun(is_apart: boolean)?
crew.on_parting = nil

---@return integer rank, table guard # the ranks work apart until it is closed
local function part()
  local rank = core.ranks_part()
  if crew.on_parting then crew.on_parting(true) end
  return rank, setmetatable({}, {
    __close = function()
      if crew.on_parting then crew.on_parting(false) end
      core.ranks_rejoin()
    end,
  })
end

---Calls a function on the first rank alone, and gives every rank its text or its error.
---@param run fun(): string
---@return string
function crew.on_first(run)
  if core.rank_count() == 1 then return run() end
  local ok, text = true, ""
  do
    local rank, _ <close> = part()
    if rank == 0 then ok, text = pcall(run) end
  end
  text = core.ranks_gather((ok and "+" or "-") .. tostring(text))[1]
  if text:sub(1, 1) == "-" then error(text:sub(2), 0) end
  return text:sub(2)
end

---Does jobs in this process until the tickets run out.
---@param jobs onda.Jobs
---@param draw fun(count: integer): integer
---@return string[] reports
local function work(jobs, draw)
  local reports, progress <close> = {}, task.begin()
  for job in function() return draw(1) + 1 end do
    if job > jobs.count then break end
    progress:show(jobs.describe(job - 1))
    local report, ends = jobs.perform(job)
    reports[#reports + 1] = report
    if ends then draw(jobs.count) end
  end
  return reports
end

---@param jobs onda.Jobs
---@return string[] reports
local function on_ranks(jobs)
  local own
  local reports = {}
  do
    local _, _ <close> = part()
    own = work(jobs, function(count) return core.crew_draw(nil, count) end)
  end
  for report in table.concat(core.ranks_gather(table.concat(own, "\n")), "\n"):gmatch "[^\n]+" do
    reports[#reports + 1] = report
  end
  return reports
end

---A copy sends the number of each job as it takes it, and then its report, after "!" if the rest are to be
---dropped and "+" if not.
---@param jobs onda.Jobs
---@param handle userdata
local function work_as_copy(jobs, handle)
  for job in function() return core.crew_draw(handle, 1) + 1 end do
    if job > jobs.count then break end
    core.crew_send(handle, job .. "\n")
    local report, ends = jobs.perform(job)
    core.crew_send(handle, (ends and "!" or "+") .. report .. "\n")
  end
end

---@param jobs onda.Jobs
---@param workers integer
---@return string[] reports
local function on_copies(jobs, workers)
  core.make_room()
  local threads = math.max(1, core.thread_count() // workers)
  local handle <close> = core.crew_fork(workers, threads, function(own) work_as_copy(jobs, own) end)
  local reports, unread, current, progress <close> = {}, {}, {}, task.begin()
  progress:show(jobs.describe(0))
  for copy, text, ending in core.crew_receive, handle do
    if not text and current[copy] then
      local report, ends = jobs.lost(current[copy], ending)
      unread[copy], text = nil, (ends and "!" or "+") .. report .. "\n"
    end
    local heard, at = (unread[copy] or "") .. (text or ""), 1
    while heard:find("\n", at, true) do
      local line = heard:match("^[^\n]*", at)
      at, current[copy] = at + #line + 1, line:find "^%d" and tonumber(line)
      if not current[copy] then reports[#reports + 1] = line:sub(2) end
      if line:sub(1, 1) == "!" then return reports end
    end
    unread[copy] = heard:sub(at)
    progress:show(jobs.describe(#reports))
  end
  return reports
end

---@param jobs onda.Jobs
---@param workers? integer the most processes; by default one for each thread
---@return string[] reports # in no order
function crew.share(jobs, workers)
  if core.rank_count() > 1 then return on_ranks(jobs) end
  workers = math.min(workers or core.thread_count(), jobs.count, 1024)
  if workers > 1 then return on_copies(jobs, workers) end
  local drawn = 0
  return work(jobs, function(count)
    drawn = drawn + count
    return drawn - count
  end)
end

return crew
