-- Chunks that see each other's top-level locals, as if they were parts of one file.
--
-- A chunk is compiled inside a function that declares the earlier locals, and those upvalues are joined to the
-- variables themselves. A call added at its end hands over a closure for each local of its own.
local command = require "onda.cli.command"
local host = require "onda.host"
local task = require "onda.study.task"

---@class onda.Session
---@field variables table<string, function> for each local, a closure whose first upvalue it is
---@field chunks table<function, boolean> those compiled here
local Session = {}
Session.__index = Session

local KEEP = "__onda_keep"

---@return onda.Session
function Session.new()
  return setmetatable({ variables = {}, chunks = setmetatable({}, { __mode = "k" }) }, Session)
end

---@param value any
---@return function # a closure over a new variable
local function new_variable(value)
  return function() return value end
end

---The value of a local, or else of a global.
---@param name string
---@return any
function Session:get(name)
  if self.variables[name] then return self.variables[name]() end
  return rawget(_G, name)
end

---@param closures table<string, function> `function() return name end` for each name that may be a local
function Session:keep(closures)
  for name, closure in pairs(closures) do
    local upvalue = debug.getupvalue(closure, 1)
    if upvalue == name then
      self.variables[name] = closure
    elseif not upvalue then -- a <const> that the compiler has folded
      self.variables[name] = new_variable(closure())
    end
  end
end

---@param source string
---@return string # a statement that hands over its locals. Other words that follow `local` do no harm.
local function keep_statement(source)
  local entries, seen = {}, { _ = true, _ENV = true }
  for names in source:gmatch "%f[%w_]local%f[%s]([%w_%s,<>]+)" do
    for name in names:gmatch "%f[%w_][%a_][%w_]*" do
      if not seen[name] and load("local " .. name) then
        entries[#entries + 1] = ("%s = function() return %s end"):format(name, name)
      end
      seen[name] = true
    end
  end
  return (";%s { %s };"):format(KEEP, table.concat(entries, ", "))
end

---@param source string a valid chunk
---@return string # with the handing over at its end, or before its last statement if that is a `return`
local function with_keep(source)
  local keep = keep_statement(source)
  if load(source .. "\n;do end") then return source .. "\n" .. keep end
  local starts = {}
  for start in source:gmatch "()%f[%w_]return%f[^%w_]" do table.insert(starts, 1, start) end
  for _, start in ipairs(starts) do
    local before = source:sub(1, start - 1)
    if load(before .. "\n;do end") then return before .. keep .. source:sub(start) end
  end
  return source
end

---As `load`.
---@param source string
---@param chunk_name string
---@return function? chunk, string? message
function Session:compile(source, chunk_name)
  local valid, why = load(source, chunk_name, "t")
  if not valid then return nil, why end
  local outer = { [KEEP] = new_variable(function(closures) self:keep(closures) end) }
  local names = { KEEP }
  for name in source:gmatch "[%a_][%w_]*" do
    if self.variables[name] and not outer[name] then outer[name], names[#names + 1] = self.variables[name], name end
  end
  local wrapper = "local %s; return function(...) %s\nend"
  local make, unfit = load(wrapper:format(table.concat(names, ", "), with_keep(source)), chunk_name, "t")
  if not make then return nil, unfit end
  local chunk = make()
  for i = 1, debug.getinfo(chunk, "u").nups do
    local variable = outer[debug.getupvalue(chunk, i)]
    if variable then debug.upvaluejoin(chunk, i, variable, 1) end
  end
  self.chunks[chunk] = true
  return chunk
end

---After an error, copies the locals that the failing chunk had declared so far.
function Session:rescue_locals()
  for level = 2, 200 do
    local frame = debug.getinfo(level, "f")
    if not frame then return end
    if self.chunks[frame.func] then
      for i = 1, math.maxinteger do
        local name, value = debug.getlocal(level, i)
        if not name then return end
        if name:find "^[%a_]" and name ~= "_" then self.variables[name] = new_variable(value) end
      end
    end
  end
end

---Calls f(...), and reports its error if there is one.
---@param f function
---@param ... any
function Session:run(f, ...)
  local ok, message, interrupted = host.run_command(function(raised)
    self:rescue_locals()
    return command.explain(raised)
  end, f, ...)
  io.stdout:flush()
  if interrupted then collectgarbage() end -- returns what the stopped job held
  if not ok then io.stderr:write(interrupted and "interrupted" or tostring(message), "\n") end
  if interrupted and task.kept then io.stderr:write(task.kept, "\n") end
  task.kept = nil
end

return Session
