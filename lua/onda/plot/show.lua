-- plot:show(): inline where the terminal has graphics, and otherwise through a file.
local core = require "onda.core"
local errors = require "onda.schema.errors"

local DPI = 200 -- a figure one column wide is then 700 pixels
local DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

---@param bytes string
---@return string
local function base64(bytes)
  return (bytes:gsub("..?.?", function(group)
    local bits, digits = string.unpack(">I3", group .. "\0\0"), { 61, 61, 61, 61 } -- 61 is "="
    for i = 1, #group + 1 do digits[i] = DIGITS:byte((bits >> (24 - 6 * i) & 63) + 1) end
    return string.char(table.unpack(digits))
  end))
end

---Kitty's protocol: a PNG (f=100), shown at once (a=T), with no reply (q=2), in pieces of 4096 digits.
---@param png string
local function draw_kitty(png)
  local text = base64(png)
  for first = 1, #text, 4096 do
    local keys, more = first == 1 and "a=T,f=100,q=2," or "", first + 4096 <= #text and 1 or 0
    io.stdout:write(("\27_G%sm=%d;%s\27\\"):format(keys, more, text:sub(first, first + 4095)))
  end
end

---@param png string
local function draw_iterm(png)
  io.stdout:write(("\27]1337;File=inline=1;size=%d:%s\a"):format(#png, base64(png)))
end

---@param name string
---@return boolean
local function is_set(name)
  return (os.getenv(name) or "") ~= ""
end

---tmux and screen inherit the variables of the terminal around them, but do not pass its graphics on.
---@return fun(png: string)?
local function inline_protocol()
  local term, program = os.getenv "TERM" or "", os.getenv "TERM_PROGRAM"
  if not core.terminal_columns(1) or is_set "TMUX" or term:find "^screen" or term:find "^tmux" then return nil end
  if term:find "kitty" or term:find "ghostty" or is_set "KITTY_WINDOW_ID" then return draw_kitty end
  if program == "iTerm.app" or program == "WezTerm" or os.getenv "LC_TERMINAL" == "iTerm2" then return draw_iterm end
  return nil
end

---@param path string
---@return string
local function read(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:read "a"
end

---@param plot onda.plot
---@param options? table as for plot:save
return function(plot, options)
  local folder, draw, settings = core.temporary_folder(), inline_protocol(), { dpi = DPI }
  local path = folder .. "/plot.png"
  for key, value in pairs(options or {}) do settings[key] = value end
  local saved, why = pcall(plot.save, plot, path, settings)
  local png = saved and draw and read(path)
  if png or not saved then
    os.remove(path)
    os.remove(folder)
  end
  if not saved then error(why, 0) end
  if draw and png then
    draw(png)
    io.stdout:write("\n"):flush()
    return
  end
  io.stdout:write("plot written to ", path, "\n"):flush()
  if (is_set "DISPLAY" or is_set "WAYLAND_DISPLAY") and not core.launch("xdg-open", path) then
    errors.warn "could not start xdg-open to view the plot (Debian package: xdg-utils)"
  end
end
