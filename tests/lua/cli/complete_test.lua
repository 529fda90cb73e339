-- Tab completion, and the help.
local Session = require "onda.cli.session"
local complete = require "onda.cli.complete"
local test = require "harness"

local session = Session.new()
assert(session:compile([[
  local shape = onda.shape
  local discs = { shape.circle { radius = 1 } }
  local scene = onda.scene { wavelength = 1, objects = { { discs[1], onda.material.pec } } }
  local function never() error "completion made a call" end]], "=setup"))()

---@param text string up to the cursor
---@param expected string? the candidates, in order; nil for file names
local function completes(text, expected)
  local candidates = complete(session, text:match "^(.-)([%w_]*)$")
  if candidates then table.sort(candidates) end
  test.equal(candidates and table.concat(candidates, ","), expected, text)
end

test.case("names, fields and methods", function()
  completes("print(dis", "discs")
  completes("repe", "repeat")
  completes("shape.ci", "circle")
  completes("scene:s", "s_matrix,solve,spectrum")
  completes("discs[1]:tr", "translate")
  completes("onda.j.", "im,re")
  completes("io.stdout:wr", "write")
  completes("missing.a.", "")
  completes("?scene:so", "solve")
  completes("?solver.di", "direct")
end)

test.case("results of calls, without making them", function()
  completes("scene:solve { tolerance = f(1) }.tot", "total")
  completes("scene:solve().total:plot():sa", "save")
  completes("never():", "")
end)

test.case("option keys, at any depth and over several lines", function()
  completes("shape.circle { ", "center = ,radius = ")
  completes("shape.circle { center = { 0, 0 }, -- it's {\n", "radius = ")
  completes("scene:solve({ tol", "tolerance = ")
  completes("scene:solve { solver = onda.solver.dual_primal { max", "max_iterations = ")
  completes("scene:plot():save('a,b', { wi", "width = ")
  completes("onda.pde { boundary = { { diri", "dirichlet = ")
  completes("onda.material { eps = { x", "xx = ,xy = ")
  completes("onda.scene { objects = { { dis", "discs")
end)

test.case("in a string, an option's choices or else file names", function()
  completes("onda.scene { polarization = 'T", "TE,TM")
  completes('scene:plot():save "', nil)
  completes('onda.material.load("', nil)
end)

---@param topic any
---@return string
local function help(topic)
  local path, original = test.temporary(), io.output()
  io.output(path)
  local ok, why = pcall(onda.help, topic)
  io.output():close()
  io.output(original)
  assert(ok, why)
  return (test.read(path):gsub("%s+", " "))
end

test.case("help takes functions, objects, tables of functions and names", function()
  test.contains(help(onda.shape.circle), "Its centre. [a point { x, y }; default { 0, 0 }]")
  test.contains(help(onda.shape), "onda.shape.polygon")
  test.contains(help(onda.material), "onda.material.load")
  test.contains(help(session:get "scene"), "scene:factorize")
  test.contains(help "scene:mesh", "interface_size")
  test.contains(help "plane_wave", "Example:")
  test.contains(help(), "onda.scene")
  test.raises("did you mean 'scene:solve'?", onda.help, "scene:slove")
end)
