-- Pages, curves, images and grids, read back from the files.
local colors = require "onda.plot.colors"
local pages = require "pages"
local test = require "harness"

local plot, shape, linspace = onda.plot, onda.shape, onda.math.linspace
local BLUE, WHITE, NAN = 0x0072B2, 0xFFFFFF, 0 / 0

local curve = plot.lines {
  { x = { 0, 1, 2 }, y = { -4, 1, 4 }, label = "rising" },
  title = "one <two> & three",
  xlabel = "Distance $x/\\lambda$",
}

---@param options table
---@return onda.plot # of x + 2 y
local function ramp(options)
  options.f, options.x, options.y = function(x, y) return x + 2 * y end, { 0, 2 }, { 0, 1 }
  options.samples = 40
  return plot.image(options)
end

test.case("pages have their exact size", function()
  for width, points in pairs { ["89mm"] = 89 / 25.4 * 72, ["3.5in"] = 252, ["252pt"] = 252, ["18.3cm"] = 518.74 } do
    test.near(select(2, pages.words(pages.save(curve, { width = width }))), points, 0.005, width)
  end
  test.near(select(3, pages.words(pages.save(curve, { height = "2in" }))), 144, 0.005)
  test.contains(test.read(pages.save(curve, { width = "3.5in" }, ".svg")), 'width="252pt"')
  local png = test.read(pages.save(curve, { width = "3.5in", dpi = 254 }, ".PNG"))
  test.equal(string.unpack(">I4", png, 17), 889)
  test.equal(string.unpack(">I4", png, png:match "pHYs()"), 10000, "pixels per metre")
end)

test.case("text is embedded, selectable, and in true points", function()
  local heights = {}
  for size, style in pairs { [7] = "nature", [9] = "ieee", [14] = { size = 14 } } do
    local path = pages.save(curve, { style = style, dpi = 50 * size })
    local fonts = pages.run("pdffonts %s", path):match "%-\n(.*)"
    assert(fonts:find "Italic" or fonts:find "Oblique", fonts)
    for line in fonts:gmatch "[^\n]+" do assert(line:find "yes +yes +yes", line) end
    test.equal(fonts:find "Serif" ~= nil or fonts:find "Times" ~= nil, style == "ieee")
    local text = pages.run("pdftotext %s -", path)
    for _, part in ipairs { "one <two> & three", "Distance", "λ", "−4" } do test.contains(text, part) end
    for _, word in ipairs(pages.words(path)) do
      if word.text == "rising" then heights[size] = word.bottom - word.top end
    end
    test.close(heights[size], 1.12 * size, 0.05, "ascent and descent")
  end
end)

test.case("a PDF is vector but for its pictures, which have the resolution that was asked for", function()
  test.equal(pages.run("pdfimages -list %s", pages.save(curve)):match "%-\n(.*)", "")
  local listing = pages.run("pdfimages -list %s", pages.save(ramp { colorbar = false }, { dpi = 150 }))
  test.contains(listing:gsub(" +", " "), " 150 150 ")
end)

test.case("ticks lie at their values, with x to the right and y upward", function()
  local figure = plot.lines { { x = { 10, 30 }, y = { 1, 7 } } }
  local cell = pages.layout(figure).cells[1]
  local box, y, seen = cell.box, cell.content.y, 0
  for _, word in ipairs(pages.words(pages.save(figure, { width = "252pt" }))) do
    local value = tonumber(word.text)
    if word.top > box.top + box.height then
      test.near((word.left + word.right) / 2, box.left + box.width * (value - 10) / 20, 0.3)
    else
      test.near((word.top + word.bottom) / 2, box.top + box.height * (y.high - value) / (y.high - y.low), 0.6)
    end
    seen = seen + 1
  end
  test.equal(seen, 5 + 7)
end)

test.case("curves pass through their points on every scale, and break at NaN", function()
  for _, scale in ipairs { "linear", "log", "db" } do
    local x, y = { 1, 2, 3, 4, 5, 6, 7, 8 }, { 2, 30, 100, NAN, 50, NAN, 8, 9 }
    local at = pages.picture(plot.lines { { x = x, y = y, width = 2 }, yscale = scale })
    for _, i in ipairs { 2, 3, 5, 7 } do test.equal(at(i, y[i]), BLUE, scale) end
    for gap = 10, 90, 5 do test.equal(at(4, gap), WHITE, scale) end
  end
  local y = pages.layout(plot.lines { { x = { 1, 2, 3 }, y = { 100, 0, 1 } }, yscale = "db" }).cells[1].content.y
  test.near(y.high, 21, 1e-9, "100 is 20 dB")
  test.equal(y.label, "dB")
end)

test.case("a dense curve keeps its single spike", function()
  local x, y = linspace(0, 1, 20001), {}
  for i = 1, #x do y[i] = i == 10001 and 1 or 0.05 * math.sin(i) end
  local at = pages.picture(plot.lines { { x = x, y = y } })
  test.equal(at(0.5, 0.9), BLUE)
  test.equal(at(0.3, 0.04), BLUE)
  test.equal(at(0.3, 0.1), WHITE)
end)

test.case("a curve far outside the range keeps its direction", function()
  local at = pages.picture(plot.lines { { x = { 0, 1e9 }, y = { 0, 2e9 } }, xrange = { 0, 1 }, yrange = { 0, 1 } })
  test.equal(at(0.25, 0.5), BLUE)
end)

test.case("polar angles turn counter-clockwise from the right", function()
  local figure = plot.polar { { angle = { 1, 1 }, r = { 1e-9, 1 }, width = 2 }, scale = "db" }
  local pixel, cell = pages.render(pages.save(figure, { width = "252pt" })), pages.layout(figure).cells[1]
  local radius = cell.box.width / 2
  local x, y = cell.box.left + radius, cell.box.top + radius
  test.equal(pixel(x + 0.6 * radius * math.cos(1), y - 0.6 * radius * math.sin(1)), BLUE)
  test.equal(pixel(x + 0.6 * radius * math.cos(1), y + 0.6 * radius * math.sin(1)), WHITE)
  test.equal(cell.content.y.low, -40)
end)

test.case("a legend avoids the data, or leaves the frame", function()
  ---@param y number[]
  ---@return onda.LegendPlan, onda.Rectangle
  local function legend_for(y)
    local cell = pages.layout(plot.lines { { x = linspace(0, 1, #y), y = y, label = "curve" } }).cells[1]
    return cell.plan.legend, cell.box
  end
  local rising, box = legend_for { 0, 1 }
  test.at_most(rising.left + rising.width, box.width / 2)
  test.at_least(legend_for({ 1, 0 }).left, box.width / 2)
  test.at_least(legend_for({ 1, 1, 1, 0, 1, 1, 1 }).top, box.height / 2)
  local everywhere = {}
  for i = 1, 40 do everywhere[i] = i % 2 end
  test.equal(legend_for(everywhere).left, nil)
end)

test.case("an image's values have the colours of its scale", function()
  local at, palette = pages.picture(ramp {}), colors.sample("viridis", 400)
  for _, point in ipairs { { 0.205, 0.1 }, { 1.805, 0.1 }, { 0.205, 0.9 }, { 1.505, 0.7 } } do
    test.at_most(pages.difference(at(point[1], point[2]), palette[math.ceil(100 * (point[1] + 2 * point[2]))]), 3)
  end
  at = pages.picture(plot.image { { { 0, 1, 1 }, { 1, 1, NAN } }, colormap = { "#FF0000", "#0000FF" } })
  test.at_most(pages.difference(at(1, 1), 0xFF0000), 10, "the first row is at the bottom")
  test.at_most(pages.difference(at(1, 2), 0x0000FF), 10)
  test.equal(at(3, 2), WHITE)
end)

test.case("signed values are white at zero, whatever the range", function()
  local at = pages.picture(plot.image { function(x) return x end, x = { -1, 3 }, y = { 0, 2 }, range = { -1, 3 } })
  test.at_most(pages.difference(at(0, 1), WHITE), 8)
  test.at_least((at(2.5, 1) >> 16) - (at(2.5, 1) & 255), 60, "red is positive")
end)

test.case("annotations lie at their coordinates, and leave the first plot as it was", function()
  local blank = plot.image { { { NAN } }, x = { -1, 1 }, y = { -1, 1 } }
  local marked = blank
    :outline { shape.circle { radius = 0.5 }, color = "blue" }
    :outline { shape.half_plane { point = { 0, -0.9 }, normal = { 0, 1 } }, color = "blue" }
    :point { at = { 0.8, 0.7 }, color = "blue" }
    :arrow { from = { -0.9, 0.8 }, to = { -0.5, 0.8 }, color = "blue" }
    :text { "edge", at = { 1, 0 } }
  local at, cell = pages.picture(marked)
  for _, point in ipairs { { 0.3, -0.4 }, { 0.2, -0.9 }, { 0.8, 0.7 }, { -0.7, 0.8 } } do
    test.at_most(pages.difference(at(point[1], point[2]), BLUE), 40)
  end
  test.equal(at(0.3, -0.37), WHITE)
  test.equal(pages.picture(blank)(0.8, 0.7), WHITE)
  local text = pages.words(pages.save(marked, { width = "252pt" }))
  while text[1].text ~= "edge" do table.remove(text, 1) end
  test.at_most(text[1].right, cell.box.left + cell.box.width)
end)

---No two words overlap, and the page's rim is white.
---@param figure onda.plot
---@param options table
local function check_clean(figure, options)
  local path = pages.save(figure, options)
  local words = pages.words(path)
  for i, a in ipairs(words) do
    for k = i + 1, #words do
      local b = words[k]
      local across = math.min(a.right, b.right) - math.max(a.left, b.left)
      local down = math.min(a.bottom, b.bottom) - math.max(a.top, b.top)
      assert(across < 0.5 or down < 2.5, ("'%s' overlaps '%s' at %s"):format(a.text, b.text, options.width))
    end
  end
  local pixel, width, height = pages.render(path)
  for y = 0, height - 0.3, 0.25 do test.equal(pixel(0.5, y) & pixel(width - 0.8, y), WHITE, "a side") end
  for x = 0, width - 0.3, 0.25 do test.equal(pixel(x, 0.5) & pixel(x, height - 0.8), WHITE, "the top or bottom") end
end

test.case("nothing in a grid overlaps or is clipped, at one column or two", function()
  local wide = plot.lines {
    { x = { 0, 4000 }, y = { -20000, 10000 }, label = "a curve with a long name" },
    title = "A title that is far too long for so small a panel to hold on one line",
    ylabel = "Scattering width of the conducting body",
  }
  local polar = plot.polar { { angle = { 0, 1, 2 }, r = { 1, 2, 3 }, label = "pattern" }, ylabel = "Gain" }
  local strip = shape.rectangle { size = { 40, 1 } }:plot { ylabel = "Height above ground" }
  local grid = plot.grid { { wide, ramp { label = "Level" } }, { polar, curve }, { strip }, title = "All of them" }
  check_clean(grid, { width = "89mm" })
  check_clean(grid, { width = "183mm", style = "ieee" })
  check_clean(grid, { width = "183mm", height = "120mm" })
  check_clean(plot.grid { { ramp {}, ramp {} }, colorbar = "shared", label = "Level" }, { width = "89mm" })
  check_clean(strip, { width = "89mm" })
  local cells = pages.layout(grid, 518).cells
  test.equal(cells[2].box.left, cells[4].box.left)
  test.equal(cells[2].box.width, cells[4].box.width)
  test.equal(cells[1].box.top, cells[2].box.top)
  test.close(cells[2].box.width, 2 * cells[2].box.height, 1e-12, "equal aspect")
  test.contains(pages.run("pdftotext -layout %s -", pages.save(grid)):gsub("[^()a-e]", ""), "(e)")
end)

test.case("a shared colour bar covers every panel", function()
  local grid = plot.grid { { ramp {}, ramp { range = { 1, 9 } } }, colorbar = "shared" }
  for _, cell in ipairs(pages.layout(grid).cells) do
    test.equal(cell.content.scale.low, 0)
    test.equal(cell.content.scale.high, 9)
    test.equal(cell.plan.bar, nil)
  end
  test.raises("same 'scale'", plot.grid, { { ramp {}, ramp { scale = "log" } }, colorbar = "shared" })
end)

test.case("data with no extent still draw", function()
  for _, y in ipairs { { 0, 0 }, { 5, 5 }, { NAN, NAN }, { 1e-300, 1e-300 }, { 1, 1 + 2e-16 }, { 1, math.huge } } do
    for _, scale in ipairs { "linear", "log", "db" } do
      local grid = plot.grid { {
        plot.lines { { x = y, y = y }, xscale = scale, yscale = scale },
        plot.polar { { angle = y, r = y }, scale = scale },
        plot.image { { y }, scale = scale },
      } }
      test.at_least(#test.read(pages.save(grid, { width = "183mm", dpi = 30 }, ".svg")), 1000)
    end
  end
end)

test.case("mistakes are explained, and leave the old file", function()
  local path = test.temporary(".png", "old")
  test.raises(".png, .pdf or .svg", curve.save, curve, "figure.doc")
  test.raises("no-such-folder", curve.save, curve, "/no-such-folder/a.png")
  test.raises('"89mm"', curve.save, curve, path, { width = 89 })
  test.raises("too narrow", curve.save, curve, path, { width = "10mm" })
  test.raises("too low", curve.save, curve, path, { height = "10mm" })
  test.raises("limit", curve.save, curve, path, { width = "100in", dpi = 1000 })
  test.equal(test.read(path), "old")
  test.raises("2 values of 'x' but 1 of 'y'", plot.lines, { { x = { 1, 2 }, y = { 1 } } })
  test.raises(":abs()", plot.lines, { { x = { 1 }, y = { onda.j } } })
  test.raises(":abs()", plot.image, { function() return onda.j end, x = { 0, 1 }, y = { 0, 1 } })
  test.raises("row 2 has 1", plot.image, { { { 1, 2 }, { 1 } } })
  test.raises("positive", plot.lines, { { x = { 1 }, y = { 1 } }, yscale = "log", yrange = { 0, 1 } })
  test.raises("another grid", plot.grid, { { plot.grid { { curve } } } })
  test.raises("unbounded", function() shape.half_plane { point = { 0, 0 }, normal = { 0, 1 } }:plot() end)
end)
