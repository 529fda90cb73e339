-- Runs the user's code, and words its errors.
local core = require "onda.core"
local host = require "onda.host"

local command = {}

local MAX_CALLERS, MAX_LEVELS = 8, 200

---The message for a raised value, followed by the lines of the scene that led to it.
---@param raised any
---@return string
function command.explain(raised)
  local message = tostring(raised)
  local lines, listed = { message }, {}
  for level = 2, MAX_LEVELS do
    local frame = debug.getinfo(level, "Sl")
    if not frame or #lines > MAX_CALLERS then break end
    local place = ("%s:%d"):format(frame.short_src, frame.currentline)
    if core.is_scene_call(level) and not (listed[place] or message:find(place .. ":", 1, true)) then
      listed[place] = true
      lines[#lines + 1] = "  from " .. place
    end
  end
  return table.concat(lines, "\n")
end

---Calls f(...), which Ctrl-C may stop.
---@param f function
---@param ... any
---@return boolean ok, string? message, boolean? interrupted
function command.run(f, ...)
  return host.run_command(command.explain, f, ...)
end

return command
