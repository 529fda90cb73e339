-- Lines of equal value, by marching squares.
local axis = require "onda.plot.axis"
local class = require "onda.schema.class"
local core = require "onda.core"
local errors = require "onda.schema.errors"
local frame = require "onda.plot.frame"
local image = require "onda.plot.image"
local label = require "onda.plot.label"
local plane = require "onda.plot.plane"
local ticks = require "onda.plot.ticks"

local contours = {}

local Field = class.named "field"

---Joins the crossings of one level. The edge from sample k to the right is 2k, and the one upward is 2k + 1.
---@param samples onda.Samples
---@param level number
---@param jump number a cell whose values differ by more is left out
---@return table<integer, integer[]> links each edge's one or two neighbours
---@return integer[] edges
local function link_edges(samples, level, jump)
  local values, nx, links, edges = samples.values, samples.nx, {}, {}
  local function link(from, to)
    if not links[from] then links[from], edges[#edges + 1] = {}, from end
    table.insert(links[from], to)
  end
  for k = 1, nx * (samples.ny - 1) - 1 do
    local a, b, c, d = values[k], values[k + 1], values[k + nx + 1], values[k + nx]
    local over_a, over_b, over_c, over_d = a > level, b > level, c > level, d > level
    if (over_a ~= over_b or over_b ~= over_c or over_c ~= over_d) and k % nx ~= 0
      and math.abs(a + b + c + d) < math.huge and math.max(a, b, c, d) - math.min(a, b, c, d) <= jump then
      local crossed = {} -- counter-clockwise from the bottom
      crossed[#crossed + 1] = over_a ~= over_b and 2 * k or nil
      crossed[#crossed + 1] = over_b ~= over_c and 2 * k + 3 or nil
      crossed[#crossed + 1] = over_c ~= over_d and 2 * (k + nx) or nil
      crossed[#crossed + 1] = over_d ~= over_a and 2 * k + 1 or nil
      -- In a saddle, the mean tells which pair of corners is joined.
      if #crossed == 4 and (a + b + c + d > 4 * level) ~= over_a then
        table.insert(crossed, table.remove(crossed, 1))
      end
      for i = 1, #crossed, 2 do
        link(crossed[i], crossed[i + 1])
        link(crossed[i + 1], crossed[i])
      end
    end
  end
  return links, edges
end

---@param samples onda.Samples
---@param level number
---@param jump? number
---@return number[][] # polylines x1, y1, x2, y2, ... in the samples' box; a loop ends at its start
function contours.trace(samples, level, jump)
  local links, edges = link_edges(samples, level, jump or math.huge)
  local values, nx, box, lines, seen = samples.values, samples.nx, samples.box, {}, {}
  local function add_point(line, edge)
    local k, upward = edge // 2, edge % 2
    local t = (level - values[k]) / (values[k + (upward == 1 and nx or 1)] - values[k])
    line[#line + 1] = box[1] + (box[2] - box[1]) * ((k - 1) % nx + 0.5 + t * (1 - upward)) / nx
    line[#line + 1] = box[3] + (box[4] - box[3]) * ((k - 1) // nx + 0.5 + t * upward) / samples.ny
  end
  for neighbours = 1, 2 do -- lines with ends first, so that what is left is loops
    for _, start in ipairs(edges) do
      local line, edge = {}, not seen[start] and #links[start] == neighbours and start ---@type number[], integer|false
      while edge and not seen[edge] do
        add_point(line, edge)
        seen[edge], edge = true, seen[links[edge][1]] and links[edge][2] or links[edge][1]
      end
      if #line > 0 and neighbours == 2 then add_point(line, start) end
      lines[#lines + 1] = #line > 0 and line or nil
    end
  end
  return lines
end

---@param options table
---@param content onda.Panel
---@return onda.Samples samples, onda.Axis scale with the samples as positions on it
local function samples_of(options, content)
  if not options.of then
    if not content.samples then errors.raise "plot:contours: this plot has no map, so give a field or a function" end
    local own, scale, values = content.samples(), assert(content.scale), {}
    for k, value in ipairs(own.values) do
      values[k] = scale.kind == "linear" and value or axis.position(scale, math.abs(value))
    end
    return { values = values, nx = own.nx, ny = own.ny, box = own.box, jump = own.jump }, scale
  end
  local box = plane.box_of(content, "plot:contours")
  local state = Field:is(options.of) and Field:state(options.of) or nil
  local nx, ny = plane.sample_counts(box, content.ratio, state and state.wavelength)
  local values = state and core.field_samples(state.handle, "real", 1, false, box, nx, ny)
    or image.sample(options.of, box, nx, ny, "plot:contours")
  local survey = image.survey(values)
  local scale = { kind = "linear", low = survey.lowest, high = survey.highest }
  return { values = values, nx = nx, ny = ny, box = box }, scale
end

---@param given integer|number[]
---@param scale onda.Axis
---@return number[] # positions on the scale
local function levels_of(given, scale)
  local levels, span = {}, scale.high - scale.low
  if type(given) == "table" then
    for i, value in ipairs(given) do
      if scale.kind == "log" and value <= 0 then
        errors.raise "plot:contours: a logarithmic map's levels are positive"
      end
      levels[i] = scale.kind == "log" and math.log(value, 10) or value
    end
    return levels
  end
  if not axis.can_span(scale.low, scale.high) then return levels end
  local rough = span / (given + 1)
  local decade = 10 ^ math.floor(math.log(rough, 10))
  local step = decade * (rough > 7 * decade and 10 or rough > 3.2 * decade and 5 or rough > 1.4 * decade and 2 or 1)
  for i = math.ceil((scale.low + 1e-3 * span) / step), math.floor((scale.high - 1e-3 * span) / step) do
    levels[#levels + 1] = i * step
  end
  return levels
end

---Writes a level on the longest of its lines, clear of the frame and of other labels if it can.
---@param page onda.Page
---@param view onda.View
---@param lines number[][] on the page
---@param block onda.Block
---@param taken number[][] the middles and widths of labels so far
---@param color integer
local function write_level(page, view, lines, block, taken, color)
  local longest = {}
  for _, line in ipairs(lines) do longest = #line > #longest and line or longest end
  for _, share in ipairs(#longest >= 8 and { 0.5, 0.3, 0.7, 0.15, 0.85, 0.4, 0.6, 0.05, 0.95 } or {}) do
    local i = 2 * math.floor(share * #longest / 2) + 1
    local x, y, half = longest[i], longest[i + 1], block.width / 2 + 1
    local is_clear = frame.holds(view, x - half, y - block.height) and frame.holds(view, x + half, y + block.height)
    for _, other in ipairs(taken) do
      is_clear = is_clear and (math.abs(x - other[1]) > half + other[3] or math.abs(y - other[2]) > 1.2 * block.height)
    end
    if is_clear then
      taken[#taken + 1] = { x, y, half }
      return page:text_beside(block, x, y, { align = 0.5, color = color, has_halo = true })
    end
  end
end

---@param options table checked options of plot:contours
---@param content onda.Panel
---@return onda.Annotation
function contours.annotation(options, content)
  local samples, scale = samples_of(options, content)
  local levels = {}
  for i, position in ipairs(levels_of(options.levels, scale)) do
    local lines = contours.trace(samples, position, samples.jump)
    levels[i] = { value = scale.kind == "log" and 10 ^ position or position, lines = lines }
  end
  local function draw(page, view)
    local on_page, taken, font = {}, {}, { family = page.style.font.family, size = 0.85 * page.style.em }
    for i, level in ipairs(levels) do
      on_page[i] = {}
      for n, line in ipairs(level.lines) do
        local points = {}
        for k = 1, #line, 2 do points[k], points[k + 1] = view.point(line[k], line[k + 1]) end
        on_page[i][n] = points
        page:polyline(points)
      end
      local dash = options.dash or scale.kind == "linear" and level.value < 0 and "dashed" or "solid"
      page:stroke(options.color, options.width or page.style.axis_width, dash)
    end
    for i, level in ipairs(options.labels and levels or {}) do
      write_level(page, view, on_page[i], label.set("$" .. ticks.formula(level.value) .. "$", font), taken,
        options.color)
    end
  end
  local function data()
    local x, y, value = { name = "contour x" }, { name = "contour y" }, { name = "contour level" }
    for _, level in ipairs(levels) do
      for _, line in ipairs(level.lines) do
        for k = 1, #line + 1, 2 do
          x[#x + 1], y[#y + 1], value[#value + 1] = line[k] or (0 / 0), line[k + 1] or (0 / 0), level.value
        end
      end
    end
    return { x, y, value }
  end
  return { draw = draw, data = data }
end

return contours
