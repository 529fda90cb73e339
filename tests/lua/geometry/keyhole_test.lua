-- Polygons whose edges touch, against the Booleans that they stand for.
local test = require "harness"
local shape = onda.shape

local BOX = shape.rectangle { size = { 40, 40 } }

---@param numbers number[] x, y, x, y and so on
---@param angle? number by which the vertices themselves are turned, with rounding
---@param is_backward? boolean
---@return onda.shape
local function polygon(numbers, angle, is_backward)
  local vertices, c, s = {}, math.cos(angle or 0), math.sin(angle or 0)
  for i = 1, #numbers, 2 do
    local x, y = numbers[i], numbers[i + 1]
    table.insert(vertices, is_backward and 1 or #vertices + 1, { c * x - s * y, s * x + c * y })
  end
  return shape.polygon(vertices)
end

---@type fun(x0: number, x1: number, y0: number, y1: number): onda.shape
local function block(x0, x1, y0, y1)
  return shape.rectangle { x = { x0, x1 }, y = { y0, y1 } }
end

local plate = block(0, 8, 0, 6)

-- A name, the vertices, and the same shape as a Boolean.
local SOUND = {
  {
    "a cut between the middles of edges",
    { 0, 0, 8, 0, 8, 6, 0, 6, 0, 3, 2, 3, 2, 4, 4, 4, 4, 2, 2, 2, 2, 3, 0, 3 },
    plate - block(2, 4, 2, 4),
  },
  {
    "a slanted cut between corners",
    { 0, 0, 8, 0, 8, 6, 0, 6, 0, 0, 2, 1, 2, 4, 4, 4, 4, 1, 2, 1 },
    plate - block(2, 4, 1, 4),
  },
  {
    "a cut that runs on as the hole's edge",
    { 0, 0, 8, 0, 8, 6, 0, 6, 0, 2, 2, 2, 2, 4, 4, 4, 4, 2, 0, 2 },
    plate - block(2, 4, 2, 4),
  },
  {
    "a cut that runs past one hole to another",
    { 0, 0, 8, 0, 8, 6, 0, 6, 0, 2, 1, 2, 1, 4, 3, 4, 3, 2, 5, 2, 5, 5, 7, 5, 7, 2, 0, 2 },
    plate - block(1, 3, 2, 4) - block(5, 7, 2, 5),
  },
  {
    "a cut that branches from a cut",
    { 0, 0, 8, 0, 8, 6, 0, 6, 0, 2, 2, 2, 2, 3, 1, 3, 1, 5, 3, 5, 3, 3, 2, 3, 2, 2, 5, 2, 5, 5, 7, 5, 7, 2, 0, 2 },
    plate - block(1, 3, 3, 5) - block(5, 7, 2, 5),
  },
  {
    "an island in a hole",
    { 0, 0, 8, 0, 8, 6, 0, 6, 0, 1, 1, 1, 1, 5, 7, 5, 7, 1, 1, 1, 3, 2, 5, 2, 5, 4, 3, 4, 3, 2, 1, 1, 0, 1 },
    (plate - block(1, 7, 1, 5)) | block(3, 5, 2, 4),
  },
  {
    "squares that share a corner",
    { 0, 0, 2, 0, 2, 2, 4, 2, 4, 4, 2, 4, 2, 2, 0, 2 },
    block(0, 2, 0, 2) | block(2, 4, 2, 4),
  },
  {
    "a vertex on an edge",
    { 0, 0, 8, 0, 8, 6, 4, 0, 0, 6 },
    plate - polygon { 0, 6, 4, 0, 8, 6 },
  },
}

for _, case in ipairs(SOUND) do
  test.case(case[1], function()
    for variant, angle in ipairs { 0, 0, 0.7, 2.1 } do
      local given, meant = polygon(case[2], angle, variant % 2 == 0), case[3]:rotate(angle)
      local outline = meant:offset(1e-300) -- which has the true distance
      test.close(given:area(), meant:area(), 1e-14)
      for i = 0, 399 do
        local x, y = i % 20 - 10, i // 20 - 10
        test.near(given(x, y), outline(x, y), 1e-13)
      end
      for _, distance in ipairs { -0.2, 0.3 } do
        test.close(given:offset(distance):area(), meant:offset(distance):area(), 1e-13)
      end
      test.close(onda.mesh { domain = BOX, regions = { given } }:area(1), meant:area(), 1e-12)
    end
  end)
end

test.case("a cut is no wall, and leaves no vertex", function()
  local given, meant = polygon(SOUND[1][2]), SOUND[1][3]
  test.equal(#onda.mesh { domain = given }, #onda.mesh { domain = meant })
  local function on_the_cut(domain)
    return onda.pde { domain = domain, f = 1, boundary = { { dirichlet = 0 } } }:solve { degree = 6 }.field(1, 3)
  end
  test.close(on_the_cut(given), on_the_cut(meant), 1e-10)
end)

test.case("crossings, double covers and cuts that lead nowhere are refused", function()
  for _, case in ipairs {
    { "twice", { 0, 0, 8, 0, 8, 6, 0, 6, 0, 0, 2, 1, 4, 1, 4, 4, 2, 4, 2, 1 } }, -- the hole winds as the outline
    { "twice", { 0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1 } },
    { "opposite", { 0, 0, 1, 1, 3, 3, 3, -1, 1, 1, 0, 2 } }, -- a bow tie with a vertex at its knot
    { "itself at (8, 2)", { 0, 0, 8, 0, 8, 6, 0, 6, 0, 2, 9, 2, 10, 1, 10, 3, 9, 2, 0, 2 } }, -- a cut crosses an edge
    { "too thin", { 0, 0, 8, 0, 8, 6, 9, 7, 8, 6, 0, 6 } },
    { "too thin", { 0, 0, 8, 0, 8, 6, 7, 5, 8, 6, 0, 6 } },
    { "too thin", { 0, 0, 8, 0, 8, 6, 0, 6, 0, 2 + 3e-13, 2, 2 + 3e-13, 2, 4, 4, 4, 4, 2, 0, 2 } }, -- a real slit
    { "encloses nothing", { 0, 0, 1, 0, 0, 1, 0, 0, 0, 1, 1, 0 } },
  } do
    test.raises(case[1], polygon, case[2])
    test.raises(case[1], polygon, case[2], 0, true)
  end
end)
