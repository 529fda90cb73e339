-- The point loads of a general problem, and the vertices that its mesh needs for them.
local api = require "onda.schema.api"
local errors = require "onda.schema.errors"

local loads = {}

local GROWTH = 4
local NEAR = 0.005 -- of the domain's size: how close to a boundary a load gets a vertex opposite it

loads.TYPE = api.record {
  { "position", api.point, position = 1, required = true },
  { "amplitude", api.complex, position = 2, default = 1 },
}

---@param state onda.PdeState
---@return number size of the domain
---@return number slack within which a point is on a boundary
local function scales_of(state)
  local box = state.box
  local size = math.max(box[2] - box[1], box[4] - box[3])
  return size, 1e-13 * size + 1e-15 * math.max(-box[1], box[2], -box[3], box[4])
end

---@param state onda.PdeState
---@return number[][]
function loads.positions(state)
  local positions = {}
  for i, load in ipairs(state.loads or {}) do positions[i] = load.position end
  return positions
end

---@param state onda.PdeState
function loads.check(state)
  local _, slack = scales_of(state)
  for i, at in ipairs(loads.positions(state)) do
    local distance = state.domain(at[1], at[2])
    if distance > slack then
      errors.raise("pde: 'loads[%d]' is at (%g, %g), which is %.2g outside the domain", i, at[1], at[2], distance)
    end
  end
end

---The nearest point of a shape's boundary, by Newton's method on its signed distance.
---@param shape onda.shape
---@param at number[]
---@param size number
---@param slack number
---@return number[]? # nil if that does not converge, as at a corner
local function foot_on(shape, at, size, slack)
  local x, y, step = at[1], at[2], 1e-6 * size
  for _ = 1, 4 do
    local distance = shape(x, y)
    if math.abs(distance) <= slack then return { x, y } end
    local dx, dy = shape(x + step, y) - shape(x - step, y), shape(x, y + step) - shape(x, y - step)
    if dx * dx + dy * dy < step * step then return nil end
    local factor = 2 * step * distance / (dx * dx + dy * dy)
    x, y = x - factor * dx, y - factor * dy
  end
end

---Adds a load's foot, and points on the normal through it whose distances grow by a fixed factor.
---@param pins number[][]
---@param shape onda.shape
---@param foot number[]
---@param at number[] the load
---@param size number
local function add_steps(pins, shape, foot, at, size)
  pins[#pins + 1] = foot
  local dx, dy, factor = at[1] - foot[1], at[2] - foot[2], GROWTH
  while factor * math.abs(shape(at[1], at[2])) < GROWTH * NEAR * size do
    pins[#pins + 1], factor = { foot[1] + factor * dx, foot[2] + factor * dy }, GROWTH * factor
  end
end

---The loads' positions, and points that grade the mesh toward boundaries close by. Without those, the gap becomes a
---sliver that takes very many halvings.
---@param state onda.PdeState
---@return number[][]
function loads.pins(state)
  local pins, size, slack = loads.positions(state), scales_of(state)
  for _, at in ipairs(loads.positions(state)) do
    for _, shape in ipairs { state.domain, table.unpack(state.shapes) } do
      local distance = math.abs(shape(at[1], at[2]))
      local foot = distance > slack and distance < NEAR * size and foot_on(shape, at, size, slack)
      if foot then add_steps(pins, shape, foot, at, size) end
    end
  end
  return pins
end

return loads
