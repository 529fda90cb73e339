local test = require "harness"
local complex, j = onda.complex, onda.j

test.case("arithmetic mixes with Lua numbers", function()
  local z = complex(3, -4)
  test.equal(1 + z - 2 * j, complex(4, -6))
  test.equal(z * z:conj(), complex(25))
  test.equal(-z, complex(-3, 4))
  test.near(1 / z, complex(0.12, 0.16), 1e-16)
  test.equal(z.re, 3)
  test.equal(z.im, -4)
  test.equal(z:abs(), 5)
  test.equal(j:arg(), math.pi / 2)
  test.equal(z == j, false)
end)

test.case("integer powers are exact, and others take the principal branch", function()
  test.equal(j ^ 2, complex(-1))
  test.equal((1 + j) ^ -4, complex(-0.25))
  test.equal(complex(0) ^ 0, complex(1))
  test.equal(complex(0) ^ 0.5, complex(0))
  test.near((-complex(4)) ^ 0.5, 2 * j, 1e-15)
  test.near(j ^ j, math.exp(-math.pi / 2), 1e-16)
  test.near(2 ^ j, complex(math.cos(math.log(2)), math.sin(math.log(2))), 3e-16)
end)

test.case("division holds at both ends of the range", function()
  for _, scale in ipairs { 1e-300, 1e300 } do
    test.near(scale * complex(1, 2) / (scale * complex(3, 4)), complex(0.44, 0.08), 2e-16)
    test.near(scale * complex(1, 2) / (scale * complex(4, 3)), complex(0.4, 0.2), 2e-16)
  end
end)

test.case("it prints readably", function()
  test.equal(tostring(complex(1.5, -2)), "1.5 - 2j")
  test.equal("z = " .. j, "z = 0 + 1j")
end)

test.case("misuse is explained", function()
  test.raises("'re' must be a real number", complex, "1")
  test.raises("got table", function() return j + {} end)
  test.raises("no order", function() return j < 1 end)
  test.raises("no 'real'", function() return j.real end)
  test.raises("colon", function() return j.abs() end)
  test.raises("cannot be changed", function() complex(1).re = 2 end)
end)
