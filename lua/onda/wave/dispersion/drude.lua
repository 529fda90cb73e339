-- The Drude-Lorentz permittivity, which holds at complex k:
--
--   ε(k) = ε∞ − plasma² / (k² − j damping k) + Σ strength center² / (center² − k² + j width k).
local core = require "onda.core"
local dispersion = require "onda.wave.dispersion"

local complex, j = core.complex, core.complex(0, 1)

---@class onda.DrudeParameters
---@field eps_inf number
---@field plasma number
---@field damping number
---@field poles { strength: number, center: number, width: number }[]

---@class onda.Drude: onda.Dispersion, onda.DrudeParameters
local Drude = {}
Drude.__index = Drude

---@param k number|onda.complex in vacuum
---@return onda.complex
function Drude:permittivity(k)
  local eps = complex(self.eps_inf)
  if self.plasma > 0 then eps = eps - self.plasma / k * (self.plasma / (k - j * self.damping)) end
  for _, pole in ipairs(self.poles) do
    local ratio = k / pole.center
    local denominator = 1 - ratio * ratio + j * (pole.width / pole.center) * ratio
    if pole.strength ~= 0 then eps = eps + pole.strength / denominator end
  end
  return eps
end

---@param wavelength number in vacuum
---@return onda.complex # n − jκ
function Drude:index(wavelength) return dispersion.root(self:permittivity(2 * math.pi / wavelength)) end

---@return onda.complex[] # the k at which ε is infinite
function Drude:singularities()
  local found = self.plasma > 0 and { complex(0), j * self.damping } or {}
  for _, pole in ipairs(self.poles) do
    local middle, root = j * pole.width / 2, complex(pole.center ^ 2 - pole.width ^ 2 / 4) ^ 0.5
    if pole.strength ~= 0 then table.move({ middle + root, middle - root }, 1, 2, #found + 1, found) end
  end
  return found
end

---@param parameters onda.DrudeParameters
---@return onda.Drude
local function new(parameters)
  local model = { eps_inf = parameters.eps_inf, plasma = parameters.plasma, damping = parameters.damping }
  local poles = {}
  model.poles = parameters.poles
  for i, pole in ipairs(model.poles) do
    poles[i] = ("{ %.7g, %.7g, %.7g }"):format(pole.strength, pole.center, pole.width)
  end
  model.description = ("drude { eps_inf = %.7g, plasma = %.7g, damping = %.7g%s }"):format(model.eps_inf, model.plasma,
    model.damping, #poles > 0 and (", poles = { %s }"):format(table.concat(poles, ", ")) or "")
  return setmetatable(model, Drude)
end

return { new = new }
