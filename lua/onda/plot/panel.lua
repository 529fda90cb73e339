-- One panel: a frame round its content, with its colour bar, legend, title and annotations.
local colorbar = require "onda.plot.colorbar"
local label = require "onda.plot.label"
local legend = require "onda.plot.legend"

---@class onda.Panel
---@field subject string what it shows, for summaries
---@field frame onda.Frame
---@field x onda.Axis
---@field y onda.Axis
---@field ratio? number of its height to its width, if that is fixed
---@field is_true_to_scale? boolean x and y have one unit, so their ticks should have one step
---@field title? string
---@field has_grid? boolean
---@field scale? onda.ColorScale
---@field hides_bar? boolean
---@field legend? onda.LegendEntry[]
---@field legend_position? string
---@field paint fun(page: onda.Page, view: onda.View, scale: onda.ColorScale?): onda.Overflow? clipped to the frame
---@field paint_over? fun(page: onda.Page, view: onda.View) not clipped
---@field obstacles? fun(view: onda.View): number[][] polylines that a legend must avoid
---@field annotations? { last: onda.Annotation, earlier: table? } a chain, which the plots made from one share
---@field second_x? onda.Axis along the top
---@field second_y? onda.Axis on the right
---@field half? string of a polar frame
---@field unit? string of length
---@field pens? onda.Pens that its curves have used
---@field data? fun(): onda.Column[]
---@field samples? fun(): onda.Samples of a map
---@field cut? { peak: table, width: number? }

---@class onda.Annotation
---@field draw fun(page: onda.Page, view: onda.View) clipped to the frame
---@field obstacle? fun(view: onda.View, style: onda.Style): number[]
---@field is_under? boolean drawn beneath curves
---@field data? fun(): onda.Column[]

---A panel that has been fitted to a size.
---@class onda.PanelPlan: onda.Margins
---@field width number
---@field height number
---@field frame onda.FramePlan
---@field bar? onda.ColorbarPlan
---@field legend? onda.LegendPlan
---@field legend_rise? number of its top above the frame's, if it is outside
---@field title? onda.Block
---@field title_rise? number

local panel = {}

local GAP = 0.5 -- ems, under a title or a legend

---A copy with some entries changed.
---@generic T: table
---@param original T
---@param changes table
---@return T
function panel.with(original, changes)
  for key, value in pairs(original) do
    if changes[key] == nil then changes[key] = value end
  end
  return changes
end

---@param content onda.Panel
---@return onda.Annotation[] # in the order of their adding
function panel.annotations(content)
  local newest_first, list, link = {}, {}, content.annotations
  while link do newest_first[#newest_first + 1], link = link.last, link.earlier end
  for i = #newest_first, 1, -1 do list[#list + 1] = newest_first[i] end
  return list
end

---@param content onda.Panel
---@param style onda.Style
---@param size { width: number, height: number }
---@return onda.LegendPlan
local function plan_legend(content, style, size)
  return legend.plan(content.legend, content.legend_position, style, size, function()
    local view = content.frame.view(content, { left = 0, top = 0, width = size.width, height = size.height })
    local obstacles = content.obstacles and content.obstacles(view) or {}
    for _, annotation in ipairs(panel.annotations(content)) do
      obstacles[#obstacles + 1] = annotation.obstacle and annotation.obstacle(view, style)
    end
    return obstacles
  end)
end

---Finds the margins that a panel needs when its frame has this size.
---@param content onda.Panel
---@param style onda.Style
---@param width number
---@param height number
---@param bar_side "right"|"top"
---@return onda.PanelPlan
function panel.plan(content, style, width, height, bar_side)
  local frame, gap = content.frame.plan(content, style, width, height), GAP * style.em
  local plan = { width = width, height = height, frame = frame } ---@type table<string, any>
  plan.left, plan.right, plan.top, plan.bottom = frame.left, frame.right, frame.top, frame.bottom
  if content.scale and not content.hides_bar then
    local bar = colorbar.plan(content.scale, style, bar_side == "right" and height or width, bar_side)
    local second = bar_side == "right" and frame.second_y or bar_side == "top" and frame.second_x
    bar.offset = second and second.depth or 0
    local margins = bar_side == "right" and { right = bar.offset + bar.depth, bottom = bar.before, top = bar.after }
      or { top = bar.offset + bar.depth, left = bar.before, right = bar.after }
    for side, margin in pairs(margins) do plan[side] = math.max(plan[side], margin) end
    plan.bar = bar
  end
  local rise = (plan.bar and bar_side == "top" or frame.top > style.em) and plan.top or 0
  if content.legend and #content.legend > 0 then
    plan.legend = plan_legend(content, style, plan)
    if not plan.legend.left then
      local overhang = (plan.legend.width - width) / 2
      plan.left, plan.right = math.max(plan.left, overhang), math.max(plan.right, overhang)
      rise = rise + gap + plan.legend.height
      plan.legend_rise = rise
    end
  end
  if content.title and content.title ~= "" then
    plan.title = label.set(content.title, style.font, math.max(width, 6 * style.em))
    local overhang = (plan.title.width - width) / 2
    plan.left, plan.right = math.max(plan.left, overhang), math.max(plan.right, overhang)
    rise = rise + gap + plan.title.height
    plan.title_rise = rise
  end
  plan.top = math.max(plan.top, rise)
  return plan
end

---@param page onda.Page
---@param content onda.Panel
---@param plan onda.PanelPlan
---@param box onda.Rectangle of its frame
---@param depths { left: number?, bottom: number? } at which to set the axes' labels
---@return onda.Overflow
function panel.draw(page, content, plan, box, depths)
  local frame = content.frame
  local view = frame.view(content, box)
  frame.draw_under(page, content, plan.frame, view)
  local annotations = panel.annotations(content)
  frame.trace(page, view)
  local overflow = page:clipped(function()
    for _, annotation in ipairs(annotations) do
      if annotation.is_under then annotation.draw(page, view) end
    end
    return content.paint(page, view, content.scale)
  end) or {}
  frame.draw_over(page, plan.frame, view, depths)
  if content.paint_over then content.paint_over(page, view) end
  page:rectangle(view)
  page:clipped(function()
    for _, annotation in ipairs(annotations) do
      if not annotation.is_under then annotation.draw(page, view) end
    end
  end)
  if plan.bar then colorbar.draw(page, plan.bar, box, overflow) end
  if plan.legend then
    local left = plan.legend.left or (box.width - plan.legend.width) / 2
    legend.draw(page, plan.legend, box.left + left, box.top + (plan.legend.top or -plan.legend_rise))
  end
  if plan.title then page:text(plan.title, box.left + box.width / 2, box.top - plan.title_rise, { align = 0.5 }) end
  return overflow
end

return panel
