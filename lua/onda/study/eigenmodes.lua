-- What eigenvalues, resonances and bands have in common.
local api = require "onda.schema.api"
local class = require "onda.schema.class"
local errors = require "onda.schema.errors"
local solving = require "onda.study.solving"

require "onda.plot.field"

---One of the engine's results.
---@class onda.Eigenmode
---@field value onda.complex
---@field error_estimate number
---@field is_spurious boolean it belongs to the PML or to the mesh
---@field handle? userdata of its field
---@field group? onda.Eigenmodes that a search found it in

---@class onda.Eigenmodes
---@field [integer] onda.Eigenmode by rising real part
---@field is_complete boolean
---@field shortfall? string why the tolerance is missed
---@field worst [number, number] where the error is largest
---@field wavelength? number that a scene was meshed for
---@field body? onda.SectionState that they were found on, if it is a body of revolution

local eigenmodes = {}

---@param what string as in "each k"
---@return onda.Entry
function eigenmodes.tolerance(what)
  return {
    "tolerance", api.range(1e-14, 0.5), default = solving.DEFAULT_TOLERANCE,
    doc = ("The relative error wanted in %s. That of a field is about its square root."):format(what),
  }
end

---Gives a class of modes the plot of their `field`.
---@param owner onda.Class
---@param example string
function eigenmodes.add_plot(owner, example)
  local plot = api.declaration_of(class.named("field").methods.plot) --[[@as onda.Declaration]]
  owner:method {
    name = "plot",
    doc = "A picture of its field.",
    options = plot.options,
    returns = "plot",
    example = example,
    run = function(self, options) return plot.run(self.field, options) end,
  }
end

---@param list { error_estimate: number }[]
---@return number
function eigenmodes.largest_error(list)
  local largest = 0
  for _, mode in ipairs(list) do largest = math.max(largest, mode.error_estimate) end
  return largest
end

---Warns if an estimate is above the tolerance.
---@param estimate number
---@param tolerance number
---@param found onda.Eigenmodes that it came from
function eigenmodes.check(estimate, tolerance, found)
  if estimate <= tolerance then return end
  if found.shortfall ~= "pml" then
    return solving.warn(estimate, tolerance, found.worst, found.shortfall or "rounding")
  end
  errors.warn("the error is about %.1e, above the tolerance %g: a resonance is so near a branch cut, or so weakly \z
    bound, that no PML absorbs it", estimate, tolerance)
end

return eigenmodes
