-- What sits in a corner of a frame: another panel, or a scale bar.
local data = require "onda.plot.data"
local errors = require "onda.schema.errors"
local frame = require "onda.plot.frame"
local label = require "onda.plot.label"
local legend = require "onda.plot.legend"
local panel = require "onda.plot.panel"
local ticks = require "onda.plot.ticks"

local inset = {}

local MARGIN = 0.5 -- ems from the frame
local TYPE_SIZE = 0.85 -- of an inset's text, over its host's

---@param view onda.View
---@param at string|[number, number]
---@param width number
---@param height number
---@param margin number
---@return onda.Rectangle
local function placed(view, at, width, height, margin)
  local place = legend.PLACES[at] or { at[1], 1 - at[2] }
  return {
    left = view.left + margin + place[1] * (view.width - 2 * margin - width),
    top = view.top + margin + place[2] * (view.height - 2 * margin - height),
    width = width,
    height = height,
  }
end

---@param box onda.Rectangle
---@return number[] # a polyline round it and across it
local function obstacle_of(box)
  local left, top, right, bottom = box.left, box.top, box.left + box.width, box.top + box.height
  return { left, top, right, top, right, bottom, left, bottom, left, top, right, bottom }
end

---@param content onda.Panel
---@return table # the changes that take its axes' ticks and labels away
local function without_axes(content)
  local function bare(scale) return panel.with(scale, { label = "", ticks = { at = {}, labels = {} } }) end
  return { x = bare(content.x), y = bare(content.y) }
end

---The largest frame whose margins fit with it in a room.
---@param content onda.Panel
---@param style onda.Style
---@param room { width: number, height: number }
---@return onda.PanelPlan
local function fit(content, style, room)
  local across, down, ratio, plan = 0, 0, content.ratio or 0.72, nil
  for _ = 1, 4 do
    local width = math.min(room.width - across, content.ratio and (room.height - down) / ratio or math.huge)
    local height = math.min(ratio * width, room.height - down)
    if math.min(width, height) < (content.ratio and 0 or style.em) or width < 1.5 * style.em then
      errors.raise "plot:save: an inset is too small for its text; raise its 'size', or give it axes = false"
    end
    plan = panel.plan(content, style, width, height, "right")
    across, down = math.max(across, plan.left + plan.right), math.max(down, plan.top + plan.bottom)
  end
  return plan
end

---@param options table checked options of plot:inset
---@param content onda.Panel the inset's
---@return onda.Annotation
function inset.panel(options, content)
  if not options.axes then
    content = panel.with(content, panel.with(without_axes(content), { hides_bar = true, legend = {} }))
  end

  ---@param view onda.View
  ---@param host onda.Style
  ---@return onda.Rectangle box, onda.PanelPlan plan, onda.Style style
  local function set(view, host)
    local font, margin = panel.with(host.font, { size = TYPE_SIZE * host.em }), MARGIN * host.em
    local style = panel.with(host, { font = font, em = font.size, line_width = TYPE_SIZE * host.line_width })
    local room = { width = options.size * (view.width - 2 * margin), height = view.height - 2 * margin }
    local plan = fit(content, style, room)
    local width, height = plan.left + plan.width + plan.right, plan.top + plan.height + plan.bottom
    return placed(view, options.at, width, height, margin), plan, style
  end

  return {
    draw = function(page, view)
      local host = page.style
      local box, plan, style = set(view, host)
      local rim = options.axes and host.em / 5 or 0
      page:rectangle {
        left = box.left - rim, top = box.top - rim, width = box.width + 2 * rim, height = box.height + 2 * rim,
      }
      page:fill(0xFFFFFF)
      page.style = style
      local own = { left = box.left + plan.left, top = box.top + plan.top, width = plan.width, height = plan.height }
      panel.draw(page, content, plan, page:snap(own), {})
      page.style = host
    end,
    obstacle = function(view, style) return obstacle_of((set(view, style))) end,
    data = function() return data.columns(content, "inset ") end,
  }
end

---@param options table checked options of plot:scale_bar
---@param content onda.Panel
---@return onda.Annotation annotation, table? changes
function inset.scale_bar(options, content)
  local span = content.x.high - content.x.low
  if content.frame ~= frame.box or (content.x.kind or "linear") ~= "linear" then
    errors.raise "plot:scale_bar: the x axis must be linear"
  end
  local decade = 10 ^ math.floor(math.log(0.3 * span, 10))
  local length = options.length or decade * (0.3 * span >= 5 * decade and 5 or 0.3 * span >= 2 * decade and 2 or 1)
  if length > 0.9 * span then errors.raise("plot:scale_bar: a bar of %g does not fit a frame of %g", length, span) end
  local text = options.label or ("$%s$%s"):format(ticks.formula(length), content.unit and " " .. content.unit or "")

  ---@param view onda.View
  ---@param style onda.Style
  ---@return onda.Rectangle box, onda.Block block
  local function set(view, style)
    local block = label.set(text, style.font, math.max(view.width - 2 * style.em, style.em))
    local width = math.max(block.width, view.width * length / span)
    return placed(view, options.at, width, block.height + 0.45 * style.em, 1.4 * MARGIN * style.em), block
  end

  return {
    draw = function(page, view)
      local box, block = set(view, page.style)
      local middle, width, thickness = box.left + box.width / 2, view.width * length / span, 0.28 * page.style.em
      page:rectangle {
        left = middle - width / 2, top = box.top + box.height - thickness, width = width, height = thickness,
      }
      page:fill(options.color)
      page:text(block, middle, box.top, { align = 0.5, color = options.color })
    end,
    obstacle = function(view, style) return obstacle_of((set(view, style))) end,
  }, not options.axes and without_axes(content) or nil
end

return inset
