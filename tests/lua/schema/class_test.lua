local api = require "onda.schema.api"
local class = require "onda.schema.class"
local test = require "harness"

class.named("rod"):method { name = "early", doc = "Added before the definition.", run = function() return 1 end }

local closings = 0
local Rod = class.define {
  name = "rod",
  doc = "A length.",
  summary = function(state) return "rod of length " .. state.length end,
  close = function() closings = closings + 1 end,
  fields = { { "length", "number" }, { "half", "number", get = function(state) return state.length / 2 end } },
}
Rod:method {
  name = "scale",
  args = { { "factor", api.positive } },
  run = function(self, factor) return Rod:new { length = Rod:state(self).length * factor } end,
}
Rod:call { args = { { "t", api.number } }, run = function(self, t) return t * self.length end }

test.case("objects have fields, methods and a summary", function()
  local rod = Rod:new { length = 2, secret = 1 }
  test.equal(rod:scale(3).half, 3)
  test.equal(rod(4), 8)
  test.equal(rod:early(), 1)
  test.equal("a " .. rod, "a rod of length 2")
  test.raises("a rod has no 'secret'", function() return rod.secret end)
end)

test.case("misuse is explained", function()
  local rod = Rod:new { length = 2 }
  test.raises("did you mean 'scale'?", function() rod:scael(2) end)
  test.raises("with a colon, as in rod:scale(factor)", function() rod.scale(2) end)
  test.raises("rod:scale: 'factor' must be", function() rod:scale(0) end)
  test.raises("'*' does not apply to a rod; it has length, half", function() return 2 * rod end)
  test.raises("'pairs' does not apply", pairs, rod)
  test.raises("a material is a value, not a function", onda.material.pec)
  test.raises("must be a function, got a material", api.check, api.func, onda.material.pec, "f")
  test.raises("cannot be changed", function() rod.length = 3 end)
  test.raises("expected a rod, got 3", function() Rod:state(3) end)
end)

test.case("an object closes once, and is then refused", function()
  local rod = Rod:new { length = 2 }
  do
    local _ <close> = rod
  end
  rod:close()
  test.equal(closings, 1)
  test.equal(tostring(rod), "closed rod")
  test.raises("this rod has been closed", function() rod:scale(2) end)
  test.raises("this rod has been closed", function() return rod.length end)
end)
