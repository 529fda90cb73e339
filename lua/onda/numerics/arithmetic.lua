-- Arithmetic on fields. A result is a field, which works out each value from its operands' when it is read.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local field = require "onda.field"

local Field = class.named "field"

local MOST_OPERATIONS = 400 -- in one field: each is a level of the engine's stack
local LONGEST_NAME = 100 -- bytes of TeX
local RANKS = { ["+"] = 1, ["-"] = 1, ["*"] = 2, ["/"] = 2, ["^"] = 3 }
local ATOM = 4 -- the rank of what never needs parentheses
local WRITTEN = {
  ["+"] = "%s+%s", ["-"] = "%s-%s", ["*"] = "%s\\,%s", ["/"] = "%s/%s", ["^"] = "%s^{%s}",
  abs = "|%s|", conj = "{%s}^*", real = "\\Re\\,%s",
}

---@class onda.Operand
---@field given any as the engine takes it
---@field text string inside a formula
---@field rank integer how tightly that text binds
---@field is_real? boolean
---@field is_positive? boolean never negative
---@field state? onda.FieldState

---@param state onda.FieldState
---@return string
local function symbol_of(state)
  if not state.name:find "%$" then return ("\\mathrm{%s}"):format(state.name) end
  local suffix = ({ scattered = "^\\mathrm{sc}", incident = "^\\mathrm{inc}" })[state.kind] or ""
  return state.name:gsub("%$", "") .. suffix
end

---@param value any
---@param operation string
---@return onda.Operand
local function operand_of(value, operation)
  if Field:is(value) then
    local state = Field:state(value)
    local is_positive = state.is_positive or not state.operations and state.name:find "^%$|" ~= nil
    return {
      given = state.handle, text = symbol_of(state), rank = state.rank or ATOM, state = state,
      is_real = state.is_real, is_positive = is_positive,
    }
  end
  if api.complex.check(value) then
    local re, im = core.complex_parts(value)
    local text = im == 0 and ("%.4g"):format(re) or ("%.4g%+.4g\\mathrm{j}"):format(re, im)
    local is_positive = im == 0 and re >= 0
    return {
      given = value, text = text, rank = is_positive and ATOM or 0, is_real = im == 0, is_positive = is_positive,
    }
  end
  local f = errors.class_name(value) ~= "vector_field" and api.func.check(value)
  if f then return { given = f, text = "f", rank = ATOM } end
  errors.raise("'%s' takes a field with another, a finite number or a function(x, y), got %s", operation,
    errors.describe(value))
end

---@param operation string
---@param a onda.Operand
---@param b onda.Operand
---@return string
local function name_of(operation, a, b)
  local rank = RANKS[operation] or ATOM
  local is_bare = operation == "abs" or a.rank >= (operation == "^" and ATOM or rank)
  local left = is_bare and a.text or "(" .. a.text .. ")"
  if operation == "^" and left:find "%^" and not left:find "[|)]$" then left = "(" .. left .. ")" end
  local text = WRITTEN[operation]:format(left, (operation == "^" or b.rank > rank) and b.text or "(" .. b.text .. ")")
  return (#text > LONGEST_NAME or select(2, text:gsub("{", "")) > 7) and "$f$" or "$" .. text .. "$"
end

---@param operation string
---@param a onda.Operand
---@param b onda.Operand
---@return boolean? is_real, boolean? is_positive
local function kind_of(operation, a, b)
  if operation == "abs" or operation == "real" then return true, operation == "abs" or a.is_positive end
  if operation ~= "^" then return a.is_real and b.is_real, operation ~= "-" and a.is_positive and b.is_positive end
  local exponent = b.is_real and not b.state and core.complex_parts(b.given)
  local is_positive = a.is_positive and b.is_real or a.is_real and exponent and exponent % 2 == 0
  return is_positive or a.is_real and exponent and exponent % 1 == 0, is_positive
end

---The result's degree in the amplitude: 2 makes it a power, which has ten decibels to a decade.
---@param operation string
---@param a onda.Operand
---@param b onda.Operand
---@return number
local function degree_of(operation, a, b)
  local function own(operand)
    return operand.state and (operand.state.degree or operand.state.is_power and 2 or 1) or 0
  end
  if operation == "*" then return own(a) + own(b) end
  if operation == "^" and not b.state and b.is_real then return own(a) * core.complex_parts(b.given) end
  return math.max(own(a), own(b)) -- a ratio of powers is still read as a power
end

---@param operation string
---@param first any
---@param second any
---@return onda.field
local function combine(operation, first, second)
  local a, b = operand_of(first, operation), operand_of(second, operation)
  -- The result has the mesh and the domain of its first field, unless only the second has a bounded domain.
  local is_second = not a.state or b.state and a.state.is_endless and not b.state.is_endless
  local lead, other = assert((is_second and b or a).state), (is_second and a or b).state or {}
  local operations = 1 + (lead.operations or 0) + (other.operations or 0)
  if operations > MOST_OPERATIONS then errors.raise("a field can be made by at most %d operations", MOST_OPERATIONS) end
  local is_real, is_positive = kind_of(operation, a, b)
  local degree, points = degree_of(operation, a, b), {}
  for _, state in ipairs { lead, other.singular_points ~= lead.singular_points and other or nil } do
    table.move(state.singular_points or {}, 1, #(state.singular_points or {}), #points + 1, points)
  end
  local result = field.wrap(core.field_combine(operation, a.given, b.given, is_second and 2 or 1, is_real), {
    name = name_of(operation, a, b),
    is_real = is_real,
    is_power = degree >= 2,
    is_meridian = lead.is_meridian,
    has_gradient = lead.has_gradient or other.has_gradient,
    error_estimate = math.max(lead.error_estimate or 0, other.error_estimate or 0),
    singular_points = points,
    wavelength = lead.wavelength and math.min(lead.wavelength, other.wavelength or math.huge),
    domain = lead.domain,
  })
  local state = Field:state(result)
  state.operations, state.degree, state.is_positive = operations, degree, is_positive
  state.rank = RANKS[operation] or operation == "real" and RANKS["*"] or ATOM
  return result
end

---@param result onda.field
---@param format string of its name
---@param original onda.field
---@return onda.field
local function renamed(result, format, original)
  local operand = operand_of(original, "")
  Field:state(result).name =
    "$" .. format:format(operand.rank > 1 and operand.text or "(" .. operand.text .. ")") .. "$"
  Field:state(result).rank = 1
  return result
end

for event, operation in pairs { __add = "+", __sub = "-", __mul = "*", __div = "/", __pow = "^" } do
  Field:operator(event, function(a, b) return combine(operation, a, b) end)
end
Field:operator("__unm", function(self) return renamed(combine("*", -1, self), "-%s", self) end)
Field.metatable.takes_complex = true

for _, method in ipairs {
  {
    "abs", "The magnitude, as a real field. `+ - * / ^` also make fields, from fields, numbers and functions of x, y.",
  },
  { "conj", "The complex conjugate, as a field." },
  { "real", "The real part, as a real field." },
  { "imag", "The imaginary part, as a real field." },
} do
  local name = method[1]
  Field:method {
    name = name,
    doc = method[2],
    returns = "field",
    example = field.EXAMPLE .. ("print((2 * u - onda.j):%s()(0.5, 0))"):format(name),
    run = function(self)
      if name ~= "imag" then return combine(name, self, 0) end
      return renamed(combine("real", combine("*", core.complex(0, -1), self), 0), "\\Im\\,%s", self)
    end,
  }
end
