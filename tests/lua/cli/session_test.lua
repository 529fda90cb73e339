-- The parts of the REPL that need no terminal.
local Session = require "onda.cli.session"
local inspect = require "onda.schema.inspect"
local test = require "harness"

---@param ... string chunks
---@return any ... the results of the last
local function run(...)
  local session, results = Session.new(), {}
  for _, source in ipairs { ... } do results = { assert(session:compile(source, "=chunk"))() } end
  return table.unpack(results)
end

test.case("locals last between chunks, and stay out of the globals", function()
  test.equal(run("local a, b = 1, 2", "local function f() return a + b end -- end", "return f()"), 3)
  test.equal(rawget(_G, "a"), nil)
  test.equal(run("local type = 'TE'", "return type"), "TE")
  test.equal(run("local n <const> = 4", "return n"), 4)
  test.equal(run("do local inner = 1 end", "return inner"), nil)
end)

test.case("a later assignment reaches an earlier closure, and a new local does not", function()
  test.equal(run("local eps = 2; local function f() return eps end", "eps = 5", "return f()"), 5)
  test.equal(run("local n = 0; local function step() n = n + 1 end", "step()", "return n"), 1)
  test.equal(run("local f = math.abs", "local f = function(x) return 2 * f(x) end", "return f(-3)"), 6)
end)

test.case("a chunk may end in return", function()
  test.equal(run("local a = 7 return function() return a end -- return", "return a"), 7)
end)

test.case("tables print to a limited depth and length", function()
  test.equal(inspect({ 1, "a\n", z = onda.j, ["a b"] = {} }, 80), '{ 1, "a\\n", ["a b"] = {}, z = 0 + 1j }')
  test.equal(inspect({ { { { 1 } } } }, 80), "{ { { {...} } } }")
  test.equal(inspect({ a = 1, b = { 2, 3 } }, 20), "{\n  a = 1,\n  b = { 2, 3 },\n}")
  test.equal(inspect({ [-1] = 7, [0] = 8, 9 }, 80), "{ [-1] = 7, [0] = 8, [1] = 9 }")
  local loop = {}
  loop.self = loop
  test.equal(inspect(loop, 80), "{ self = <cycle> }")
  test.contains(inspect(table.pack(("x"):rep(1000):byte(1, -1)), 80), "... 961 more")
end)

test.case("results print their values, and hold nothing else", function()
  local widths = onda.exact.cylinder { wavelength = 2, layers = { { radius = 1, eps = 4 } } }:cross_sections()
  test.contains(tostring(widths), "extinction = " .. widths.extinction)
  for name, value in pairs(widths) do assert(type(value) == "number", name) end
  local orders = onda.scene {
    wavelength = 1,
    background = onda.stack { onda.material { eps = 1 }, onda.material { eps = 9 } },
    source = onda.source.plane_wave { angle = -math.pi / 2 },
  }:solve():orders()
  test.contains(tostring(orders), "efficiency = 0.25")
  test.contains(tostring(orders.transmitted[0]), "efficiency = 0.75")
end)

test.case("help searches its own text for a word that is no name", function()
  local path, before = test.temporary ".txt", io.output()
  io.output(path)
  onda.help "Extinction"
  io.output():close()
  io.output(before)
  test.contains(test.read(path), "solution:cross_sections")
  test.raises("no help on", onda.help, "xylophone")
end)
