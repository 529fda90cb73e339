local api = require "onda.schema.api"
local test = require "harness"

local draw = api.define {
  name = "draw",
  doc = "Returns its arguments.",
  args = { { "count", api.integer(1, 9) } },
  options = {
    { "f", api.callback "x", position = 1 },
    { "center", api.point, default = { 0, 0 } },
    { "radius", api.positive, required = true },
    { "visible", api.boolean, default = true },
    { "part", api.enum { "real", "imag" } },
    { "eps", api.any_of(api.coefficient, api.record { { "xx", api.complex } }) },
    { "layers", api.list(api.record { { "span", api.interval, position = 1, required = true } }, 1) },
    list = { "weight", api.number },
  },
  run = function(...) return ... end,
}

test.case("defaults, positions and the list part are filled in", function()
  local count, options = draw(2.0, { math.sin, 5, 6, radius = 1, visible = false })
  test.equal(math.type(count), "integer")
  test.equal(options.f, math.sin)
  test.equal(table.concat(options, " "), "5 6")
  test.equal(options.center[2], 0)
  test.equal(options.visible, false)
end)

test.case("tables are copied, so later changes do not reach an object", function()
  local center = { 1, 2 }
  local _, options = draw(1, { center = center, radius = 1 })
  center[1] = 7
  test.equal(options.center[1], 1)
end)

test.case("an unknown key gets the nearest valid one", function()
  test.raises("draw has no option 'centre'; did you mean 'center'?", draw, 1, { centre = {} })
  test.raises("did you mean 'radius'?", draw, 1, { rad = 1 })
  test.raises("the choices are f, center, radius", draw, 1, { temperature = 1 })
  test.raises("onda has no 'shapes'; did you mean 'shape'?", function() return onda.shapes end)
end)

test.case("a wrong value is named, with what it should be", function()
  test.raises("'radius' must be a positive number, got -1", draw, 1, { radius = -1 })
  test.raises("got NaN", draw, 1, { radius = 0 / 0 })
  test.raises('got "1"', draw, 1, { radius = "1" })
  test.raises("'radius' is missing", draw, 1)
  test.raises("'count' must be an integer from 1 to 9, got 1.5", draw, 1.5)
  test.raises("{ x, y }, got { 1, 2, 3 }", draw, 1, { radius = 1, center = { 1, 2, 3 } })
  test.raises('"real" or "imag"', draw, 1, { radius = 1, part = "abs" })
  test.raises("takes 2 arguments, got 3", draw, 1, {}, 3)
  test.raises("draw takes a table", draw, 1, 2)
end)

test.case("a nested fault has its path", function()
  test.raises("'layers[2].span' must be", draw, 1, { radius = 1, layers = { { { 0, 1 } }, { { 1, 0 } } } })
  test.raises("'layers[1]' must be", draw, 1, { radius = 1, layers = { [2] = { { 0, 1 } } } })
  test.raises("'layers' needs at least 1 entry", draw, 1, { radius = 1, layers = {} })
  test.raises("'layers[1]' has an entry without a name (3)", draw, 1, { radius = 1, layers = { { { 0, 1 }, 3 } } })
  test.raises("'eps' has no option 'xy'", draw, 1, { radius = 1, eps = { xy = 1 } })
end)

test.case("forgotten braces and calls are pointed out", function()
  test.raises("'layers' needs another pair of braces", draw, 1, { radius = 1, layers = { span = { 0, 1 } } })
  test.raises("another pair of braces: it takes a list of tables { x, y", onda.plot.lines, { x = { 1 }, y = { 1 } })
  test.raises("got the function shape.circle, not called", draw, onda.shape.circle)
end)

test.case("the line survives a tail call", function()
  local line = debug.getinfo(1, "l").currentline + 1
  test.raises(("api_test.lua:%d:"):format(line), function() return draw(0) end)
end)
