-- onda.port: a guide that leaves a scene.
local api = require "onda.schema.api"
local class = require "onda.schema.class"

---@class onda.PortState
---@field side "left"|"right"|"top"|"bottom"
---@field span? [number, number]
---@field at? number
---@field modes? integer

local Port = class.define {
  name = "port",
  doc = "A guide that crosses a side of a scene's domain.",
  ---@param port onda.PortState
  summary = function(port)
    local along = (port.side == "left" or port.side == "right") and "y" or "x"
    return ("port on the %s side%s"):format(port.side,
      port.span and (", for %s from %g to %g"):format(along, port.span[1], port.span[2]) or "")
  end,
}

return api.define {
  name = "port",
  doc = "For a scene's `ports`: a guide that crosses a side of the `domain` at right angles, and goes on straight for \z
    ever. It may be a stack's layers, objects, or the space between conductors.",
  options = {
    { "side", api.enum { "left", "right", "top", "bottom" }, required = true, doc = "The side that it crosses." },
    {
      "span", api.interval,
      doc = "Picks one guide of several on that side. Its modes must have fallen below the tolerance at both ends.",
    },
    { "at", api.number, doc = "The coordinate of the plane that phases refer to; by default, the side's." },
    { "modes", api.integer(1, 20000), doc = "How many to keep; by default, all that propagate." },
  },
  returns = "port",
  example = 'print(onda.port { side = "left", span = { 0, 4 } })',
  run = function(options) return Port:new(options) end,
}
