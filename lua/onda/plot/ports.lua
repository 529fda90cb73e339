-- The ports in a picture of a scene.
local label = require "onda.plot.label"

local ports = {}

local COLOR = 0x0072B2

-- The side's place in { x0, x1, y0, y1 }, and the way into the domain on the page.
local SIDES = { left = { 1, 1, 0 }, right = { 2, -1, 0 }, bottom = { 3, 0, -1 }, top = { 4, 0, 1 } }

---@class onda.PortMark: onda.PortState
---@field faces number[] of its guide, falling
---@field is_driven boolean by a mode source

---A line across the guide at its plane, and its number, with an arrow if a mode comes in.
---@param page onda.Page
---@param view onda.View
---@param domain number[]
---@param marks onda.PortMark[]
function ports.draw(page, view, domain, marks)
  local em = page.style.em
  for number, port in ipairs(marks) do
    local place, dx, dy = table.unpack(SIDES[port.side])
    local ends, span = dx == 0 and 1 or 3, port.span or { -math.huge, math.huge }
    local level = math.min(math.max(port.at or domain[place], domain[4 - ends]), domain[5 - ends])
    local function point(along)
      along = math.min(math.max(along, domain[ends]), domain[ends + 1])
      if dx == 0 then return view.point(along, level) end
      return view.point(level, along)
    end
    local x0, y0 = point(span[1])
    local x1, y1 = point(span[2])
    local x, y = point((port.faces[1] + port.faces[#port.faces]) / 2)
    local inset = 1.5 * page.style.line_width
    local gap = (dx == 0 and x1 > x0 or y1 > y0) and 0.15 * em or -0.15 * em
    if dx == 0 then x0, x1 = x0 + gap, x1 - gap else y0, y1 = y0 + gap, y1 - gap end
    page:polyline { x0 + inset * dx, y0 + inset * dy, x1 + inset * dx, y1 + inset * dy }
    page:stroke(COLOR, 1.5 * page.style.line_width)
    x, y = x + 0.95 * em * dx, y + 0.95 * em * dy
    if port.is_driven then page:arrow(x, y, x + 2.6 * em * dx, y + 2.6 * em * dy, 0xD55E00) end
    page:circle(x, y, 0.62 * em)
    page:fill(0xFFFFFF, true)
    page:stroke(COLOR, 0.8 * page.style.line_width)
    local block = label.set(tostring(number), page.style.font, 10 * em)
    page:text(block, x, y - label.middle(block), { align = 0.5, color = COLOR })
  end
end

---@type onda.LegendEntry
ports.LEGEND = {
  label = "Port",
  draw = function(page, left, right, y)
    page:polyline { left + page.style.em / 2, y, right, y }
    page:stroke(COLOR, 1.5 * page.style.line_width)
  end,
}

return ports
