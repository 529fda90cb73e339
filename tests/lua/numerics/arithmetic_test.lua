-- Arithmetic on fields, and cuts through them.
local pages = require "pages"
local test = require "harness"

local shape, j = onda.shape, onda.j
local disc = shape.circle { radius = 1 }

---@param radius number
---@return onda.field # radius² - r²
local function dome(radius)
  local problem = onda.pde { domain = shape.circle { radius = radius }, f = 4, boundary = { { dirichlet = 0 } } }
  return problem:solve { tolerance = 1e-10 }.field
end

local u, wide = dome(1), dome(2)

test.case("values, gradients and integrals follow the formula, across meshes", function()
  local v, a, b = (j * u - 2) * wide / (1 + u ^ 2), 0.75, 3.75 -- at (0.3, 0.4)
  test.at_most((v(0.3, 0.4) - (j * a - 2) * b / (1 + a * a)):abs(), 1e-8)
  for _, w in ipairs { v, v:abs(), v:conj(), v:imag(), -v:real(), 2 ^ u, wide ^ u } do
    local step = (w(0.3, 0.4 + 1e-5) - w(0.3, 0.4 - 1e-5)) / 2e-5
    test.at_most((select(2, w:gradient(0.3, 0.4)) - step + 0 * j):abs(), 1e-6)
  end
  test.equal(math.type(v:abs()(0, 0)), "float")
  test.near((u:abs() ^ 2):integrate(disc), math.pi / 3, 1e-9)
  test.near((u - wide):integrate(disc).re, -3 * math.pi, 1e-8)
  test.raises("outside the domain", wide - u, 1.5, 0)
end)

test.case("a function may be an operand, and operands may be closed", function()
  local own = dome(1)
  local error_of = (own - function(x, y) return 1 - x * x - y * y end):abs()
  own:close()
  collectgarbage()
  test.at_most(error_of(0.2, 0.5), 1e-9)
  test.at_most(error_of:cut { y = 0.1 }.peak.value, 1e-9)
  test.raises("no gradient", error_of.gradient, error_of, 0, 0)
  test.raises("got \"one\"", function() return u + "one" end)
  test.raises("at most 400", function()
    local sum = u
    for _ = 1, 20 do sum = sum + sum end
  end)
end)

test.case("pictures and data have the result's values", function()
  local path = pages.save((wide * u:real() + function(x) return x end):plot(), nil, ".csv")
  local count = 0
  for x, y, value in test.read(path):gmatch "\n(0%.31%d*),([^,]+),([-%d][^\n]*)" do
    local square = x * x + y * y
    test.near(value + 0, (4 - square) * (1 - square) + x, 1e-2) -- within a tenth of a pixel
    count = count + 1
  end
  test.at_least(count, 100)
end)

test.case("each period of a product has the product of the Bloch factors", function()
  local total = onda.scene {
    wavelength = 1.3, period = 1,
    objects = { { shape.circle { radius = 0.2 }, onda.material { eps = 4 } } },
    source = onda.source.plane_wave { angle = -1 },
  }:solve { tolerance = 1e-4 }.total
  local square, patch = total * total, shape.rectangle { x = { 2.9, 3.4 }, y = { -0.1, 0.9 } }
  test.at_most((square(3.1, 0.1) - total(3.1, 0.1) ^ 2):abs(), 1e-12)
  test.at_most((square:integrate(patch) - total:integrate(patch, function(z) return z * z end)):abs(), 1e-7)
end)

test.case("a cut finds its peak and its width between its samples", function()
  local cut = u:cut { from = { -1, -0.9 }, to = { 0.7, 0.8 }, part = "real", count = 12 }
  test.near(cut.peak.value, 0.995, 1e-9)
  test.near(cut.peak.x, -0.05, 1e-4)
  test.near(cut.width, 2 * math.sqrt(0.995 / 2), 1e-8)
  test.near(u:cut { x = 0, mark = true }.width, 2 * math.sqrt(1 - math.sqrt(0.5)), 1e-8)
  test.equal(u:cut { from = { 0, 0 }, to = { 1, 0 } }.width, nil)
  test.equal((u + 9):cut { from = { -2, 0 }, to = { 2, 0 } }.width, nil, "it leaves the domain first")
  test.raises("misses", u.cut, u, { y = 3 })
  test.raises("either", u.cut, u, { x = 0, y = 0 })
end)
