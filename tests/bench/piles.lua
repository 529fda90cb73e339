-- Meshes random piles of shapes, and checks their areas and a patch test. Each failure is printed, with the
-- shapes that are not needed for it left out.
--
--   build/onda tests/bench/piles.lua [COUNT [FIRST_SEED [areas]]]
--
-- By default, 2000 piles from a fresh seed. With `areas`, the patch test is left out.
local piles = dofile((arg[0]:match "^(.*/)" or "") .. "../lua/piles.lua")

local count, first = tonumber(arg[1] or 2000), tonumber(arg[2] or os.time())
local only_areas = arg[3] == "areas"

---@param pile Part[]
---@return { area: number, patch: number, elements: integer, quality: number }
local function measure(pile)
  local area, mesh = piles.area_error(pile)
  assert(area <= piles.AREA_TOLERANCE, ("an area is off by %.3g"):format(area))
  local patch = only_areas and 0 or piles.patch_error(pile)
  assert(patch <= piles.PATCH_TOLERANCE, ("the patch test is off by %.3g"):format(patch))
  return { area = area, patch = patch, elements = #mesh, quality = mesh:quality() }
end

---@param seed integer
---@param pile Part[]
---@param fault string
local function report(seed, pile, fault)
  for i = #pile, 1, -1 do
    local removed = table.remove(pile, i)
    local passes, other_fault = pcall(measure, pile)
    if passes or #pile == 0 then
      table.insert(pile, i, removed)
    else
      fault = other_fault
    end
  end
  print(("seed %d: %s"):format(seed, fault))
  for _, part in ipairs(pile) do print("  " .. part.source .. ",") end
  io.stdout:flush()
end

local failures, results = 0, {}
for seed = first, first + count - 1 do
  local pile = piles.draw(seed)
  local passes, result = pcall(measure, pile)
  if passes then
    result.seed = seed
    table.insert(results, result)
  else
    failures = failures + 1
    report(seed, pile, result)
  end
end

print(("%d piles from seed %d: %d failed, in %.0f s of CPU"):format(count, first, failures, os.clock()))
for _, key in ipairs(#results > 0 and { "area", "patch", "elements", "quality" } or {}) do
  local sign = key == "quality" and -1 or 1
  table.sort(results, function(a, b) return sign * a[key] < sign * b[key] end)
  local median, worst = results[(#results + 1) // 2], results[#results]
  print(("%-8s  median %-9.4g  worst %-9.4g (seed %d)"):format(key, median[key], worst[key], worst.seed))
end
os.exit(failures == 0)
