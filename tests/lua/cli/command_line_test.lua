local test = require "harness"

---Runs the program, with standard error joined to standard output.
---@param arguments string for the shell
---@param input? string
---@return string output, integer status
local function onda_program(arguments, input)
  local line = ("'%s' 2>&1 %s <'%s'"):format(test.program, arguments, test.temporary("", input or ""))
  local pipe = assert(io.popen(line))
  local output = pipe:read "a"
  return output, select(3, pipe:close())
end

---@param arguments string
---@param input? string
---@param status integer
---@param words string
local function expect(arguments, input, status, words)
  local output, actual = onda_program(arguments, input)
  test.contains(output, words)
  test.equal(actual, status, arguments)
end

test.case("a scene gets its arguments as in Lua", function()
  local scene = test.temporary(".lua", "\xEF\xBB\xBF#!/usr/bin/env onda\nprint(arg[-1], arg[0], #arg, ...)")
  test.equal(onda_program("--quiet " .. scene .. " a --help"), ("--quiet\t%s\t2\ta\t--help\n"):format(scene))
end)

test.case("results agree across thread counts to rounding", function()
  local scene = test.temporary(".lua", [[
    local solution = onda.scene {
      wavelength = 0.15,
      objects = { { onda.shape.ellipse { radii = { 1, 0.6 } }:rotate(0.4), onda.material { eps = 3 } } },
      source = onda.source.plane_wave {},
    }:solve { tolerance = 1e-4 }
    print(solution.total(0.3, 0.2).re, solution:rcs(2), solution.stats.unknowns)]])
  local function results(threads)
    local numbers = {}
    for word in onda_program(("--threads %d %s"):format(threads, scene)):gmatch "%S+" do
      table.insert(numbers, (assert(tonumber(word), word)))
    end
    return numbers
  end
  local one, three = results(1), results(3)
  for i = 1, 3 do test.near(three[i], one[i], 1e-10) end
end)

test.case("code comes from -e and from standard input", function()
  test.equal(onda_program("-e 'a = 1' --threads=2 -e 'print(a, onda == require \"onda\")'"), "1\ttrue\n")
  test.equal(onda_program("", "print(2)"), "2\n")
  test.equal(onda_program("- x", "print(...)"), "x\n")
end)

test.case("a scene finds modules in its own folder", function()
  local module = test.temporary(".lua", "return 42")
  local scene = test.temporary(".lua", ("print((require %q))"):format(module:match "([^/]*)%.lua$"))
  test.equal(onda_program(scene), "42\n")
end)

test.case("an error gives status 1, the line, and its callers", function()
  local scene = test.temporary(".lua", "local function f()\n  onda.complex 'a'\nend\nf()")
  local output, status = onda_program(scene)
  local expected = "onda: %s:2: complex: 're' must be a real number, got string\n  from %s:4\n"
  test.equal(output, expected:format(scene, scene))
  test.equal(status, 1)
  expect("no-such-scene.lua", nil, 1, "cannot open no-such-scene.lua")
  expect(".", nil, 1, "cannot read .")
  expect("-e 'x ='", nil, 1, "(command line):1:")
  expect("-e 'print(1)' >/dev/full", nil, 1, "could not write")
end)

test.case("bad usage gives status 2", function()
  expect("--thread 2", nil, 2, "did you mean '--threads'?")
  expect("--threads 0", nil, 2, "from 1 to")
  expect("--threads 2x", nil, 2, "got '2x'")
  expect("-e", nil, 2, "-e needs a value")
end)

test.case("--version and --help", function()
  expect("--version", nil, 0, "onda " .. onda.version)
  expect("--help", nil, 0, "--threads N")
end)

test.case("-i continues with the scene's variables, even after its error", function()
  local scene = test.temporary(".lua", "local eps = 2\nlocal function twice() return 2 * eps end")
  test.equal(onda_program("-i " .. scene, "eps = 5\ntwice()\n_ + 1\n"), "10\n11\n")
  expect("-i " .. test.temporary(".lua", "local early = 'kept'\nerror 'late'"), "early\n", 0, 'late\n"kept"')
end)

test.case("the REPL joins lines, and prints a last expression unless it ends in ;", function()
  test.equal(onda_program("-i", "1 +\n2\nfor i = 1, 2 do\nprint(i)\nend\n4;\nx = 3; x * 2\nexit\n5\n"), "3\n1\n2\n6\n")
end)

test.case("coroutines behave as in Lua", function()
  local next_value = coroutine.wrap(function(a) error(coroutine.yield(a + 1), 0) end)
  test.equal(next_value(1), 2)
  test.equal(select(2, pcall(next_value, "why")), "why")
  test.equal(select(3, coroutine.resume(coroutine.create(coroutine.yield), 1, 2)), 2)
end)
