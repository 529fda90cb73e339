-- What can be added to a plot, its ranges, its data and its text.
local colors = require "onda.plot.colors"
local contours = require "onda.plot.contours"
local errors = require "onda.schema.errors"
local image = require "onda.plot.image"
local pages = require "pages"
local test = require "harness"

local plot, linspace = onda.plot, onda.math.linspace
local BLUE, RED, WHITE, NAN = 0x0072B2, 0xD55E00, 0xFFFFFF, 0 / 0

local line = plot.lines { { x = { 400, 800 }, y = { 1, 9 } } }
local blank = plot.image { { { NAN } }, x = { -1, 1 }, y = { -1, 1 }, unit = "um", colormap = "diverging" }

---@param figure onda.plot
---@return onda.Panel
local function content_of(figure) return pages.layout(figure).cells[1].content end

---@param figure onda.plot
---@return string
local function csv_of(figure) return test.read(pages.save(figure, nil, ".csv")) end

---@param figure onda.plot
---@param text string
---@return table # its box on a page 252 points wide
local function word_of(figure, text)
  for _, word in ipairs(pages.words(pages.save(figure, { width = "252pt" }))) do
    if word.text == text then return word end
  end
  error("no word " .. text)
end

test.case("contours of a paraboloid are closed circles, and a saddle's do not cross", function()
  local box = { -1, 1, -1, 1 }
  local function samples(f) return { values = image.sample(f, box, 80, 60, ""), nx = 80, ny = 60, box = box } end
  local loops = contours.trace(samples(function(x, y) return x * x + y * y end), 0.25)
  test.equal(#loops, 1)
  local loop = loops[1]
  for i = 1, #loop, 2 do test.near(math.sqrt(loop[i] ^ 2 + loop[i + 1] ^ 2), 0.5, 3e-4) end -- h²/8r
  test.equal(loop[1], loop[#loop - 1])
  for _, level in ipairs { 1e-6, -1e-6 } do
    local branches = contours.trace(samples(function(x, y) return x * y end), level)
    test.equal(#branches, 2)
    for _, branch in ipairs(branches) do
      for i = 1, #branch, 2 do assert(branch[i] * branch[1] > 0 and branch[i + 1] * branch[2] > 0) end
    end
  end
end)

test.case("contours, arrows, curves, rules and bands lie at their coordinates", function()
  local at = pages.picture(blank
    :contours { function(x, y) return x * x + y * y end, levels = { 0.04 }, color = "blue", width = 2 }
    :curves { { x = { -1, 1 }, y = { 0.9, 0.7 }, color = "red", width = 2 } }
    :rule { x = 0.6, dash = "solid", width = 2, color = "#00f" }
    :band { y = { nil, -0.8 }, color = "teal", opacity = 1 })
  test.equal(at(0.12, -0.16), BLUE)
  test.equal(at(0, 0), WHITE)
  test.equal(at(0, 0.8), RED)
  test.equal(at(0.6, 0.1), 0x0000FF)
  test.equal(at(0, -0.95), 0x008080)
  test.equal(at(0, -0.75), WHITE)
  at = pages.picture(blank:arrows { function() return 1, 1 end, count = 2 })
  assert(at(0.6, 0.6) ~= WHITE and at(0.6, 0.4) == WHITE)
end)

test.case("a second axis has its ticks where the first has their values", function()
  local figure = line:axis { function(nm) return 1240 / nm end, ticks = { { 2, "two" } } }
  local box, word = pages.layout(figure).cells[1].box, word_of(figure, "two")
  test.near((word.left + word.right) / 2, box.left + box.width * (620 - 400) / 400, 0.3)
  test.at_most(word.bottom, box.top)
  test.raises("rise all along", line.axis, line, { function(x) return (x - 600) ^ 2 end })
  local twin = line:curves { { x = { 400, 800 }, y = { 0, 0 }, width = 2 }, side = "right", yrange = { -3, 1 } }
  local y = content_of(twin).y
  test.equal(pages.picture(twin)(402, y.low + 0.75 * (y.high - y.low)), RED)
end)

test.case("ranges may be one-sided or reversed", function()
  local function with(options)
    options[1] = { x = { 1, 2 }, y = { 5, 6 }, width = 2 }
    return plot.lines(options)
  end
  local y = content_of(with { yrange = { 0, nil } }).y
  test.equal(y.low, 0)
  test.near(y.high, 6.05, 1e-12)
  test.equal(content_of(with { yrange = { nil, 100 }, yscale = "log" }).y.high, 2)
  assert(content_of(with { yrange = { 7 } }).y.high > 7)
  local reversed = with { xrange = { 2, 1 } }
  test.at_most(word_of(reversed, "2.0").left, word_of(reversed, "1.0").left - 100)
  test.equal(pages.picture(reversed)(1.25, 5.25), BLUE)
  local scale = content_of(plot.image { { { 1, 4 } }, range = { 2 } }).scale
  test.equal(scale.low + scale.high, 6)
  test.equal(content_of(plot.image { { { -1e-9, 1 } } }).scale.low, 0, "rounding is no sign")
  local at = pages.picture(plot.image { { { 0, 1 } }, range = { 1, 0 }, colormap = "gray" })
  test.at_most(pages.difference(at(1, 1), WHITE), 3)
end)

test.case("markers, error bars and pens", function()
  local wiggle = {}
  for i = 1, 200 do wiggle[i] = 8 + math.sin(i) end
  local list = {
    { x = { 2 }, y = { 2 }, dash = "none", open = true, size = 20, color = "blue" },
    { x = { 0, 10 }, y = { 5, 5 }, color = "previous", width = 2 },
    { x = { 7 }, y = { 2 }, yerror = { { 1, 2 } }, dash = "none" },
    { x = linspace(0, 10, 200), y = wiggle },
    xscale = "linear", yscale = "linear",
  }
  require("onda.plot.curves").lines(list)
  test.equal(list[4].dash, "solid", "dense")
  local at = pages.picture(plot.lines {
    { x = { 2 }, y = { 2 }, dash = "none", open = true, size = 20 },
    { x = { 0, 10 }, y = { 5, 5 }, color = "previous", width = 2 },
    { x = { 7 }, y = { 2 }, yerror = { { 1, 2 } }, dash = "none" },
    yrange = { 0, 6 },
  })
  test.equal(at(2, 2), WHITE)
  for x = 1, 9, 0.1 do test.equal(at(x, 5), BLUE, "a lone line is solid") end
  assert(at(7, 3.8) ~= WHITE and at(7, 1.2) ~= WHITE and at(7, 4.2) == WHITE and at(7, 0.8) == WHITE)
  test.raises("2 entries of 'yerror'", plot.lines, { { x = { 1 }, y = { 1 }, yerror = { 1, 2 } } })
  test.raises("previous", plot.lines, { { x = { 1 }, y = { 1 }, color = "previous" } })
  test.equal(colors.color.check "RebeccaPurple", 0x663399)
end)

test.case("half a polar plot has its centre on an edge", function()
  local figure = plot.polar { { angle = { 1, 1 }, r = { 0, 1 }, width = 2 }, half = "top" }
  local pixel, box = pages.render(pages.save(figure, { width = "252pt" })), pages.layout(figure).cells[1].box
  test.close(box.width, 2 * box.height, 1e-12)
  test.equal(pixel(box.left + box.height * (1 + 0.6 * math.cos(1)), box.top + box.height * (1 - 0.6 * math.sin(1))),
    BLUE)
end)

test.case("panels span columns and rows, whose widths keep their ratio", function()
  local grid = plot.grid { { { line, rows = 2 }, line }, { line }, { { line, columns = 2 } }, widths = { 2, 1 } }
  local tall, upper, lower, wide = table.unpack(pages.layout(grid, 518).cells)
  test.close(tall.box.width, 2 * upper.box.width, 1e-12)
  test.equal(lower.box.left, upper.box.left)
  test.near(tall.box.top + tall.box.height, lower.box.top + lower.box.height, 1e-9)
  test.near(wide.box.left + wide.box.width, lower.box.left + lower.box.width, 1e-9)
  test.raises("has 2 columns", plot.grid, { { line, line }, widths = { 1 } })
  test.raises("runs into", plot.grid, { { line, { line, rows = 2 } }, { { line, columns = 2 } } })
end)

test.case("an inset stays in its corner, and a scale bar has its length", function()
  local host = blank:inset { plot.lines { { x = { 0, 1 }, y = { 0, 1 } }, xlabel = "inner" }, at = "bottom left" }
  local box, word = pages.layout(host).cells[1].box, word_of(host, "inner")
  assert(word.left > box.left and word.right < box.left + box.width / 2 and word.bottom < box.top + box.height)
  local figure = blank:scale_bar { 0.8, at = "bottom" }
  local at, cell = pages.picture(figure)
  local y = -1 + 2 * (0.7 + 0.14) * 7 / cell.box.height
  assert(at(-0.39, y) == 0 and at(0.39, y) == 0 and at(0.41, y) == WHITE and at(-0.41, y) == WHITE)
  word_of(figure, "µm")
end)

test.case("an arrow's label steps aside when the frame would push it over the arrow", function()
  local figure = blank:arrow { from = { 0.9, 0 }, to = { 0.5, 0 }, label = "AVeryLongLabelIndeed" }
  local box = pages.layout(figure).cells[1].box
  test.at_most(word_of(figure, "AVeryLongLabelIndeed").bottom, box.top + box.height / 2)
end)

test.case("a plot saves its numbers exactly", function()
  test.equal(csv_of(plot.lines {
    { x = { 1, 2 }, y = { 0.1, 1 / 3 }, label = "$\\sigma_{\\rm ext}$, total" },
    { x = { 1, 2 }, y = { NAN, 5 }, label = "b" },
    { x = { 7 }, y = { 8 }, yerror = 1, label = "c" },
    xlabel = "$x$ (nm)",
  }), 'x (nm),"σ_ext, total",b,x (nm),c,c low,c high\n1,0.1,nan,7,8,7,9\n2,0.3333333333333333,5,,,,\n')
  test.equal(csv_of(plot.grid { { plot.image { { { 3, 4 } } }, line } }),
    "(a) x,(a) y,(a) value,(b) x,(b) y\n1,1,3,400,1\n2,1,4,800,9\n")
  local x, y = csv_of(onda.shape.circle { radius = 2 }:plot()):match "([^\n,]+),([^\n,]+)\n$"
  test.near(x * x + y * y, 4, 1e-9)
end)

test.case("an SVG's text is text", function()
  local svg = test.read(pages.save(line:text { "a < b & $\\rm c$", at = { 600, 2 } }, nil, ".svg"))
  test.contains(svg, ">a &lt; b &amp; c</text>\n</svg>")
  assert(not svg:find "glyph")
end)

test.case("a missing font or character gets a warning", function()
  local said = {}
  local _ <close> = errors.hold_warnings(function(format, ...) said[#said + 1] = format:format(...) end)
  pages.save(line, { style = { font = "Arial" } })
  test.equal(#said, 0)
  pages.save(line:text { "\u{10FFF0}", at = { 600, 2 } }, { style = { font = "Helvetika" } })
  test.equal(#said, 2)
  test.contains(said[1], "'Helvetika' is not installed")
  test.contains(said[2], "no installed font")
end)

test.case("each annotation costs the same, however many there are", function()
  local function cost(figure)
    collectgarbage "stop"
    local before = collectgarbage "count"
    figure:point { at = { 500, 2 } }
    local after = collectgarbage "count"
    collectgarbage "restart"
    return after - before
  end
  local many = line
  for _ = 1, 2000 do many = many:point { at = { 500, 2 } } end
  test.at_most(cost(many), 2 * cost(line))
end)
