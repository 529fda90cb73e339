-- Runs the example of every declaration, then calls every public function with wrong and extreme arguments.
-- A call may succeed only if its types allow it, and must otherwise raise a clear error at this file's line.
-- For a longer search: ONDA_SEED=2 ONDA_ROUNDS=500 onda run.lua arguments_test.lua
-- ONDA_TRACE=1 prints each call first, to find a crash or a slow one.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local errors = require "onda.schema.errors"
local inspect = require "onda.schema.inspect"
local test = require "harness"

local SEED, ROUNDS = tonumber(os.getenv "ONDA_SEED") or 1, tonumber(os.getenv "ONDA_ROUNDS") or 30
-- Their valid calls take up to a second, so they get fewer rounds.
local DEARER = { ["body:spectrum"] = 10, ["body:resonances"] = 3, ["waveguide:modes"] = 3, ["waveguide_mode:plot"] = 3 }
local RAW = { "attempt to", "bad argument", "stack overflow", "lua/onda/", "assertion failed", "no integer rep" }
local THROWN = {} -- an error value of the user's own, which may come back as it is
local NAN, INF, j = 0 / 0, math.huge, onda.j

local pool = {
  0, 1, -1, 2, 3, 0.5, -0.5, 1e300, -1e300, 1e-300, NAN, INF, -INF, math.maxinteger, math.mininteger,
  j, onda.complex(0), onda.complex(NAN, 1), onda.complex(1e300, -1e300), true, false,
  "", "1", "x", "$x^{", "%s\0\xff", ("long"):rep(500), io.stdout, coroutine.create(print),
  {}, { {} }, { 0, 0 }, { 0, 1 }, { 1, 0 }, { -1e308, 1e308 }, { 0, 1e-300 }, { 1, NAN }, { 1, 2, 3 }, { "a", "b" },
  { [2] = 1 }, { x = 1 }, { { 0, 0 }, { 0, 0 }, { 0, 0 } },
  function() end, function() return NAN, NAN, NAN end, function() return "x" end, function() return {} end,
  function() return 0, 0, 0 end, function() return j end, function() return INF end, function() return false end,
  function() error "mine" end, function() error(THROWN) end, coroutine.yield,
}

local valid_calls = {} -- for each declaration, the arguments that an example gave it
local objects = {} -- for each class, one that an example made

---Notes the first call of each public function, and an object of each class.
---@param event "call"|"return"
local function observe(event)
  local call = debug.getinfo(2, "fr")
  local declaration = api.declaration_of(call.func)
  if not declaration then return end
  local values = { n = call.ntransfer }
  for i = 1, values.n do
    values[i] = select(2, debug.getlocal(2, call.ftransfer + i - 1))
    local name = errors.class_name(values[i])
    if class.all[name] and not objects[name] then objects[name], pool[#pool + 1] = values[i], values[i] end
  end
  if event == "return" then return end
  valid_calls[declaration] = valid_calls[declaration] or values
end

---An example is a chunk, or an expression as it is typed in the REPL.
---@param declaration onda.Declaration
---@return string? fault
local function run_example(declaration)
  local silent, name = setmetatable({ print = function() end }, { __index = _G }), "=" .. declaration.name
  local chunk, why = load("return " .. declaration.example, name, "t", silent)
  if not chunk then chunk, why = load(declaration.example, name, "t", silent) end
  if not chunk then return why end
  debug.sethook(observe, "cr")
  local ok, fault = pcall(chunk)
  debug.sethook()
  return not ok and fault or nil
end

test.case("every declaration is documented, and its example runs", function()
  local faults = {}
  for _, declaration in ipairs(api.declarations) do
    if not declaration.doc then faults[#faults + 1] = declaration.name .. " has no doc" end
    faults[#faults + 1] = declaration.example and run_example(declaration)
  end
  for name in pairs(class.all) do
    if not objects[name] then faults[#faults + 1] = "no example makes " .. errors.a(name) end
  end
  assert(#faults == 0, table.concat(faults, "\n"))
end)

---@param list any[]
---@return any
local function pick(list)
  return list[math.random(#list)]
end

---A random value that the type accepts, if the pool allows.
---@param expected onda.Type
---@return any
local function sample(expected)
  if expected.alternatives then return sample(pick(expected.alternatives)) end
  if expected.choices then return pick(expected.choices) end
  local item = expected.item or expected.list and expected.list[2]
  if item or expected.entries then
    local value = {}
    for _, entry in ipairs(expected.entries or {}) do
      if entry.required or math.random(4) == 1 then value[entry.position or entry[1]] = sample(entry[2]) end
    end
    for _ = 1, item and math.random(0, 3) or 0 do value[#value + 1] = sample(item) end
    return value
  end
  local accepted = {}
  for _, value in ipairs(pool) do
    if expected.check(value) ~= nil then accepted[#accepted + 1] = value end
  end
  return pick(#accepted > 0 and accepted or pool)
end

---A copy of the value with one part replaced, added or removed.
---@param expected onda.Type
---@param value any
---@return any
local function mutate(expected, value)
  local slots = {}
  if type(value) == "table" and math.random(8) > 1 then
    for _, entry in ipairs(expected.entries or {}) do slots[#slots + 1] = { entry.position or entry[1], entry[2] } end
    local item = expected.item or expected.list and expected.list[2]
    if item then slots[#slots + 1] = { math.random(#value + 1), item } end
  end
  if #slots == 0 then
    local choice = math.random(8)
    if choice == 1 then return nil end
    if choice <= 3 then return pick(pool) end
    return sample(expected)
  end
  local copy, key, inner = {}, table.unpack(pick(slots))
  for name, part in pairs(value) do copy[name] = part end
  copy[key] = mutate(inner, value[key])
  return copy
end

---@param declaration onda.Declaration
---@return table arguments with their number in `n`
---@return boolean wrong whether the declared types refuse them
local function spoiled_call(declaration)
  local types, first = {}, declaration.class and 1 or 0
  for i, argument in ipairs(declaration.args or {}) do types[i] = argument[2] end
  types[#types + 1] = declaration.options and api.record(declaration.options)
  local valid = valid_calls[declaration]
  local arguments = { objects[declaration.class], n = first + #types }
  for i = 1, arguments.n do
    if valid then arguments[i] = valid[i] elseif i > first then arguments[i] = sample(types[i - first]) end
  end
  if #types == 0 or math.random(20) == 1 then
    arguments.n = arguments.n + 1
    arguments[arguments.n] = pick(pool)
    return arguments, true
  end
  local i = math.random(#types)
  local value = mutate(types[i], arguments[first + i] or declaration.options and i == #types and {})
  arguments[first + i] = value
  -- The functions of numbers alone follow IEEE arithmetic, and pass an infinity or NaN on.
  local follows_ieee = not declaration.run and require("onda.core").complex_parts(value)
  return arguments, value ~= nil and types[i].check(value) == nil and not follows_ieee
end

---@param declaration onda.Declaration
---@param arguments table
---@param wrong boolean
---@return string? fault
local function try(declaration, arguments, wrong)
  local is_call = declaration.name == declaration.class
  local ok, result = pcall(is_call and class.all[declaration.class].metatable.__call or declaration.value,
    table.unpack(arguments, 1, arguments.n))
  if ok then
    local printable, why = pcall(tostring, result)
    return wrong and "accepted" or not printable and why or nil
  end
  local message = tostring(result)
  if result == THROWN or message:find "attempt to yield" then return nil end -- the pool's own error
  if not message:find "^[^:]*arguments_test%.lua:%d+: " then return message end
  for _, words in ipairs(RAW) do
    if message:find(words, 1, true) then return message end
  end
end

test.case("wrong arguments get a clear error", function()
  assert(next(valid_calls), "the examples must run first")
  local faults, trace = {}, os.getenv "ONDA_TRACE"
  for index, declaration in ipairs(api.declarations) do
    math.randomseed(SEED, index)
    for _ = 1, type(declaration.value) == "function" and ROUNDS // (DEARER[declaration.name] or 1) or 0 do
      local arguments, wrong = spoiled_call(declaration)
      local call = declaration.name .. " " .. inspect(arguments, math.maxinteger):gsub(("long"):rep(500), "long...")
      if trace then io.stderr:write(("%.2f %s\n"):format(os.clock(), call)) end
      local fault = try(declaration, arguments, wrong)
      faults[#faults + 1] = fault and ("%s: %s"):format(call, fault)
    end
  end
  assert(#faults == 0, table.concat(faults, "\n"))
end)
