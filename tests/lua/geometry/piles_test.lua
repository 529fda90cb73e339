-- A seeded sample of tests/bench/piles.lua.
local piles = require "piles"
local test = require "harness"

test.case("random piles are meshed with their exact areas", function()
  for seed = 1, 40 do
    local area_error, mesh = piles.area_error(piles.draw(seed))
    test.at_most(area_error, piles.AREA_TOLERANCE, "seed " .. seed)
    test.at_least(mesh:quality(), 1e-12, "seed " .. seed)
  end
end)

test.case("random piles pass the patch test", function()
  for seed = 1, 4 do test.at_most(piles.patch_error(piles.draw(seed)), piles.PATCH_TOLERANCE, "seed " .. seed) end
end)

test.case("a straight edge may touch a curve where that has no curvature", function()
  local flower = "flower(0.5, 0.2, 2):rotate(math.pi / 2)" -- flat at (0.4, 0), so the gap closes as y^4
  for _, other in ipairs {
    "shape.polygon { { 0.4, 0 }, { 0.4, -0.6 }, { 0.8, -0.65 } }",
    "shape.half_plane { point = { 0.4, 0 }, normal = { -1, 0 } }",
  } do
    for _, move in ipairs { ":translate(0.1, 0.2)", ":rotate(0.3)" } do
      local pile = { { source = other .. move }, { source = flower .. move } }
      test.at_most(piles.area_error(pile), piles.AREA_TOLERANCE, other .. move)
      test.at_most(piles.patch_error(pile), piles.PATCH_TOLERANCE, other .. move)
    end
  end
end)
