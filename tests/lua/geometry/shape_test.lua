local test = require "harness"

local shape, pi, abs, sqrt = onda.shape, math.pi, math.abs, math.sqrt

---@param x number
---@param y number
---@param radius number
---@return onda.shape
local function disc(x, y, radius)
  return shape.circle { center = { x, y }, radius = radius }
end

---@param x0 number
---@param x1 number
---@param y0 number
---@param y1 number
---@return onda.shape
local function block(x0, x1, y0, y1)
  return shape.rectangle { x = { x0, x1 }, y = { y0, y1 } }
end

---@param radius fun(angle: number): number
---@return onda.shape
local function polar(radius)
  return shape.curve(function(t)
    local angle = 2 * pi * t
    return radius(angle) * math.cos(angle), radius(angle) * math.sin(angle)
  end)
end

---@param f fun(x: number, y: number): number
---@param half number of the bounds' side
---@param corners? table
---@return onda.shape
local function implicit(f, half, corners)
  return shape.implicit { f, x = { -half, half }, y = { -half, half }, corners = corners }
end

---@param s onda.shape
---@param expected number[] x0, x1, y0, y1
local function check_bounds(s, expected)
  local bounds = s:bounds()
  for i, side in ipairs { bounds.x[1], bounds.x[2], bounds.y[1], bounds.y[2] } do
    if side ~= expected[i] then test.near(side, expected[i], 1e-14, "side " .. i) end
  end
end

local ground = shape.half_plane { normal = { 0, 1 } }
local PERIMETER = 9.688448220547676 -- of the ellipse with radii 2 and 1: 8 E(3/4)

test.case("primitives give signed distances", function()
  test.near(disc(1, 2, 0.5)(4, 6), 4.5, 1e-15)
  test.near(block(0, 2, 0, 1)(5, 5), 5, 1e-15)
  test.near(block(0, 2, 0, 1)(0.3, 0.5), -0.3, 1e-15)
  test.near(shape.rectangle { size = { 2, 2 }, rounding = 0.5 }(2, 2), 1.5 * sqrt(2) - 0.5, 1e-15)
  test.near(shape.polygon { { 0, 0 }, { 0, 3 }, { 4, 0 }, { 0, 0 } }(1, 1), -1, 1e-15)
  test.near(shape.half_plane { point = { 1, 1 }, normal = { 3, 4 } }(-2, -3), -5, 1e-15)
  test.near(shape.ellipse { radii = { 2, 1 } }(1, 0), -sqrt(2 / 3), 1e-15)
  test.near(polar(function() return 2 end)(0.3, -0.4), -1.5, 1e-14)
end)

test.case("half planes have the right side in every direction", function()
  for i = 0, 7 do
    local c, s = math.cos(i * pi / 4), math.sin(i * pi / 4)
    local half = shape.half_plane { point = { 1, 2 }, normal = { c, s } }
    for _, at in ipairs { { 9, 2 }, { -7, 3 }, { 1, -5 }, { 2, 8 } } do
      test.near(half(at[1], at[2]), c * (at[1] - 1) + s * (at[2] - 2), 1e-14)
    end
  end
end)

test.case("transforms act about the origin, in order", function()
  local moved = disc(1, 0, 0.5):rotate(pi / 2):scale(2):translate(3, 0)
  test.near(moved(3, 2), -1, 1e-15)
  test.near(moved(6, 6), 4, 1e-15)
  local bounds = block(0, 2, 0, 1):rotate(pi / 4):rotate(pi / 4):rotate(-3 * pi):bounds()
  test.equal(table.concat({ bounds.x[2], bounds.y[1] }, " "), "1.0 -2.0")
end)

test.case("bounds are tight", function()
  check_bounds(disc(0, 0, 1):rotate(0.7), { -1, 1, -1, 1 })
  check_bounds(shape.ellipse { radii = { 2, 1 } }:rotate(pi / 4), { -sqrt(2.5), sqrt(2.5), -sqrt(2.5), sqrt(2.5) })
  check_bounds(disc(0, -3, 5) & disc(0, 3, 5), { -4, 4, -2, 2 })
  check_bounds(ground | disc(0, 0, 1), { -math.huge, math.huge, -math.huge, 1 })
  local triangle = ground & ground:rotate(3 * pi / 4):translate(-1, 0) & ground:rotate(-3 * pi / 4):translate(1, 0)
  check_bounds(triangle, { -1, 1, -1, 0 })
  test.near(triangle:area(), 1, 1e-14)
  test.equal(ground:area(), math.huge)
  test.equal((disc(0, 0, 1) - disc(0, 0, 2)):bounds(), nil)
  test.equal(shape.union({}):area(), 0)
end)

test.case("a union's value is the least of its parts'", function()
  math.randomseed(1)
  local parts, chain = {}, shape.union {}
  for i = 1, 1000 do
    parts[i] = disc(10 * math.random(), 10 * math.random(), 0.2 * math.random())
    chain = chain | parts[i]
  end
  local whole = shape.union(parts)
  for _ = 1, 20 do
    local x, y, least = 12 * math.random(), 12 * math.random(), math.huge
    for _, part in ipairs(parts) do least = math.min(least, part(x, y)) end
    test.equal(whole(x, y), least)
    test.equal(chain(x, y), least)
    test.equal((block(-50, 50, -50, 50) - whole)(x, y), -least)
  end
end)

test.case("offsets follow Steiner's formula", function()
  test.near(block(0, 1, 0, 1):offset(0.2):area(), 1.8 + 0.04 * pi, 1e-14)
  local ellipse = shape.ellipse { radii = { 2, 1 } }
  for _, d in ipairs { 3, 0.1, -0.3, -0.5 } do -- the least radius of curvature is 0.5
    test.near(ellipse:offset(d):area(), 2 * pi + PERIMETER * d + pi * d * d, 1e-13)
  end
  local traced = implicit(function(x, y) return x * x + 4 * y * y - 4 end, 3)
  test.near(traced:offset(0.4):offset(-0.1):area(), 2 * pi + PERIMETER * 0.3 + pi * 0.09, 1e-12)
end)

test.case("offsets are trimmed, and close gaps and holes", function()
  local corner = block(0, 2, 0, 2) - block(1, 2, 1, 2)
  test.near(corner:offset(-0.25):area(), 1.25 + (1 - pi / 4) / 16, 1e-14)
  test.near(corner:offset(0.25):area(), 5 + (5 * pi / 4 - 1) / 16, 1e-14)
  test.near((disc(0, 0, 1) - disc(0, 0, 0.5)):offset(0.5):area(), 2.25 * pi, 1e-14)
  test.near((block(0, 1, 0, 1) - disc(0.25, 0.5, 0.25)):offset(0.25):area(), 2 + pi / 16, 1e-14)
  test.equal(block(0, 1, 0, 3):offset(-0.5):bounds(), nil)
  local tip = sqrt(3 * (1 - 0.75 ^ 2)) -- where the normals of this length meet on the major axis
  check_bounds(shape.ellipse { radii = { 2, 1 } }:offset(-0.75), { -tip, tip, -0.25, 0.25 })
end)

test.case("unbounded shapes have offsets", function()
  test.near(ground:offset(0.5)(1e6, 2), 1.5, 1e-15)
  local quadrant = ground & ground:rotate(-pi / 2)
  test.near(quadrant:offset(1)(3, 4), 4, 1e-14)
  test.near(quadrant:offset(1)(-1e3, -2), -3, 1e-14)
  test.near(quadrant:offset(-1)(2, 3), 5, 1e-14)
end)

test.case("a blend adds circular fillets between its operands only", function()
  local fillet = (1 - pi / 4) * 0.04
  local tee = shape.blend(block(-2, 2, -1, 0), block(-0.5, 0.5, 0, 1), 0.2)
  test.near(tee:area(), 5 + 2 * fillet, 1e-14)
  test.near(tee(0.7, 0.2), 0.2, 1e-14)
  local notched = block(-2, 2, -1, 0) - block(1, 1.1, -1, -0.5) - disc(-1, -0.5, 0.1)
  test.near(shape.blend(notched, block(-0.5, 0.5, 0, 1), 0.2):area(), notched:area() + 1 + 2 * fillet, 1e-14)
  test.near(shape.blend(disc(0, 0, 1), disc(3, 0, 1), 0.2):area(), 2 * pi, 1e-14)
  local post = shape.blend(ground, block(-0.5, 0.5, 0, 1), 0.2)
  test.near((post & block(-100, 100, 0, 2)):area(), 1 + 2 * fillet, 1e-12)
  test.near(post(1e4, -3), -3, 1e-14)
end)

test.case("curves are fitted to rounding, either way round", function()
  for _, sense in ipairs { 1, -1 } do
    local kite = shape.curve(function(t)
      local a = sense * 2 * pi * t
      return math.cos(a) + 0.65 * math.cos(2 * a), 1.5 * math.sin(a)
    end)
    test.near(kite:area(), 1.5 * pi, 1e-13)
    test.near(kite(math.cos(1) + 0.65 * math.cos(2), 1.5 * math.sin(1)), 0, 1e-14)
  end
  local gear = polar(function(a) return 1 + 0.1 * math.atan(10 * math.sin(60 * a)) end)
  test.near(gear(math.cos(pi / 6), math.sin(pi / 6)), 0, 1e-13)
end)

test.case("curves that are open, crossed or not smooth are refused", function()
  test.raises("not closed", shape.curve, function(t) return math.cos(6 * t), math.sin(6 * t) end)
  test.raises("intersects", shape.curve, function(t) return math.sin(4 * pi * t), math.sin(2 * pi * t + 0.3) end)
  test.raises("intersects", shape.curve, function(t) return math.cos(4 * pi * t), math.sin(4 * pi * t) end)
  test.raises("not smooth near t = 0.2500", polar, function(a) return 1 + 0.3 * abs(math.cos(a)) end)
  test.raises("not smooth near t = 0.2023", polar, function(a) return 1 + 0.3 * abs(math.cos(a + 0.3)) end)
  test.raises("not smooth near t = 0.4363", polar, function(a) return 1 + math.cos(a + 0.4) end)
  test.raises("scatter", polar, function() return 1 + math.random() end)
  test.raises("two finite numbers", shape.curve, function(t) return t end)
  test.raises("my own error", shape.curve, function() error "my own error" end)
end)

local IMPLICIT = { -- name, function, half the bounds' side, area
  { "a superellipse", function(x, y) return x ^ 4 + y ^ 4 - 1 end, 1.1, 3.708149354602744 }, -- G(1/4)^2 / 2 sqrt(pi)
  { "a disc that touches its bounds", function(x, y) return x * x + y * y - 1 end, 1, pi },
  { "the rest of those bounds", function(x, y) return 1 - x * x - y * y end, 1, 4 - pi },
  { "a square along its bounds", function(x, y) return math.max(abs(x), abs(y)) - 1 end, 1, 4 },
  { "sharp tips", function(x, y) return abs(x) + 30 * abs(y) - 1 end, 1.2, 2 / 30 },
  { "cusps", function(x, y) return abs(x) ^ (2 / 3) + abs(y) ^ (2 / 3) - 1 end, 1.2, 3 * pi / 8 },
  { "a ring thinner than the grid", function(x, y) return abs(sqrt(x * x + y * y) - 1) - 1e-4 end, 1.3, 4e-4 * pi },
  { "a speck", function(x, y) return (x - 0.3) ^ 2 + (y - 0.2) ^ 2 - 1e-8 end, 1, 1e-8 * pi },
  { "a lemniscate", function(x, y) return (x * x + y * y) ^ 2 - (x * x - y * y) end, 1.2, 1 },
  { "a noisy saddle", function(x, y) return ((x - 1) ^ 2 + y * y) * ((x + 1) ^ 2 + y * y) - 1 end, 1.6, 2 },
  { "saddles on the bounds", function(x, y) return math.cos(pi * x) + math.cos(pi * y) end, 2, 8 },
  { "a wave across the bounds", function(x, y) return y - 0.2 * math.sin(2 * pi * x) end, 1, 2 },
  { "a function that jumps", function(x, y) return x * x + 2 * y * y < 1 and -1 or 1 end, 1.5, pi / sqrt(2) },
  { "jumps in curvature", shape.rectangle { size = { 2, 1 }, rounding = 0.3 }:rotate(0.4), 1.5, 2 - 0.09 * (4 - pi) },
  { "everything", function() return -1 end, 1, 4 },
  { "nothing", function() return 1 end, 1, 0 },
}

for _, row in ipairs(IMPLICIT) do
  local name, f, half, area = table.unpack(row)
  test.case("implicit: " .. name, function()
    local traced = implicit(function(x, y)
      assert(abs(x) <= half and abs(y) <= half, "called outside the bounds")
      return f(x, y)
    end, half)
    test.near(traced:area(), area, 1e-12)
  end)
end

test.case("implicit shapes are clipped, however slightly", function()
  for _, half in ipairs { 0.9, 1 - 1e-6 } do
    local clipped = implicit(function(x, y) return x * x + y * y - 1 end, half)
    test.near(clipped:area(), pi - 4 * (math.acos(half) - half * sqrt(1 - half * half)), 1e-12)
  end
end)

test.case("implicit shapes use the corners that are given, and follow noise", function()
  local corners = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } }
  test.equal(implicit(function(x, y) return abs(x) + abs(y) - 1 end, 1.3, corners):bounds().x[2], 1)
  test.near(implicit(function(x, y) return (x * x + y * y + 1e5) - (1e5 + 1) end, 1.2):area(), pi, 1e-10)
  test.raises("cannot be followed near", implicit, function() return math.random() - 0.5 end, 1)
  test.raises("it gave NaN", implicit, function(x) return sqrt(x) end, 1)
  test.raises("it gave nil", implicit, function() end, 1)
end)

test.case("bad polygons, rectangles and operands are refused", function()
  test.raises("intersects itself at (1.33333, 0.666667)", shape.polygon, { { 0, 0 }, { 2, 1 }, { 2, 0 }, { 0, 2 } })
  test.raises("intersects", shape.polygon, { { 0, 0 }, { 2, 0 }, { 2, 1 }, { 1, -0.1 }, { 0, 1 } })
  test.raises("intersects", shape.polygon, { { 0, 0 }, { 1, 1 }, { 2, 2 } })
  test.raises("3 distinct", shape.polygon, { { 0, 0 }, { 1, 1 }, { 0, 0 } })
  test.raises("rounding", shape.rectangle, { size = { 1, 2 }, rounding = 0.6 })
  test.raises("either 'size'", shape.rectangle, { size = { 1, 2 }, x = { 0, 1 } })
  test.raises("either 'size'", shape.rectangle, { x = { 0, 1 } })
  test.raises("normal", shape.half_plane, { normal = { 0, 0 } })
  test.raises("radius", shape.circle, { radius = 1e300 })
  test.raises("range", function() return ground:scale(1e100):scale(1e100), nil end)
  test.raises("'|' takes two shapes", function() return ground | 1 end)
  test.raises("a | b", function() return ground + ground end)
  test.raises("limit", function()
    local doubled = disc(0, 0, 1)
    for i = 1, 100 do doubled = doubled | doubled:translate(i, 0) end
  end)
end)

test.case("shapes print as one line", function()
  test.equal(tostring(disc(1, 0, 0.5)), "circle of radius 0.5 at (1, 0)")
  test.equal(tostring(block(0, 1, 0, 2):translate(1, 0):scale(2)), "rectangle within [2, 4] x [0, 4]")
  test.equal(tostring(disc(0, 0, 1) & disc(3, 0, 1)), "empty intersection")
end)
