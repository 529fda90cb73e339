-- Fields from solutions: values along boundaries, exports, and their pictures.
local colors = require "onda.plot.colors"
local pages = require "pages"
local test = require "harness"

local shape, material, source, j = onda.shape, onda.material, onda.source, onda.j
local WHITE, GRAY = 0xFFFFFF, 0x808080

---@param x number
---@param y number
---@return onda.complex
local function harmonic(x, y)
  return x + 2 * y + j * x * y
end

local holed = shape.rectangle { x = { -1, 2 }, y = { -1, 1 } } - shape.circle { radius = 0.4 }
local u = onda.pde { domain = holed, boundary = { { dirichlet = harmonic } } }:solve { tolerance = 1e-10 }.field

local ROD = shape.circle { center = { -0.8, 0.3 }, radius = 0.4 }
local WIRE = shape.circle { center = { 0.7, 0 }, radius = 0.3 }

---@param lighting onda.source
---@return onda.scene
local function scene_with(lighting)
  return onda.scene {
    wavelength = 1,
    domain = shape.rectangle { size = { 4, 3 } },
    objects = { { ROD, material { eps = 3 } }, { WIRE, material.pec } },
    source = lighting,
    pml = onda.pml { thickness = 0.5, sigma = 12 },
  }
end

local scene = scene_with(source.plane_wave { angle = 0.4 })
local solution = scene:solve { degree = 10 }

test.case("values, gradients and summaries", function()
  local dx, dy = u:gradient(1.3, -0.2)
  test.near(u(1.3, -0.2), harmonic(1.3, -0.2), 1e-9)
  test.near(dx, 1 - 0.2 * j, 1e-7)
  test.near(dy, 2 + 1.3 * j, 1e-7)
  test.raises("domain", u, 0, 0)
  test.raises("'y'", u, 1)
  test.equal(tostring(solution.total), "total field Ez on [-2, 2] x [-1.5, 1.5]")
end)

test.case("values along a boundary", function()
  local along = u:along(shape.circle { radius = 0.4 }, { count = 13, start = { 0, 5 } })
  for i, s in ipairs(along.s) do
    local x, y = -0.4 * math.sin(s / 0.4), 0.4 * math.cos(s / 0.4)
    test.near(s, 0.8 * math.pi * (i - 1) / 12, 1e-14)
    test.near(along.x[i] + j * along.y[i], x + j * y, 1e-14)
    test.near(along.value[i], harmonic(x, y), 1e-9)
  end
  test.equal(#along.value, 13)
  test.raises("domain", u.along, u, shape.circle { radius = 5 })
end)

test.case("CSV and NPY hold the field on a grid, with x fastest", function()
  local csv, npy, options = test.temporary ".csv", test.temporary ".npy", { samples = { 4, 3 } }
  u:export(csv, options)
  u:export(npy, options)
  local lines, bytes = test.read(csv):gmatch "[^\n]+", test.read(npy)
  test.equal(lines(), "x,y,re,im")
  test.contains(bytes, "c16', 'fortran_order': False, 'shape': (3, 4)")
  local position = 11 + string.unpack("<I2", bytes, 9)
  test.equal(#bytes, position - 1 + 12 * 16)
  for y = -1, 1 do
    for x = -1, 2 do
      local re, im
      re, im, position = string.unpack("dd", bytes, position)
      test.equal(lines(), ("%d,%d,%.17g,%.17g"):format(x, y, re, im))
      if x == 0 and y == 0 then assert(re ~= re, "the hole") else test.near(re + j * im, harmonic(x, y), 1e-9) end
    end
  end
end)

---@param xml string
---@param attribute string that marks the array
---@param format string of one item
---@return number[]
local function vtk_array(xml, attribute, format)
  local digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
  local bytes = xml:match(attribute .. "[^>]*>%s*(%S+)"):gsub("....", function(group)
    local bits = 0
    for digit in group:gmatch "." do bits = bits << 6 | (digits:find(digit, 1, true) or 1) - 1 end
    return string.pack(">I3", bits)
  end)
  local items, size = {}, string.packsize(format)
  for i = 1, string.unpack("I8", bytes) // size do items[i] = string.unpack(format, bytes, 9 + (i - 1) * size) end
  return items
end

---Exports a field, checks its values at the centre of each element, and returns the area that it covers.
---@param field onda.field
---@return number
local function vtu_area(field)
  local path = test.temporary ".vtu"
  field:export(path, { cuts = 4 })
  local xml = test.read(path)
  local xyz, corners = vtk_array(xml, 'Components="3"', "d"), vtk_array(xml, '"connectivity"', "i8")
  local re, im, area = vtk_array(xml, 'Name="re"', "d"), vtk_array(xml, 'Name="im"', "d"), 0
  for i = 13, #re, 25 do test.near(re[i] + j * im[i], field(xyz[3 * i - 2], xyz[3 * i - 1]), 1e-10) end
  for i, corner in ipairs(corners) do
    local a, b = 3 * corner, 3 * corners[i % 4 == 0 and i - 3 or i + 1]
    area = area + (xyz[a + 1] * xyz[b + 2] - xyz[b + 1] * xyz[a + 2]) / 2
  end
  return area
end

test.case("VTU covers the domain once, wherever the core lies", function()
  for _, case in ipairs { { 0, 20, 9 }, { 0, 5, 1 }, { 0.5, 20, 9 } } do
    local total = onda.scene {
      wavelength = 1,
      domain = shape.rectangle { size = { case[2], case[3] } },
      objects = { { shape.rectangle { size = { 4, 0.5 } }:rotate(case[1]), material { eps = 2 } } },
      source = source.plane_wave { angle = 1 },
    }:solve { tolerance = 1e-2 }.total
    test.close(vtu_area(total), case[2] * case[3], 1e-10)
  end
end)

test.case("VTU holds the physical elements, the right way round, and the field on them", function()
  test.close(vtu_area(solution.total), 12 - math.pi * 0.09, 1e-3, "chords for arcs")
  test.raises("'cuts' does not apply", u.export, u, "u.csv", { cuts = 2 })
  test.raises(".csv, .npy or .vtu", u.export, u, "u.txt")
end)

test.case("each part has its colours", function()
  local total, abs = solution.total, onda.math.abs
  for _, case in ipairs {
    { {}, "diverging", function(z) return z.re end },
    { { part = "imag" }, "diverging", function(z) return z.im end },
    { { time = 0.25 }, "diverging", function(z) return -z.im end },
    { { part = "intensity" }, "viridis", function(z) return abs(z) ^ 2 end },
    { { scale = "db" }, "viridis", function(z) return 20 * math.log(abs(z), 10) end },
    { { part = "phase" }, "cyclic", function(z) return z:arg() end },
  } do
    local at, cell = pages.picture(total:plot(case[1]))
    local scale, palette = cell.content.scale, colors.sample(case[2], 255)
    for _, point in ipairs { { -1.5, -1 }, { -0.8, 0.3 }, { 0.1, 1.2 }, { 1.7, -0.9 } } do
      local fraction = (case[3](total(point[1], point[2])) - scale.low) / (scale.high - scale.low)
      -- The rendering may be a pixel off, and a wavelength is 110 pixels or more.
      test.at_most(pages.difference(at(point[1], point[2]), palette[math.ceil(255 * fraction)]), 16, case[2])
    end
    if case[2] == "diverging" then test.equal(scale.low, -scale.high) end
  end
end)

test.case("outlines lie on the interfaces, conductors are filled, and the PML is cropped", function()
  local blank = { colormap = { "white", "white" } }
  local at, cell = pages.picture(solution.total:plot(blank))
  for angle = 0, 6 do
    local cos, sin = math.cos(angle), math.sin(angle)
    test.at_most(at(-0.8 + 0.4 * cos, 0.3 + 0.4 * sin) & 255, 110)
    test.equal(at(-0.8 + 0.38 * cos, 0.3 + 0.38 * sin) & at(-0.8 + 0.42 * cos, 0.3 + 0.42 * sin), WHITE)
    test.equal(at(0.7 + 0.28 * cos, 0.28 * sin), GRAY)
  end
  test.equal(cell.content.x.high, 2)
  test.close(cell.box.height / cell.box.width, 0.75, 1e-12)
  at, cell = pages.picture(solution.total:plot { pml = true, colormap = { "#0000FF", "#0000FF" } })
  test.equal(cell.content.x.high, 2.5)
  test.equal(at(2.3, 0.1), 0x0000FF)
  test.equal(pages.picture(u:plot { part = "abs" })(0, 0.1), WHITE, "a hole")
end)

test.case("a line source does not set the range", function()
  local incident = scene_with(source.line { position = { 0, -1 } }):solve { degree = 4 }.incident
  for _, half in ipairs { 1, 1e-3 } do
    local plot = incident:plot { part = "abs", window = { x = { -half, half }, y = { -1 - half / 2, -1 + half / 2 } } }
    test.close(pages.layout(plot).cells[1].content.scale.high, incident(0.06 * half, -1):abs(), 0.1)
    test.at_least(#test.read(pages.save(plot, { dpi = 50 }, ".png")), 1000)
  end
end)

test.case("a window far wider than the domain still finds its range", function()
  local wide = u:plot { part = "abs", window = { x = { -1e4, 1e4 }, y = { -1e4, 1e4 } } }
  test.close(pages.layout(wide).cells[1].content.scale.high, harmonic(2, 1):abs(), 0.05)
end)

test.case("frames share a scale, and run through one period", function()
  local frames, files = solution.total:frames { count = 4, range = { -2, 2 } }, {}
  for i, plot in ipairs { frames[2], solution.total:plot { time = 0.25, range = { -2, 2 } }, frames[1] } do
    files[i] = test.read(pages.save(plot, { dpi = 40 }, ".png"))
  end
  assert(files[1] == files[2] and files[1] ~= files[3])
  frames = solution.total:frames { count = 3 }
  local magnitude = pages.layout(solution.total:plot { part = "abs" }).cells[1].content.scale
  for _, plot in ipairs(frames) do test.equal(pages.layout(plot).cells[1].content.scale.low, -magnitude.high) end
end)

test.case("scenes and meshes show their parts", function()
  local at = pages.picture(scene:plot())
  test.equal(at(-0.8, 0.3), colors.of_region(1))
  test.equal(at(0.7, 0), GRAY)
  test.equal(at(1.5, 1), WHITE)
  assert(at(2.3, 0) ~= WHITE, "the PML")
  test.contains(pages.run("pdftotext %s -", pages.save(scene:plot())):gsub("%s", ""), "ε=3")

  local mesh = onda.mesh { domain = shape.rectangle { size = { 2, 2 } }, max_size = 1 }
  local solved = onda.pde { domain = shape.rectangle { size = { 2, 2 } }, beta = 1, f = 1 }
    :solve { mesh = mesh, degree = function(x) return x < 0 and 2 or 5 end }
  local palette = colors.sample("viridis", 4)
  at = pages.picture(solved.mesh:plot { color = "degree" })
  test.equal(at(-0.5, 0.5), palette[1])
  test.equal(at(0.5, -0.5), palette[4])
  test.raises("solution.mesh", mesh.plot, mesh, { color = "degree" })
end)

test.case("a closed field, and bad options", function()
  local field = scene:solve { degree = 2 }.total
  local plot = field:plot()
  field:close()
  test.raises("closed", field, 0, 0)
  test.raises("closed", plot.save, plot, test.temporary ".png")
  test.raises("no part of", u.plot, u, { window = { x = { 5, 6 } } })
  test.raises("phase", u.plot, u, { part = "phase", scale = "log" })
  test.raises("did you mean 'colormap'", u.plot, u, { colourmap = "gray" })
end)
