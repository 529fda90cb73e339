-- Closed splines through points.
local test = require "harness"

local shape = onda.shape

---@param count integer
---@return number[][] # on an ellipse of area 2π
local function oval(count)
  local points = {}
  for i = 1, count do points[i] = { 2 * math.cos(2 * math.pi * i / count), math.sin(2 * math.pi * i / count) } end
  return points
end

test.case("it converges to the curve at sixth order or more", function()
  local function miss(count) return math.abs(shape.spline(oval(count)):area() - 2 * math.pi) end
  test.at_most(miss(64), miss(32) / 64)
  test.at_most(miss(64), 1e-6)
end)

test.case("it passes through uneven points, either way round, at any scale", function()
  math.randomseed(3)
  for round = 1, 20 do
    local count, scale, points = math.random(3, 15), 10.0 ^ math.random(-9, 6), {}
    for i = 1, count do
      local angle, radius = (round % 2 * 4 - 2) * math.pi * (i + 0.6 * math.random()) / count, 1 + 0.3 * math.random()
      points[i] = { scale * (50 + radius * math.cos(angle)), scale * radius * math.sin(angle) }
    end
    points.corners = { round % 3 == 0 and 2 or nil }
    local blob = shape.spline(points)
    for _, point in ipairs(points) do test.near(blob(point[1], point[2]), 0, 1e-12 * scale) end
    test.close(onda.mesh { domain = blob }:area(0), blob:area(), 1e-10)
    test.at_least(blob:area(), scale ^ 2)
  end
end)

test.case("corners stay sharp, and two of them bound a line or a parabola", function()
  local arch = shape.spline { { -1, 0 }, { 1, 0 }, { 0, 1 }, { -1, 0 }, corners = { 4, 2 } }
  test.close(arch:area(), 4 / 3, 1e-14)
  test.close(arch(1.3, -0.4), 0.5, 1e-14)
  test.equal(shape.spline { { 0, 0 }, { 1, 0 }, { 2, 0 }, { 0, 1 }, corners = { 1, 3, 4 } }:area(), 1)
end)

test.case("it costs a solve little more than the exact curve", function()
  local function solve(drawn)
    local objects, source = { { drawn, onda.material { eps = 2 } } }, onda.source.plane_wave { angle = 1 }
    return onda.scene { wavelength = 3, objects = objects, source = source }:solve { tolerance = 1e-6 }
  end
  local fitted, exact = solve(shape.spline(oval(64))), solve(shape.ellipse { radii = { 2, 1 } })
  test.close(fitted:far_field(1), exact:far_field(1), 2e-6)
  test.at_most(fitted.stats.unknowns, 2 * exact.stats.unknowns)
end)

test.case("mistakes", function()
  test.raises("intersects itself at", shape.spline, { { 0, 0 }, { 1, 1 }, { 1, 0 }, { 0, 1 } })
  test.raises("on one line", shape.spline, { { 0, 0 }, { 1, 1 }, { 3, 3 } })
  test.raises("out of range", shape.spline, { { 1, 1 }, { 1, 1 }, { 1, 1 } })
  test.raises("of only 3 points", shape.spline, { { 0, 0 }, { 1, 0 }, { 0, 1 }, corners = { 4 } })
end)
