-- Frames: the axes round a panel, and the map from its data to the page. One is a box, the other is polar.
local axis = require "onda.plot.axis"
local colors = require "onda.plot.colors"
local label = require "onda.plot.label"

---@class onda.Margins
---@field left number
---@field right number
---@field top number
---@field bottom number

---A panel's place on the page. Its list part is the view as the engine takes it.
---@class onda.View: onda.Rectangle
---@field point fun(x: number, y: number): number, number from data; NaN for what cannot be drawn

---@class onda.Frame
---@field plan fun(panel: onda.Panel, style: onda.Style, width: number, height: number): onda.Margins
---@field view fun(panel: onda.Panel, box: onda.Rectangle): onda.View
---@field trace fun(page: onda.Page, view: onda.View) adds its border to the path
---@field draw_under fun(page: onda.Page, panel: onda.Panel, plan: table, view: onda.View)
---@field draw_over fun(page: onda.Page, plan: table, view: onda.View, depths: { left: number, bottom: number })

---@type table<string, onda.Frame>
local frame = { box = {}, polar = {} }

local FAR = 1e6 -- panel sizes: where the dip of a zero in decibels ends

---@param panel onda.Panel
---@param box onda.Rectangle
---@param point fun(x: number, y: number): number, number
---@return onda.View
local function new_view(panel, box, point)
  local view = { left = box.left, top = box.top, width = box.width, height = box.height, point = point }
  local x, y = panel.x, panel.y
  return table.move({ x.low, x.high, y.low, y.high, box.left, box.top, box.width, box.height }, 1, 8, 1, view)
end

---@param scale onda.Axis
---@param value number
---@return number # NaN for a gap
local function fraction_of(scale, value)
  local fraction = axis.fraction(scale, axis.position(scale, value))
  if value == 0 and scale.kind == "db" then return -FAR end
  return math.abs(fraction) < math.huge and fraction or 0 / 0
end

function frame.box.plan(panel, style, width, height)
  local x, y = axis.plan(panel.x, style, width, "bottom"), axis.plan(panel.y, style, height, "left")
  if panel.is_true_to_scale and x.step and y.step then
    local step = math.max(x.step, y.step)
    x, y = axis.plan(panel.x, style, width, "bottom", step), axis.plan(panel.y, style, height, "left", step)
  end
  return {
    x = x,
    y = y,
    left = math.max(y.depth, x.before),
    right = x.after,
    top = y.after,
    bottom = math.max(x.depth, y.before),
  }
end

function frame.box.view(panel, box)
  return new_view(panel, box, function(x, y)
    local across, up = fraction_of(panel.x, x), fraction_of(panel.y, y)
    if across ~= across or up ~= up then return 0 / 0, 0 / 0 end
    return box.left + across * box.width, box.top + (1 - up) * box.height
  end)
end

function frame.box.trace(page, view)
  page:rectangle(view)
end

function frame.box.draw_under(page, panel, plan, view)
  if not panel.has_grid then return end
  for _, tick in ipairs(plan.x.ticks) do
    local x = view.left + tick.fraction * view.width
    page:polyline { x, view.top, x, view.top + view.height }
  end
  for _, tick in ipairs(plan.y.ticks) do
    local y = view.top + (1 - tick.fraction) * view.height
    page:polyline { view.left, y, view.left + view.width, y }
  end
  page:stroke(colors.GRID, 0.8 * page.style.axis_width)
end

function frame.box.draw_over(page, plan, view, depths)
  page:rectangle(view)
  page:rule()
  axis.draw(page, plan.x, view, depths.bottom)
  axis.draw(page, plan.y, view, depths.left)
end

-- A polar panel's x is the angle and its y the radius. The radial scale stands to its left, clear of the data.

local ANGLE_GAP, ANGLE_DEPTH, SCALE_GAP = 0.4, 1.4, 0.7 -- ems

function frame.polar.plan(panel, style, width)
  local em, plan = style.em, { y = axis.plan(panel.y, style, width / 2, "left"), angles = {} }
  for degrees = 0, 359, width > 14 * em and 30 or width > 8 * em and 45 or 90 do
    plan.angles[#plan.angles + 1] = { angle = math.rad(degrees), block = label.set(degrees .. "°", style.font) }
  end
  local bare = { low = 0, high = 1, ticks = { at = {}, labels = {} }, label = panel.x.label }
  plan.x_title = axis.plan(bare, style, width, "bottom")
  plan.offset = label.set("180°", style.font).width + (ANGLE_GAP + SCALE_GAP) * em
  plan.left = plan.offset + plan.y.depth
  plan.right, plan.top = 2 * em, math.max(ANGLE_DEPTH * em, plan.y.after)
  plan.bottom = ANGLE_DEPTH * em + plan.x_title.depth
  return plan
end

function frame.polar.view(panel, box)
  local radius = box.width / 2
  return new_view(panel, box, function(angle, r)
    local out = fraction_of(panel.y, r)
    if out ~= out or math.abs(angle) == math.huge then return 0 / 0, 0 / 0 end
    out = radius * math.max(0, out)
    return box.left + radius + out * math.cos(angle), box.top + radius - out * math.sin(angle)
  end)
end

function frame.polar.trace(page, view)
  page:circle(view.left + view.width / 2, view.top + view.width / 2, view.width / 2)
end

function frame.polar.draw_under(page, _, plan, view)
  local radius = view.width / 2
  local x, y = view.left + radius, view.top + radius
  for _, tick in ipairs(plan.y.ticks) do page:circle(x, y, math.max(0, tick.fraction) * radius) end
  for _, spoke in ipairs(plan.angles) do
    page:polyline { x, y, x + radius * math.cos(spoke.angle), y - radius * math.sin(spoke.angle) }
  end
  page:stroke(colors.GRID, 0.8 * page.style.axis_width)
end

function frame.polar.draw_over(page, plan, view)
  local radius, em = view.width / 2, page.style.em
  frame.polar.trace(page, view)
  page:rule()
  for _, spoke in ipairs(plan.angles) do
    local cos, sin, reach = math.cos(spoke.angle), math.sin(spoke.angle), radius + ANGLE_GAP * em
    local x = view.left + radius + cos * (reach + spoke.block.width / 2)
    page:text_beside(spoke.block, x, view.top + radius - sin * (reach + 0.45 * em), { align = 0.5 })
  end
  local ruler = { left = view.left - plan.offset, top = view.top, width = 0, height = radius }
  page:polyline { ruler.left, ruler.top, ruler.left, ruler.top + radius }
  page:rule()
  axis.draw(page, plan.y, ruler)
  local with_angles = { left = view.left, top = view.top, width = view.width, height = view.width + ANGLE_DEPTH * em }
  axis.draw(page, plan.x_title, with_angles)
end

return frame
