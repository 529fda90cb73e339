-- Legends, placed where they hide nothing.
local colors = require "onda.plot.colors"
local label = require "onda.plot.label"

---@class onda.LegendEntry
---@field label string
---@field looks_like_data? boolean a lone marker, so that a legend among the data needs a border
---@field draw fun(page: onda.Page, left: number, right: number, y: number) its sample

---@class onda.LegendPlan
---@field entries onda.LegendEntry[]
---@field blocks onda.Block[]
---@field columns number[] the left of each
---@field rows number[] the top of each
---@field width number
---@field height number
---@field left? number within the panel; without it, the legend is above the panel
---@field top? number

local legend = {}

local SAMPLE, SAMPLE_GAP, COLUMN_GAP, ROW_GAP, INSET, CLEARANCE = 2.4, 0.5, 1.2, 0.3, 0.7, 0.45 -- in ems

-- Where the legend's corner lies in the room that it leaves, as fractions from the left and from the top.
local PLACES = {
  ["top right"] = { 1, 0 }, ["top left"] = { 0, 0 }, ["bottom right"] = { 1, 1 }, ["bottom left"] = { 0, 1 },
  top = { 0.5, 0 }, bottom = { 0.5, 1 }, right = { 1, 0.5 }, left = { 0, 0.5 },
}
legend.PLACES = PLACES
local PREFERRED = { "top right", "top left", "bottom right", "bottom left", "top", "bottom", "right", "left" }
legend.POSITIONS = { "auto", "above", table.unpack(PREFERRED) }

---Sets the entries in rows of `count`.
---@param entries onda.LegendEntry[]
---@param blocks onda.Block[]
---@param count integer
---@param em number
---@return onda.LegendPlan
local function arrange(entries, blocks, count, em)
  local widths, heights = {}, {}
  for i, block in ipairs(blocks) do
    local column, row = (i - 1) % count + 1, (i - 1) // count + 1
    widths[column] = math.max(widths[column] or 0, (SAMPLE + SAMPLE_GAP) * em + block.width)
    heights[row] = math.max(heights[row] or 0, block.height)
  end
  local plan = { entries = entries, blocks = blocks, columns = {}, rows = {} }
  plan.width, plan.height = -COLUMN_GAP * em, -ROW_GAP * em
  for i, width in ipairs(widths) do
    plan.columns[i] = plan.width + COLUMN_GAP * em
    plan.width = plan.columns[i] + width
  end
  for i, height in ipairs(heights) do
    plan.rows[i] = plan.height + ROW_GAP * em
    plan.height = plan.rows[i] + height
  end
  return plan
end

---Whether a segment meets the box { x0, x1, y0, y1 }. One with a NaN does not.
---@param box number[]
---@param ax number
---@param ay number
---@param bx number
---@param by number
---@return boolean
local function crosses(box, ax, ay, bx, by)
  local x0, x1, y0, y1 = box[1], box[2], box[3], box[4]
  if ax < x0 and bx < x0 or ax > x1 and bx > x1 or ay < y0 and by < y0 or ay > y1 and by > y1 then return false end
  local dx, dy = bx - ax, by - ay
  local distance = math.abs(dx * (y0 + y1 - 2 * ay) - dy * (x0 + x1 - 2 * ax)) -- of the box's centre from the line
  return distance <= math.abs(dx) * (y1 - y0) + math.abs(dy) * (x1 - x0)
end

---@param box number[]
---@param obstacles number[][] polylines
---@return boolean
local function is_clear(box, obstacles)
  for _, points in ipairs(obstacles) do
    for i = 1, #points, 2 do
      local x, y, next_x, next_y = points[i], points[i + 1], points[i + 2], points[i + 3]
      if not next_x or next_x ~= next_x then next_x, next_y = x, y end
      if crosses(box, x, y, next_x, next_y) then return false end
    end
  end
  return true
end

---Puts the legend in the first of the places that is clear.
---@param plan onda.LegendPlan
---@param places string[]
---@param size { width: number, height: number } the panel's
---@param obstacles number[][]
---@param em number
---@return boolean found
local function settle(plan, places, size, obstacles, em)
  local inset, clearance = INSET * em, CLEARANCE * em
  local room_x, room_y = size.width - 2 * inset - plan.width, size.height - 2 * inset - plan.height
  if room_x < 0 or room_y < 0 then return false end
  for _, name in ipairs(places) do
    local left, top = inset + PLACES[name][1] * room_x, inset + PLACES[name][2] * room_y
    local box = { left - clearance, left + plan.width + clearance, top - clearance, top + plan.height + clearance }
    if is_clear(box, obstacles) then
      plan.left, plan.top = left, top
      return true
    end
  end
  return false
end

---Fits a legend inside a panel if there is a clear place, and above it otherwise.
---@param entries onda.LegendEntry[]
---@param position string
---@param style onda.Style
---@param size { width: number, height: number } the panel's
---@param obstacles fun(): number[][] polylines, in points from the panel's top left corner
---@return onda.LegendPlan
function legend.plan(entries, position, style, size, obstacles)
  local em, blocks = style.em, {}
  local text_width = math.max(size.width - (SAMPLE + SAMPLE_GAP) * em, 4 * em)
  for i, entry in ipairs(entries) do blocks[i] = label.set(entry.label, style.font, text_width) end
  if position ~= "above" then
    local lines = position == "auto" and obstacles() or {}
    for count = 1, math.min(#entries, 3) do
      local plan = arrange(entries, blocks, count, em)
      if settle(plan, position == "auto" and PREFERRED or { position }, size, lines, em) then return plan end
    end
  end
  for rows = 1, #entries - 1 do
    local plan = arrange(entries, blocks, math.ceil(#entries / rows), em)
    if plan.width <= size.width then return plan end
  end
  return arrange(entries, blocks, 1, em)
end

---@param page onda.Page
---@param plan onda.LegendPlan
---@param left number
---@param top number
function legend.draw(page, plan, left, top)
  local em, count = page.style.em, #plan.columns
  if plan.left then -- hides grid lines
    local rim = em / 3
    page:rectangle { left = left - rim, top = top - rim, width = plan.width + 2 * rim, height = plan.height + 2 * rim }
    local needs_border = false ---@type boolean?
    for _, entry in ipairs(plan.entries) do needs_border = needs_border or entry.looks_like_data end
    page:fill(colors.WHITE, needs_border)
    if needs_border then page:stroke(colors.CONDUCTOR, 0.6 * page.style.axis_width) end
  end
  for i, entry in ipairs(plan.entries) do
    local row, block = (i - 1) // count + 1, plan.blocks[i]
    local bottom = plan.rows[row + 1] and plan.rows[row + 1] - ROW_GAP * em or plan.height
    local x, y = left + plan.columns[(i - 1) % count + 1], top + (plan.rows[row] + bottom - 0.2 * em) / 2
    entry.draw(page, x, x + SAMPLE * em, y)
    page:text_beside(block, x + (SAMPLE + SAMPLE_GAP) * em, y)
  end
end

---An entry whose sample is a patch of colour.
---@param text string
---@param color integer
---@return onda.LegendEntry
function legend.swatch(text, color)
  return {
    label = text,
    draw = function(page, left, right, y)
      local em = page.style.em
      page:rectangle { left = left + em / 2, top = y - 0.4 * em, width = right - left - em / 2, height = 0.8 * em }
      page:fill(color, true)
      page:rule(0.7)
    end,
  }
end

return legend
