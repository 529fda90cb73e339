-- Onda: waves in two dimensions, to many digits.
local api = require "onda.api"
local core = require "onda.core"

local onda = {
  version = core.version,
  complex = core.complex,
  j = core.complex(0, 1),
}

local MODULES = {
  "math", "expand", "ode", "shape", "mesh", "pde", "material", "source", "pml", "solver", "scene", "exact", "plot",
}

for _, name in ipairs(MODULES) do
  local module = require("onda." .. name)
  if type(module) == "table" and not getmetatable(module) then api.namespace("onda." .. name, module) end
  onda[name] = module
end

return api.namespace("onda", onda)
