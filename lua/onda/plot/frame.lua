-- Frames: the axes round a panel, and the map from its data to the page. One is a box, the other is polar.
local axis = require "onda.plot.axis"
local colors = require "onda.plot.colors"
local label = require "onda.plot.label"

---@class onda.Margins
---@field left number
---@field right number
---@field top number
---@field bottom number

---@class onda.FramePlan: onda.Margins
---@field x? onda.AxisPlan unless the frame is polar
---@field y onda.AxisPlan
---@field second_x? onda.AxisPlan along the top
---@field second_y? onda.AxisPlan on the right

---A panel's place on the page. Its list part is the view as the engine takes it.
---@class onda.View: onda.Rectangle
---@field disc? { x: number, y: number, radius: number, sector: table } of a polar frame
---@field point fun(x: number, y: number): number, number from data; NaN for what cannot be drawn

---@class onda.Frame
---@field plan fun(panel: onda.Panel, style: onda.Style, width: number, height: number): onda.FramePlan
---@field view fun(panel: onda.Panel, box: onda.Rectangle): onda.View
---@field trace fun(page: onda.Page, view: onda.View) adds its border to the path
---@field draw_under fun(page: onda.Page, panel: onda.Panel, plan: table, view: onda.View)
---@field draw_over fun(page: onda.Page, plan: table, view: onda.View, depths: { left: number?, bottom: number? })

local frame = { box = {}, polar = {} }

local FAR = 1e6 -- panel sizes: where the dip of a zero in decibels ends

---@param panel onda.Panel
---@param box onda.Rectangle
---@param point fun(x: number, y: number): number, number
---@return onda.View
local function new_view(panel, box, point)
  local view = { left = box.left, top = box.top, width = box.width, height = box.height, point = point }
  local x, y = panel.x, panel.y
  local left, right, bottom, top = x.low, x.high, y.low, y.high
  if x.is_reversed then left, right = right, left end
  if y.is_reversed then bottom, top = top, bottom end
  return table.move({ left, right, bottom, top, box.left, box.top, box.width, box.height }, 1, 8, 1, view)
end

---@param scale onda.Axis
---@param value number
---@return number # NaN for a gap
local function fraction_of(scale, value)
  local fraction = axis.fraction(scale, axis.position(scale, value))
  if value == 0 and scale.kind == "db" then return scale.is_reversed and FAR or -FAR end
  return math.abs(fraction) < math.huge and fraction or 0 / 0
end

function frame.box.plan(panel, style, width, height)
  local x, y = axis.plan(panel.x, style, width, "bottom"), axis.plan(panel.y, style, height, "left")
  if panel.is_true_to_scale and x.step and y.step then
    local step = math.max(x.step, y.step)
    x, y = axis.plan(panel.x, style, width, "bottom", step), axis.plan(panel.y, style, height, "left", step)
  end
  local none = { depth = 0, before = 0, after = 0 }
  local upper = panel.second_x and axis.plan(panel.second_x, style, width, "top")
  local outer = panel.second_y and axis.plan(panel.second_y, style, height, "right")
  local top, right = upper or none, outer or none
  return {
    x = x,
    y = y,
    second_x = upper,
    second_y = outer,
    left = math.max(y.depth, x.before, top.before),
    right = math.max(right.depth, x.after, top.after),
    top = math.max(top.depth, y.after, right.after),
    bottom = math.max(x.depth, y.before, right.before),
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
  if plan.second_x then axis.draw(page, plan.second_x, view) end
  if plan.second_y then axis.draw(page, plan.second_y, view) end
end

-- A polar panel's x is the angle and its y the radius. The radial scale stands to its left, clear of the data.

local ANGLE_GAP, ANGLE_DEPTH, SCALE_GAP = 0.4, 1.4, 0.7 -- ems

-- The first and last angles in degrees, and the centre as fractions of the frame from its top left corner.
local SECTORS = {
  whole = { 0, 359, x = 0.5, y = 0.5 },
  top = { 0, 180, x = 0.5, y = 1 },
  bottom = { -180, 0, x = 0.5, y = 0 },
  left = { 90, 270, x = 1, y = 0.5 },
  right = { -90, 90, x = 0, y = 0.5 },
}

---@param panel onda.Panel
---@return onda.Axis # the radial scale, which hangs from the centre's height if the upper half is left out
local function ruler_of(panel)
  local ruler = { is_reversed = (panel.half == "bottom") ~= (panel.y.is_reversed or false) }
  return setmetatable(ruler, { __index = panel.y })
end

function frame.polar.plan(panel, style, width, height)
  local em, sector, across = style.em, SECTORS[panel.half or "whole"], math.max(width, height)
  local plan = { y = axis.plan(ruler_of(panel), style, across / 2, "left"), angles = {}, half = panel.half }
  for degrees = sector[1], sector[2], across > 14 * em and 30 or across > 8 * em and 45 or 90 do
    local block = label.set(("%d°"):format(degrees):gsub("-", "−"), style.font)
    plan.angles[#plan.angles + 1] = { angle = math.rad(degrees), block = block }
  end
  local bare = { low = 0, high = 1, ticks = { at = {}, labels = {} }, label = panel.x.label }
  plan.x_title = axis.plan(bare, style, width, "bottom")
  local widest = ({ bottom = "−180°", right = "0" })[panel.half] or "180°"
  plan.offset = label.set(widest, style.font).width + (ANGLE_GAP + SCALE_GAP) * em
  plan.left = plan.offset + plan.y.depth
  plan.right, plan.top = 2 * em, math.max(panel.half == "bottom" and em / 2 or ANGLE_DEPTH * em, plan.y.after)
  plan.under = panel.half == "top" and em / 2 or ANGLE_DEPTH * em
  plan.bottom = math.max(plan.under + plan.x_title.depth, sector.y ~= 0.5 and plan.y.before or 0)
  return plan
end

function frame.polar.view(panel, box)
  local sector, radius = SECTORS[panel.half or "whole"], math.max(box.width, box.height) / 2
  local x, y = box.left + sector.x * box.width, box.top + sector.y * box.height
  local view = new_view(panel, box, function(angle, r)
    local out = fraction_of(panel.y, r)
    if out ~= out or math.abs(angle) == math.huge then return 0 / 0, 0 / 0 end
    out = radius * math.max(0, out)
    return x + out * math.cos(angle), y - out * math.sin(angle)
  end)
  view.disc = { x = x, y = y, radius = radius, sector = sector }
  return view
end

---Adds a ring to the path, or the half of it that is shown.
---@param page onda.Page
---@param disc table of a view
---@param radius number
---@param is_closed? boolean
local function trace_ring(page, disc, radius, is_closed)
  if disc.sector == SECTORS.whole then return page:circle(disc.x, disc.y, radius) end
  local points = {}
  for degrees = disc.sector[1], disc.sector[2] do
    points[#points + 1] = disc.x + radius * math.cos(math.rad(degrees))
    points[#points + 1] = disc.y - radius * math.sin(math.rad(degrees))
  end
  page:polyline(points, is_closed)
end

function frame.polar.trace(page, view)
  trace_ring(page, view.disc, view.disc.radius, true)
end

function frame.polar.draw_under(page, _, plan, view)
  local x, y, radius = view.disc.x, view.disc.y, view.disc.radius
  for _, tick in ipairs(plan.y.ticks) do
    trace_ring(page, view.disc, math.max(0, plan.half == "bottom" and 1 - tick.fraction or tick.fraction) * radius)
  end
  for _, spoke in ipairs(plan.angles) do
    page:polyline { x, y, x + radius * math.cos(spoke.angle), y - radius * math.sin(spoke.angle) }
  end
  page:stroke(colors.GRID, 0.8 * page.style.axis_width)
end

function frame.polar.draw_over(page, plan, view)
  local disc, em = view.disc, page.style.em
  frame.polar.trace(page, view)
  page:rule()
  for _, spoke in ipairs(plan.angles) do
    local cos, sin, reach = math.cos(spoke.angle), math.sin(spoke.angle), disc.radius + ANGLE_GAP * em
    local x = disc.x + cos * (reach + spoke.block.width / 2)
    page:text_beside(spoke.block, x, disc.y - sin * (reach + 0.45 * em), { align = 0.5 })
  end
  local ruler = { left = view.left - plan.offset, top = view.top, width = 0, height = disc.radius }
  page:polyline { ruler.left, ruler.top, ruler.left, ruler.top + disc.radius }
  page:rule()
  axis.draw(page, plan.y, ruler)
  axis.draw(page, plan.x_title,
    { left = view.left, top = view.top, width = view.width, height = view.height + plan.under })
end

---Whether a point of the page lies in a frame, or on it.
---@param view { left: number, top: number, width: number, height: number, disc: table? } a view, or a rectangle
---@param x number
---@param y number
---@return boolean
function frame.holds(view, x, y)
  local disc, slack = view.disc, 0.1
  return math.abs(x - view.left - view.width / 2) <= view.width / 2 + slack
    and math.abs(y - view.top - view.height / 2) <= view.height / 2 + slack
    and (not disc or (x - disc.x) ^ 2 + (y - disc.y) ^ 2 <= (disc.radius + slack) ^ 2)
end

return frame
