-- The REPL's history, kept between runs. In the file, an entry's later lines start with a tab.
local host = require "onda.host"

local history = {}

local KEPT = 2000
local path = os.getenv "ONDA_HISTORY" or os.getenv "HOME" and os.getenv "HOME" .. "/.onda_history" or ""
local latest

---A history that cannot be written is no reason to stop.
---@param mode "a"|"w"
---@param entries string[]
local function write(mode, entries)
  local file <close> = io.open(path, mode)
  if not file then return end
  for _, entry in ipairs(entries) do file:write(entry:gsub("\n", "\n\t"), "\n") end
end

---@return string[] entries
local function read()
  local entries = {}
  local file <close> = io.open(path)
  for line in (file and file:read "a" or ""):gmatch "([^\n]*)\n" do
    if line:find "^\t" and entries[1] then
      entries[#entries] = entries[#entries] .. "\n" .. line:sub(2)
    else
      entries[#entries + 1] = line
    end
  end
  return entries
end

function history.load()
  local entries = read()
  if #entries > 2 * KEPT then
    entries = table.move(entries, #entries - KEPT + 1, #entries, 1, {})
    write("w", entries)
  end
  for _, entry in ipairs(entries) do host.remember(entry) end
  latest = entries[#entries]
end

---Writes at once, so that sessions side by side lose nothing.
---@param entry string
function history.add(entry)
  entry = entry:match "^%s*(.*%S)"
  if not entry or entry == latest then return end
  latest = entry
  host.remember(entry)
  write("a", { entry })
end

return history
