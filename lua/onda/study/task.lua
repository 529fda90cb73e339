-- A job of many solves: its place on the progress line, and its errors.
local core = require "onda.core"

local task = {}

---@type string? what the REPL adds to "interrupted": what the stopped task has kept
task.kept = nil

---@class onda.Task
---@field outer? onda.Task
---@field text? string
---@field fraction? number
local Task = {}
Task.__index = Task

local innermost ---@type onda.Task?

---@param self? onda.Task
---@return string text, number fraction # the outermost task's fraction
local function line_of(self)
  if not self then return "", -1 end
  local text, fraction = line_of(self.outer)
  return text .. (text ~= "" and self.text and "; " or "") .. (self.text or ""),
    fraction >= 0 and fraction or self.fraction or -1
end

---Puts text before the engine's own on the progress line. Raises after Ctrl-C.
---@param text string
---@param fraction number from 0 to 1, or negative if it is not known
function Task:show(text, fraction)
  self.text, self.fraction = text, fraction
  core.set_task(line_of(self))
  core.notice_interrupt()
end

function Task:__close()
  innermost = self.outer
  core.set_task(line_of(innermost))
end

---@return onda.Task # for a <close> variable
function task.begin()
  innermost = setmetatable({ outer = innermost }, Task)
  return innermost
end

---Raises an error again if it is that of Ctrl-C, which no task may take for a failure of its own.
---@param raised any
function task.pass_on_interrupt(raised)
  core.notice_interrupt()
  if type(raised) == "string" and raised:find "interrupted!$" then error(raised, 0) end -- the stock interpreter's
end

return task
