-- The read-eval-print loop.
local complete = require "onda.cli.complete"
local core = require "onda.core"
local help = require "onda.schema.help"
local history = require "onda.cli.history"
local host = require "onda.host"
local inspect = require "onda.schema.inspect"

local PROMPT, CONTINUATION, CHUNK_NAME = "onda> ", "  ... ", "=repl"

---@param text string
---@param prefix string
---@return integer # how much of the text Lua reads, after the prefix, before it finds a fault
local function valid_length(text, prefix)
  local length = 0
  local _ = load(function()
    length = length + 1
    return length == 1 and prefix .. " " or text:sub(length - 1, length - 1)
  end, CHUNK_NAME, "t")
  return length
end

---Makes a chunk of what was typed: an expression, statements, or statements and then an expression.
---@param text string
---@return string? source nil if more lines are needed
local function to_source(text)
  local _, as_expression = load("return " .. text .. "\n", CHUNK_NAME, "t")
  if not as_expression then return "return " .. text end
  local _, as_statements = load(text .. "\n", CHUNK_NAME, "t")
  -- The last line of valid statements may be a call, whose results are worth printing too.
  local before, last = text:match "^(.*[\n;])([^\n;]*[^%s;][^\n]*)%s*$"
  local continues = before and not as_statements and last:find "^%s*[-~({\"'[]"
  if before and not continues and load(before) and load(before .. "return " .. last) then
    return before .. "return " .. last
  end
  if as_statements and (as_statements:find "<eof>$" or as_expression:find "<eof>$") then return nil end
  -- A slip is reported for the reading that gets further.
  if as_statements and valid_length(text, "return") > valid_length(text, "") then return "return " .. text end
  return text
end

---@param ... any
local function print_results(...)
  local results = table.pack(...)
  if results.n == 0 then return end
  if results[1] ~= nil then _G._ = results[1] end
  for i = 1, results.n do results[i] = inspect(results[i], core.terminal_columns(1) or 80) end
  io.stdout:write(table.concat(results, "\t"), "\n")
end

---?topic: the name of a function or class, or else an expression.
---@param session onda.Session
---@param topic string
local function explain(session, topic)
  if topic == "" then return help() end
  local chunk = session:compile("return " .. topic, CHUNK_NAME)
  if not chunk then
    local object, method = topic:match "^(.+):([%w_]+)$"
    chunk = object and session:compile(("return (%s).%s"):format(object, method), CHUNK_NAME)
  end
  local found, value = pcall(chunk or error)
  if found and value ~= nil then return help(value) end
  return help(topic)
end

---@param session onda.Session
---@param source string
local function evaluate(session, source)
  local chunk, why = session:compile(source, CHUNK_NAME)
  if not chunk then error(why, 0) end
  if source:find ";%s*$" then chunk() else print_results(chunk()) end
end

---Reads lines until they are complete.
---@param read_line fun(prompt: string, earlier: string): string|false|nil
---@return string? text nil at the end of the input
---@return string? source nil for ?topic
local function read_entry(read_line)
  local text = ""
  while true do
    local line = read_line(text == "" and PROMPT or CONTINUATION, text)
    if line == nil then return text ~= "" and text or nil, text end
    if line == false then return "", "" end
    text = text .. line
    if text:find "^%s*%?" then return text end
    local source = to_source(text)
    if source then return text, source end
    text = text .. "\n"
  end
end

---@param session onda.Session
return function(session)
  local on_terminal = core.terminal_columns(0)
  ---@param prompt string
  ---@param earlier string the entry's lines so far
  ---@return string|false|nil line
  local function read_line(prompt, earlier)
    if not on_terminal then return io.stdin:read "l" end
    return host.read_line(prompt, function(before, word) return complete(session, earlier .. before, word) end)
  end
  if on_terminal then
    history.load()
    io.stdout:write(("Onda %s. Type ? for help, Tab to complete, Ctrl-D to leave.\n"):format(core.version))
  end
  for text, source in read_entry, read_line do
    if on_terminal then history.add(text) end
    local word = text:match "^%s*(%a+)%s*$" or text:match "^%s*(%a+)%(%)%s*$"
    if (word == "exit" or word == "quit") and session:get(word) == nil then return end
    if word == "help" and session:get(word) == help then
      session:run(help)
    elseif source then
      session:run(evaluate, session, source)
    else
      session:run(explain, session, text:match "^%s*%?%s*(.-)%s*$")
    end
  end
end
