-- body:spectrum: that of a scene, with a body of revolution's solves.
local api = require "onda.schema.api"
local body_field = require "onda.wave.body_field"
local class = require "onda.schema.class"
local errors = require "onda.schema.errors"
local landmarks = require "onda.study.spectrum.landmarks"
local new_scene = require "onda.study.scene"

local Body, Scene = class.named "body", class.named "scene"

local body_spectrum = {}

local SHARED = { wavelength = true, k = true, tolerance = true, max_solves = true }

---The plane scene of the same shapes and materials, which has the same kinks and the same insides.
---@param options table of a body
---@return onda.scene
local function meridian_of(options)
  local objects = {}
  for i, object in ipairs(options.objects) do objects[i] = { object.shape, object.material } end
  return new_scene { objects = objects, background = options.background }
end

---@param body onda.body
---@param points [number, number][]
---@param read fun(solution: onda.body_solution): onda.Leaf[]
---@return onda.Observer
local function observer(body, points, read)
  return function(k, tolerance)
    local solution = body:with({ k = k }):solve { tolerance = tolerance }
    local seen = { probes = {}, estimate = solution.error_estimate, leaves = read(solution) }
    for i, point in ipairs(points) do -- at azimuths and along directions that no symmetry favours
      local x, y, z = solution.e(point[1] * math.cos(i + 0.4), point[1] * math.sin(i + 0.4), point[2])
      seen.probes[i] = 0.53 * x + 0.61 * y + 0.59 * z
    end
    return seen
  end
end

---@param like onda.Declaration of scene:spectrum
---@param sample fun(scene: onda.scene, options: table, observer_up_to: function): onda.spectrum
---@param leaves_of fun(value: any): onda.Leaf[]
function body_spectrum.define(like, sample, leaves_of)
  local options = {
    { "measure", api.callback "solution", required = true, doc = "Returns a number, a complex, or a table of them." },
    { "probes", api.list(api.point), doc = "As for a scene, each `{ r, z }`." },
  }
  for _, entry in ipairs(like.options) do options[#options + 1] = SHARED[entry[1]] and entry or nil end
  Body:method {
    name = "spectrum",
    doc = "As `scene:spectrum`: what `measure` returns, as a function of the wavelength.",
    options = options,
    returns = "spectrum",
    example = body_field.EXAMPLE .. "local function measure(solution) return solution:cross_sections().extinction end\n"
      .. "print(body:spectrum { wavelength = { 1, 1.01 }, measure = measure, tolerance = 0.1, probes = {} })",
    run = function(self, given)
      if not Body:state(self).options.source then errors.raise "body:spectrum: the body has no 'source'" end
      local scene = meridian_of(Body:state(self).options)
      return sample(scene, given, function(last)
        local points = given.probes or landmarks.probes(Scene:state(scene:with { k = last }))
        return observer(self, points, function(solution) return leaves_of(given.measure(solution)) end), #points
      end)
    end,
  }
end

return body_spectrum
