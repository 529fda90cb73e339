-- Arrows of a vector field, on a grid.
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local plane = require "onda.plot.plane"

local flow = { COUNT = 17 }

local Field = class.named "field"

---@param of onda.vector_field|function
---@param time number
---@param box number[]
---@param nx integer
---@param ny integer
---@return onda.Column[] # x, y and the two components
local function sample(of, time, box, nx, ny)
  local x, y, along = { name = "arrow x" }, { name = "arrow y" }, { {}, {} }
  for i, key in ipairs(type(of) ~= "function" and { "x", "y" } or {}) do
    local state, phase = Field:state(of[key]), 2 * math.pi * (time % 1)
    local rotation = state.is_real and 1 or core.complex(math.cos(phase), math.sin(phase))
    along[i] = core.field_samples(state.handle, "real", rotation, false, box, nx, ny)
  end
  for k = 1, nx * ny do
    x[k] = box[1] + (box[2] - box[1]) * ((k - 1) % nx + 0.5) / nx
    y[k] = box[3] + (box[4] - box[3]) * ((k - 1) // nx + 0.5) / ny
    if type(of) == "function" then
      local a, b = of(x[k], y[k])
      if a ~= nil and not (math.type(a) and math.type(b)) then
        errors.raise("plot:arrows: the function must return two real numbers, got %s and %s at (%g, %g)",
          errors.describe(a), errors.describe(b), x[k], y[k])
      end
      along[1][k], along[2][k] = a or (0 / 0), b or (0 / 0)
    end
  end
  along[1].name, along[2].name = "arrow along x", "arrow along y"
  return { x, y, along[1], along[2] }
end

---@param options { of: onda.vector_field|function, time: number, count: integer, color: integer }
---@param content onda.Panel
---@param may_vanish? boolean
---@return onda.Annotation
function flow.annotation(options, content, may_vanish)
  local box, ratio = plane.box_of(content, "plot:arrows"), content.ratio or 0.72
  local nx = math.max(1, math.floor(options.count / math.max(1, ratio) + 1e-9))
  local ny = math.max(1, math.floor(options.count * math.min(1, ratio) + 1e-9))
  local x, y, u, v = table.unpack(sample(options.of, options.time, box, nx, ny))
  local shown, sizes, sorted = {}, {}, {}
  for k = 1, #x do
    sizes[k] = math.sqrt((1.0 * u[k]) ^ 2 + (1.0 * v[k]) ^ 2)
    if sizes[k] > 0 and sizes[k] < math.huge then shown[#shown + 1], sorted[#sorted + 1] = k, sizes[k] end
  end
  if #shown == 0 and not may_vanish then
    errors.warn "there are no arrows to draw: the vector has no part in the plane"
  end
  table.sort(sorted)
  local full = sorted[math.ceil(0.9 * #sorted)] -- lest a few near a source shrink the rest
  return {
    draw = function(page, view)
      local step = math.min(view.width / nx, view.height / ny)
      for _, k in ipairs(shown) do
        local angle = math.atan(-v[k] * view.height / (view[4] - view[3]), u[k] * view.width / (view[2] - view[1]))
        local half = 0.4 * step * math.sqrt(math.min(1, sizes[k] / full))
        local dx, dy, middle_x, middle_y = half * math.cos(angle), half * math.sin(angle), view.point(x[k], y[k])
        local tip_x, tip_y, back_x, back_y = middle_x + dx, middle_y + dy, middle_x + 0.4 * dx, middle_y + 0.4 * dy
        page:polyline { middle_x - dx, middle_y - dy, tip_x, tip_y }
        page:polyline { back_x - 0.3 * dy, back_y + 0.3 * dx, tip_x, tip_y, back_x + 0.3 * dy, back_y - 0.3 * dx }
      end
      page:stroke(options.color, page.style.axis_width)
    end,
    data = function() return sample(options.of, options.time, box, nx, ny) end,
  }
end

return flow
