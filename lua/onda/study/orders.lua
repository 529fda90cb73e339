-- Where a periodic scene, or a bare stack, sends the power of a plane wave.
local core = require "onda.core"
local errors = require "onda.schema.errors"
local solving = require "onda.study.solving"

local Solution = solving.Solution

---@param solution onda.solution
---@param method string
---@return table state, userdata diffraction, userdata? meshed the engine's solution, unless the stack is bare
local function diffraction_of(solution, method)
  local state = Solution:state(solution)
  if state.diffraction then return state, state.diffraction, state.handle end
  if not state.is_bare then
    errors.raise("solution:%s is for a scene with a 'period', or for a stack with no objects%s", method,
      state.scene and "; this one has cross_sections" or "")
  end
  return state, core.bare_diffraction(state.scene, state.wave, "solution:" .. method)
end

local EXAMPLE = [[
local glass = onda.material { eps = 2.25 }
local scene = onda.scene {
  wavelength = 0.8, period = 1,
  background = onda.stack { onda.material { eps = 1 }, glass },
  objects = { { onda.shape.rectangle { x = { 0, 0.5 }, y = { 0, 0.4 } }, glass } },
  source = onda.source.plane_wave { angle = -math.pi / 2 },
}
]]

Solution:method {
  name = "orders",
  doc = "Of a periodic scene: `{ reflected =, transmitted =, error_estimate = }`. The first two are tables from m to \z
    `{ amplitude =, efficiency =, angle = }`, for the orders that carry power away; reflected is back toward the \z
    source. Order m is amplitude·exp(−j(k_x x + k_y y)), with k_x = k cos(angle) + 2πm/period. The estimate is of the \z
    absolute error of any efficiency, and of the reflectance, transmittance and absorptance.",
  returns = "table",
  example = EXAMPLE .. "print(scene:solve():orders().transmitted[1].efficiency)",
  run = function(self)
    local _, diffraction, meshed = diffraction_of(self, "orders")
    local reflected, transmitted, estimate = core.diffraction_orders(diffraction, meshed)
    return { reflected = reflected, transmitted = transmitted, error_estimate = estimate }
  end,
}

local FRACTIONS = {
  { "reflectance", "goes back toward the source" },
  { "transmittance", "enters the far half-space, lossy or not" },
  { "absorptance", "the objects and the inner layers absorb" },
}

for i, fraction in ipairs(FRACTIONS) do
  local name, meaning = table.unpack(fraction)
  Solution:method {
    name = name,
    doc = ("Of a periodic scene, or a stack with no objects: the part of the incident power that %s."):format(meaning),
    returns = "number",
    example = EXAMPLE .. ("print(scene:solve():%s())"):format(name),
    run = function(self)
      local state, diffraction, meshed = diffraction_of(self, name)
      return (select(i, core.diffraction_powers(diffraction, meshed, state.scene)))
    end,
  }
end
