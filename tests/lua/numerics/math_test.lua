local test = require "harness"
local m, j = onda.math, onda.j

test.case("real arguments give real results where there are any", function()
  for _, name in ipairs { "abs", "exp", "log", "sqrt", "sin", "cos" } do test.equal(m[name](0.7), math[name](0.7)) end
  test.equal(math.type(m.besselj(3, -2)), "float")
  test.equal(m.abs(3 - 4 * j), 5)
end)

test.case("the cut belongs to the upper half plane", function()
  test.near(m.sqrt(-4), 2 * j, 0)
  test.near(m.sqrt(onda.complex(-4, 0):conj()), 2 * j, 0)
  test.near(m.log(-1), math.pi * j, 0)
  test.close(m.hankel2(2, -3), m.hankel2(2, -3 + 1e-20 * j), 1e-15)
end)

test.case("complex identities", function()
  local z = 0.3 - 1.7 * j
  test.close(m.cos(z) + j * m.sin(z), m.exp(j * z), 1e-15)
  test.close(m.exp(m.log(z) / 2), m.sqrt(z), 1e-15)
end)

test.case("the Jacobi-Anger expansion, over orders of both signs", function()
  local z, angle, sum = 7.5 - 2 * j, 0.4, 0
  for n = -40, 40 do sum = sum + j ^ n * m.besselj(n, z) * m.exp(j * n * angle) end
  test.close(sum, m.exp(j * z * math.cos(angle)), 1e-14)
  test.near(m.hankel2(-3, z), -m.hankel2(3, z), 0)
end)

test.case("linspace", function()
  local list = m.linspace(0.1, 0.7, 7)
  test.equal(#list, 7)
  test.equal(list[1], 0.1)
  test.equal(list[7], 0.7)
  test.near(list[3], 0.3, 1e-16)
  test.equal(m.linspace(1e308, -1e308, 3)[2], 0)
end)

test.case("bad arguments", function()
  test.raises("math.exp: 'z'", function() m.exp "1" end)
  test.raises("takes 1 argument", function() m.log(8, 2) end)
  test.raises("integer", function() m.besselj(0.5, 1) end)
  test.raises("finite", function() m.besselj(0, 0 / 0) end)
  test.raises("overflows", function() m.besselj(0, 800 * j) end)
  test.raises("overflows", function() m.hankel2(5, 1e-300) end)
  test.raises("singular", function() m.hankel2(0, 0) end)
  test.raises("'n'", function() m.linspace(0, 1, 1) end)
end)
