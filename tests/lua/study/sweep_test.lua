-- onda.sweep: its workers, and its file.
local errors = require "onda.schema.errors"
local test = require "harness"

local j = onda.j

---@param a any
---@param b any
local function same(a, b)
  if type(a) ~= "table" or type(b) ~= "table" then
    assert((a == b or a ~= a and b ~= b) and math.type(a) == math.type(b), ("%s is not %s"):format(a, b))
    return
  end
  for key, item in pairs(a) do same(item, b[key]) end
  for key, item in pairs(b) do same(a[key], item) end
end

---@param options table
---@return table results, string warnings
local function sweep(options)
  local warnings = ""
  local _ <close> = errors.hold_warnings(function(format, ...) warnings = warnings .. format:format(...) end)
  return onda.sweep(options), warnings
end

local function never() error "it was run again" end

-- Every kind of result, and text that a spreadsheet would compute or convert.
local NAMES = { "plain", "=1+1", "007", "list" }
local RESULTS = {
  plain = { power = 0.1, count = 3, whole = 2.0, t = 1 - 2.5 * j, ok = true, note = 'a, "b"; c' },
  ["=1+1"] = { power = -1e-300, t = 4, ok = false, note = "@SUM(A1)", ["odd 'key'\n"] = "two\nlines \\", none = {} },
  ["007"] = "TRUE",
  list = { math.huge, -math.huge, { "", "-5", "Mar 1", "nan" }, [0.5] = 0 / 0 },
}

test.case("results of every kind come back in order, from workers and from the file", function()
  for workers = 1, 3, 2 do
    local file = test.temporary ".csv"
    local first = sweep { values = NAMES, file = file, workers = workers, run = function(n) return RESULTS[n] end }
    local second = sweep { values = NAMES, file = file, run = never }
    for i, name in ipairs(NAMES) do
      same(first[i], RESULTS[name])
      same(second[i], RESULTS[name])
    end
    for cell in test.read(file):gmatch '[,\n]"?([-+=@][^,\n]*)' do assert(tonumber(cell) or cell == "-inf", cell) end
    for _, text in ipairs { ",'007,", ",'TRUE", ",'-5", '"\'Mar 1"' } do test.contains(test.read(file), text) end
  end
  same(sweep { values = {}, run = never }, {})
  same(sweep { values = { 1, 2 }, workers = 2, run = function() end }, {})
  local long = ("x"):rep(200000) -- more than a pipe holds
  same(sweep { values = { 1, 2 }, workers = 2, run = function() return long end }, { long, long })
end)

test.case("a file of format 1 is read, also after a spreadsheet's line ends", function()
  local stored = test.read(test.root .. "/tests/lua/study/sweep_format_1.csv")
  for _, text in ipairs { stored, "\xEF\xBB\xBF" .. stored:gsub("\n", "\r\n") } do
    local results, warnings = sweep { values = NAMES, file = test.temporary(".csv", text), run = never }
    for i, name in ipairs(NAMES) do same(results[i], RESULTS[name]) end
    test.contains(warnings, "has changed")
  end
end)

test.case("workers solve after their parent has, and draw the same random numbers as it would", function()
  local function run(radius)
    local objects = { { onda.shape.circle { radius = radius }, onda.material { eps = 4 } } }
    return { onda.scene { k = 2, objects = objects, source = onda.source.plane_wave {} }:solve():rcs(0), math.random() }
  end
  local results = {}
  for workers = 1, 2 do
    math.randomseed(7)
    results[workers] = sweep { values = { 0.2, 0.3, 0.3 }, workers = workers, run = run }
    results[workers].after = math.random()
  end
  test.close(results[2][1][1], onda.exact.cylinder { k = 2, layers = { { 0.2, 4 } } }:rcs(0), 1e-5)
  for i = 1, 3 do test.equal(results[1][i][2], results[2][i][2]) end
  test.equal(results[1].after, results[2].after)
  assert(results[2][2][2] ~= results[2][3][2], "two values drew the same number")
end)

test.case("a failure or a dead worker loses only its own value", function()
  local file, values = test.temporary ".csv", { 1, 2, 3, 4, 5 }
  local message = test.raises("value 2, 2, failed (and 1 more)", sweep, {
    values = values, file = file, workers = 2,
    run = function(x)
      if x == 2 then os.execute "kill -9 $PPID" end -- this worker
      return x ~= 4 and x * x or error "mine"
    end,
  })
  test.contains(message, "signal 9")
  test.contains(message, "3 of 5 results are kept")
  same(sweep { values = values, file = file, run = function(x) return -x end }, { 1, -2, 9, -4, 25 })
  test.raises("mine", sweep, { values = values, workers = 2, run = function() error "mine" end })
  test.raises("os.exit", sweep, { values = values, workers = 2, run = function() os.exit(0) end })
  test.raises("'result.a' is a function", sweep, { values = values, run = function() return { a = never } end })
end)

test.case("a killed sweep keeps its results, and a line that was cut short is done again", function()
  local file = test.temporary ".csv"
  local code = "onda.sweep { values = { 1, 2, 3 }, file = [[%s]], workers = 1, \z
    run = function(x) return x < 3 and x / 8 or os.execute [[kill -9 $PPID]] end }"
  assert(not os.execute(("exec %s -e '%s'"):format(test.program, code:format(file))))
  assert(io.open(file, "a")):write("3,3,0.3"):close()
  same(sweep { values = { 1, 2, 3 }, file = file, run = function() return "new" end }, { 0.125, 0.25, "new" })
  same(sweep { values = { 1, 2, 3 }, file = file, run = never }, { 0.125, 0.25, "new" })
end)

test.case("more values may be added, but another sweep's file is refused and left alone", function()
  local file, calls = test.temporary ".csv", setmetatable({ count = 0 }, {})
  local function run(x)
    calls.count = calls.count + 1
    return { twice = 2 * x }
  end
  sweep { values = { 1, 2 }, file = file, run = run, workers = 1 }
  local results, warnings = sweep { values = { 3, 2, 1.0, 2 }, file = file, run = run, workers = 1 }
  same(results, { { twice = 6 }, { twice = 4 }, { twice = 2 }, { twice = 4 } })
  same({ calls.count, warnings }, { 4, "" })

  local whole = test.read(file)
  for _, case in ipairs {
    { "is not among these 'values'", whole, { 1, 2, 4 }, run },
    { "both its 'values' and its 'run'", whole, { 1, 2, 3, 4 }, never },
    { "gave no 'result.half'", whole:match "^.-\n.-\n", { 3, 2, 1, 2 }, function(x) return { half = x / 2 } end },
    { "is not the file of a sweep", "radius,power\n1,2\n" },
    { "is not the file of a sweep", "no line end" },
    { "has format 2", (whole:gsub("sweep 1", "sweep 2")) },
    { "damaged on line 2", (whole:gsub("\n1,1,2", "\n1,1,2..5")) },
    { "damaged on line 2", (whole:gsub("\n1,1,2", "\n1,1")) },
  } do
    local other = test.temporary(".csv", case[2])
    test.raises(case[1], sweep, { values = case[3] or { 3, 2, 1, 2 }, file = other, run = case[4] or run })
    test.equal(test.read(other), case[2])
  end
  test.raises("cannot write", sweep, { values = { 1 }, file = file .. "/below.csv", run = never })
end)
