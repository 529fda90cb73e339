-- Reads saved figures back with Poppler, for the tests of plots.
local class = require "onda.schema.class"
local layout = require "onda.plot.layout"
local style = require "onda.plot.style"
local test = require "harness"

local pages = {}

---@param command string with %s for the path, which is one of the harness's own
---@param path string
---@return string # its output
function pages.run(command, path)
  local pipe = assert(io.popen(command:format("'" .. path .. "'")))
  local output = pipe:read "a"
  assert(pipe:close(), command)
  return output
end

---@param plot onda.plot
---@param options? table
---@param suffix? string
---@return string path
function pages.save(plot, options, suffix)
  local path = test.temporary(suffix or ".pdf")
  plot:save(path, options)
  return path
end

---The words of a PDF with their boxes, in points from the top left corner; and the page's size.
---@param path string
---@return { text: string, left: number, top: number, right: number, bottom: number }[], number, number
function pages.words(path)
  local listing, words = pages.run("pdftotext -bbox %s -", path), {}
  for left, top, right, bottom, text in listing:gmatch 'xMin="(.-)" yMin="(.-)" xMax="(.-)" yMax="(.-)">(.-)</word>' do
    words[#words + 1] = { text = text, left = left + 0, top = top + 0, right = right + 0, bottom = bottom + 0 }
  end
  local width, height = listing:match '<page width="(.-)" height="(.-)"'
  return words, tonumber(width), tonumber(height)
end

---A PDF as Poppler draws it, at four pixels to the point.
---@param path string
---@return fun(x: number, y: number): integer color, number width, number height
function pages.render(path)
  local image = pages.run("pdftoppm -r 288 %s", path)
  local columns, rows, first = image:match "^P6%s(%d+)%s(%d+)%s255%s()"
  return function(x, y)
    return (string.unpack(">I3", image, first + 3 * (math.floor(4 * x) + columns * math.floor(4 * y))))
  end, columns / 4, rows / 4
end

---@param plot onda.plot
---@param width? number
---@param name? string of the style
---@return onda.Layout
function pages.layout(plot, width, name)
  return layout.plan(class.named("plot"):state(plot), style.resolve(name or "nature"), width or 252)
end

---A single plot, 252 points wide, as a function from its data's coordinates to the colour there.
---@param plot onda.plot
---@return fun(x: number, y: number): integer color, onda.Cell cell
function pages.picture(plot)
  local pixel, cell = pages.render(pages.save(plot, { width = "252pt" })), pages.layout(plot).cells[1]
  local view = cell.content.frame.view(cell.content, cell.box)
  return function(x, y) return pixel(view.point(x, y)) end, cell
end

---The largest difference between two colours in one channel.
---@param a integer
---@param b integer
---@return integer
function pages.difference(a, b)
  local largest = 0
  for shift = 0, 16, 8 do largest = math.max(largest, math.abs((a >> shift & 255) - (b >> shift & 255))) end
  return largest
end

return pages
