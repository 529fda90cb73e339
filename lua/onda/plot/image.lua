-- Pictures of a real function, or of a matrix.
local colorbar = require "onda.plot.colorbar"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local field = require "onda.field"
local plane = require "onda.plot.plane"

local image = {}

local MOST_DECADES = 6 -- on a logarithmic scale
local MOST_UNEQUAL = 4 -- the ratio of a box's sides beyond which x and y are taken to be different quantities

---The extent of the finite values in a list.
---@param values number[]
---@return onda.ValueSurvey
function image.survey(values)
  local lowest, highest, least, huge, abs = math.huge, -math.huge, math.huge, math.huge, math.abs
  for _, value in ipairs(values) do
    local magnitude = abs(value)
    if magnitude < huge then
      if value < lowest then lowest = value end
      if value > highest then highest = value end
      if magnitude < least then least = magnitude end
    end
  end
  if lowest > highest then lowest, highest, least = 0, 0, 0 end
  return { lowest = lowest, highest = highest, least_magnitude = least, decades = MOST_DECADES }
end

---@param f fun(x: number, y: number): number?
---@param box number[]
---@param nx integer
---@param ny integer
---@param owner string the function's name
---@return number[] # at the centres of the cells, by rows from the bottom
function image.sample(f, box, nx, ny, owner)
  local values, dx, dy = {}, (box[2] - box[1]) / nx, (box[4] - box[3]) / ny
  for j = 0, ny - 1 do
    for i = 1, nx do
      local x, y = box[1] + (i - 0.5) * dx, box[3] + (j + 0.5) * dy
      local value = f(x, y)
      if value ~= nil and not math.type(value) then
        local hint = errors.class_name(value) == "complex" and "; return its :abs(), .re or .im" or ""
        local got = errors.describe(value)
        errors.raise("%s: 'f' must return a real number, got %s at (%g, %g)%s", owner, got, x, y, hint)
      end
      values[i + nx * j] = value or (0 / 0)
    end
  end
  return values
end

---@param matrix number[][]
---@return number[]
local function flatten(matrix)
  local values, columns = {}, #matrix[1]
  for j, row in ipairs(matrix) do
    if #row ~= columns then errors.raise("plot.image: row %d has %d values, but row 1 has %d", j, #row, columns) end
    table.move(row, 1, columns, #values + 1, values)
  end
  return values
end

---@param options table checked options of onda.plot.image
---@return onda.Panel
function image.panel(options)
  local f, is_function = options.f, type(options.f) == "function"
  if is_function and not (options.x and options.y) then
    errors.raise "plot.image: a function needs the intervals 'x' and 'y'"
  end
  local x, y = options.x or { 0.5, #f[1] + 0.5 }, options.y or { 0.5, #f + 0.5 }
  local box = { x[1], x[2], y[1], y[2] }
  local content = plane.panel("an image", box, options)
  content.x.is_integer, content.y.is_integer = not options.x, not options.y
  if not options.aspect and math.max(content.ratio, 1 / content.ratio) > MOST_UNEQUAL then
    content.ratio, content.is_true_to_scale = nil, false
  end

  local values, columns
  if is_function then
    local nx, ny = options.samples, options.samples
    if content.ratio then nx, ny = field.even_counts({ 0, 1, 0, content.ratio }, options.samples) end
    values, columns = image.sample(f, box, nx, ny, "plot.image"), nx
  else
    values, columns = flatten(f), #f[1]
  end
  content.scale = colorbar.scale(options, image.survey(values))
  function content.samples() return { values = values, nx = columns, ny = #values // columns, box = box } end
  function content.paint(page, view, scale)
    return { core.canvas_cells(page.canvas, view, values, columns, box, is_function, colorbar.arguments(scale)) }
  end
  return content
end

return image
