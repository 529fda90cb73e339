-- onda.optimize, on a coating whose optimum is known: n = sqrt(1.5), and a quarter of a wave thick.
local errors = require "onda.schema.errors"
local test = require "harness"

local air, glass = onda.material {}, onda.material { n = 1.5 }
local INDEX = math.sqrt(1.5)

local function coating(p)
  return onda.scene {
    wavelength = 1,
    background = onda.stack { air, { p[1], onda.material { n = p[2] } }, glass },
    source = onda.source.plane_wave { angle = -math.pi / 2 },
  }
end

---@param options table of onda.optimize, less the defaults
---@return onda.design design, string warnings
local function optimize(options)
  local warnings = ""
  local _ <close> = errors.hold_warnings(function(format, ...) warnings = warnings .. format:format(...) end)
  options.parameters, options.scene = options.parameters or { 0.1, 1.4 }, options.scene or coating
  options.objective = options.objective or function(solution) return solution:reflectance() end
  return onda.optimize(options), warnings
end

test.case("it finds the quarter-wave coating, with no bounds, and keeps its history", function()
  local best, warnings = optimize {}
  test.near(best.parameters[1], 0.25 / INDEX, 1e-5)
  test.near(best.parameters[2], INDEX, 1e-5)
  test.equal(best.status, "converged")
  test.equal(warnings, "")
  test.equal(best.value, math.min(table.unpack(best.history)))
  test.equal(#best.path, #best.history)
  test.at_most(#best.history, 30)
  local file = test.temporary ".svg"
  best:plot():save(file)
  test.at_least(#test.read(file), 1000)
end)

test.case("it maximises up to a bound, and holds a parameter whose bounds are equal", function()
  local best = optimize {
    lower = { -math.huge, 1.4 }, upper = { 0.15, 1.4 }, maximize = true,
    objective = function(solution) return solution:transmittance() end,
  }
  test.equal(best.parameters[1], 0.15)
  test.equal(best.parameters[2], 1.4)
  test.at_least(best.gradient[1], 0.01)
end)

test.case("it steps back from trials that fail", function()
  local best, warnings = optimize {
    lower = { 0.01, 1 }, upper = { 2, 4 },
    scene = function(p) return p[1] > 0.21 and error "cannot be meshed" or coating(p) end,
  }
  test.at_least(best.failures, 1)
  test.contains(warnings, "cannot be meshed")
  test.near(best.parameters[1], 0.25 / INDEX, 1e-4)
end)

test.case("iterations bound the trials", function()
  local best = optimize { iterations = 3 }
  test.equal(#best.history, 3)
  test.equal(best.status, "iterations")
end)

test.case("a bad start is an error", function()
  test.raises("beyond its 'lower' bound", optimize, { lower = 0.2 })
  test.raises("'upper' has 1 entries, but there are 2", optimize, { upper = { 1 } })
  test.raises("must be positive", optimize, { parameters = { -0.1, 1.4 } })
end)

test.case("Ctrl-C returns the best point, and the script goes on", function()
  local script = test.temporary(".lua", [[
    local calls = 0
    local function scene(p)
      calls = calls + 1
      if calls == 8 then io.popen("kill -INT $PPID"):close() end
      local rod = { onda.shape.circle { radius = p[1] }, onda.material { eps = 2 } }
      return onda.scene { wavelength = 1, objects = { rod }, source = onda.source.plane_wave {} }
    end
    local function objective(solution) return solution:cross_sections().scattering end
    local best = onda.optimize { parameters = { 0.2 }, scene = scene, objective = objective, maximize = true }
    local again = objective(scene(best.parameters):solve())
    print(best.status, best.value > best.history[1], math.abs(best.value - again) < 1e-6)
  ]])
  local pipe = assert(io.popen(("env --default-signal=INT '%s' '%s' 2>&1"):format(test.program, script)))
  local output = pipe:read "a"
  assert(pipe:close(), output)
  test.contains(output, "interrupted\ttrue\ttrue")
end)
