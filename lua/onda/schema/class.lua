-- Immutable objects with private state.
--
--   local Mesh = class.define {
--     name = "mesh",
--     doc = "Curved quadrilaterals that cover a domain.",
--     summary = function(state) return ("mesh of %d elements"):format(state.count) end,
--     close = function(state) state.handle:close() end, -- optional: gives <close> and :close()
--     fields = { { "degree", "integer", doc = "..." } }, -- state.degree, or `get = function(state)`
--   }
--   local mesh = Mesh:new { handle = ..., count = 4 }
--   Mesh:method { name = "area", doc = ..., args = ..., run = function(self, i) ... Mesh:state(self) ... end }
--   Mesh:call { doc = ..., args = ..., run = function(self, x, y) ... end } -- mesh(x, y)
--   Mesh:operator("__len", function(self) return Mesh:state(self).count end)
--
-- Methods are declared as in api.lua. Any module may add them to class.named "mesh", or read its objects'
-- state, whichever is loaded first.
local api = require "onda.schema.api"
local core = require "onda.core"
local errors = require "onda.schema.errors"

---@class onda.Class
---@field name string
---@field doc? string
---@field fields table[] { name, type, doc, get }
---@field methods table<string, function>
---@field operators table<string, boolean> the metamethods that it supports
---@field call_declaration? onda.Declaration what calling an object does
---@field metatable table
local Class = {}
Class.__index = Class

local class = {}

---@type table<string, onda.Class>
class.all = {}

local CLOSED = {} -- the state of a closed object
local getmetatable, getuservalue = debug.getmetatable, debug.getuservalue

---@param state any
---@return any # a userdata, whose type is "onda." and the name of the class
function Class:new(state)
  return core.new_object(self.metatable, state)
end

---@param value any
---@return boolean
function Class:is(value)
  return getmetatable(value) == self.metatable
end

---The private state. Raises if the value is of another class, or closed.
---@param object any
---@return any
function Class:state(object)
  if getmetatable(object) ~= self.metatable then
    errors.raise("expected %s, got %s", errors.a(self.name), errors.describe(object))
  end
  local state = getuservalue(object)
  if state == CLOSED then errors.raise("this %s has been closed", self.name) end
  return state
end

---@return string[] # the names of the fields and methods
function Class:members()
  local names = api.sorted_keys(self.methods)
  for i, field in ipairs(self.fields) do table.insert(names, i, field[1]) end
  return names
end

---Declares a method. `run` gets the object, then the checked arguments.
---@param declaration onda.Declaration
function Class:method(declaration)
  local key, metatable = declaration.name, self.metatable
  declaration.name, declaration.class = self.name .. ":" .. key, self.name
  local check, run = api.checker(declaration), api.runner(declaration)
  local method = core.entry_point(function(object, ...)
    if getmetatable(object) ~= metatable then
      errors.raise("call %s with a colon, as in %s", key, api.signature(declaration))
    end
    if key ~= "close" then self:state(object) end
    return run(object, check(...))
  end)
  self.methods[key] = api.document(method, declaration)
end

---Declares what calling an object does.
---@param declaration onda.CallDeclaration
function Class:call(declaration)
  ---@cast declaration onda.Declaration
  declaration.name, declaration.class = self.name, self.name
  local check, run = api.checker(declaration), api.runner(declaration)
  local call = core.entry_point(function(object, ...) return run(object, check(...)) end)
  self.call_declaration = declaration
  self.metatable.__call, self.metatable.refuses_calls = api.document(call, declaration), nil
end

---Sets a metamethod. Its operands are not checked, and either may be the foreign one.
---@param event string such as "__bor"
---@param run function
function Class:operator(event, run)
  self.metatable[event], self.operators[event] = core.entry_point(run), true
end

---@param owner onda.Class
---@param object userdata
---@param key any
---@return any
local function read_field(owner, object, key)
  for _, field in ipairs(owner.fields) do
    if field[1] == key then
      local state = owner:state(object)
      if field.get then return (api.printable(field.get(state))) end
      return (api.printable(state[key]))
    end
  end
  errors.raise("%s has no '%s'%s", errors.a(owner.name), tostring(key), errors.suggest(key, owner:members()))
end

local OPERATORS = {
  __add = "+", __sub = "-", __mul = "*", __div = "/", __pow = "^", __unm = "-", __mod = "%", __idiv = "//",
  __band = "&", __bor = "|", __bxor = "~", __bnot = "~", __lt = "<", __le = "<=", __len = "#", __pairs = "pairs",
}

---Makes each operator explain that it does not apply, until the class defines it.
---@param owner onda.Class
local function refuse_operators(owner)
  local metatable, subject = owner.metatable, errors.a(owner.name)
  for event, symbol in pairs(OPERATORS) do
    metatable[event] = core.entry_point(function()
      errors.raise("'%s' does not apply to %s; it has %s", symbol, subject, errors.join(owner:members(), "and"))
    end)
  end
  metatable.refuses_calls = true
  metatable.__call = core.entry_point(function() errors.raise("%s is a value, not a function to call", subject) end)
end

---@param a any
---@param b any
---@return string
local function concatenate(a, b)
  return tostring(a) .. tostring(b)
end

---The class with this name, whether or not it is defined yet.
---@param name string
---@return onda.Class
---@overload fun(name: "material"): onda.MaterialClass
---@overload fun(name: "resonance"): onda.ResonanceClass
---@overload fun(name: "s_matrix"): onda.MatrixClass
function class.named(name)
  if class.all[name] then return class.all[name] end
  local methods = {}
  local named = setmetatable({ name = name, fields = {}, methods = methods, operators = {} }, Class)
  named.metatable = {
    __name = "onda." .. name,
    __metatable = "onda." .. name,
    __concat = concatenate,
    __index = function(object, key) return methods[key] or read_field(named, object, key) end,
    __newindex = function(_, key)
      errors.raise("%s cannot be changed: make a new one instead of setting '%s'", errors.a(name), tostring(key))
    end,
  }
  refuse_operators(named)
  class.all[name] = named
  return named
end

---@param owner onda.Class
---@param release fun(state: any)
local function make_closable(owner, release)
  ---@param object userdata
  local function close(object)
    local state = getuservalue(object)
    if state == CLOSED then return end
    debug.setuservalue(object, CLOSED)
    release(state)
  end
  owner.metatable.__close = close
  owner:method {
    name = "close",
    doc = "Frees its memory now, as leaving the scope of a `<close>` variable does. Later use is an error.",
    run = close,
  }
end

---@param definition { name: string, doc: string, summary: function, close?: function, fields?: table[] }
---@return onda.Class
function class.define(definition)
  local defined = class.named(definition.name)
  defined.doc, defined.fields = definition.doc, definition.fields or {}
  function defined.metatable.__tostring(object)
    local state = getuservalue(object)
    return state == CLOSED and "closed " .. defined.name or definition.summary(state)
  end
  if definition.close then make_closable(defined, definition.close) end
  return defined
end

return class
