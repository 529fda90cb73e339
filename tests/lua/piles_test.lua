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
