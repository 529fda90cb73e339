-- Usage: onda accuracy.lua [CYLINDERS]. The asked, estimated and true errors, as the table of docs/accuracy.md.
-- A row of several scenes shows the one with the largest true error.
package.path = arg[0]:gsub("[^/]*$", "../lua/?.lua;", 1) .. package.path
local known = require "known"

local TOLERANCES, REFERENCE = { 1e-3, 1e-6, 1e-8 }, 1e-10
local misses, least_ratio = 0, math.huge

---@param make fun(i: integer, polarization: string): Known
local function row(label, count, make)
  for _, polarization in ipairs { "TM", "TE" } do
    local worst, cells = { 0, 0, 0 }, {}
    for i = 1, count do
      local problem = make(i, polarization)
      for t, tolerance in ipairs(TOLERANCES) do
        local solution <close> = problem.scene:solve { tolerance = tolerance }
        local actual = known.error(problem, solution.total)
        if actual > tolerance then misses = misses + 1 end
        least_ratio = math.min(least_ratio, solution.error_estimate / actual)
        if actual >= worst[t] then
          worst[t], cells[t] = actual, ("%.0e / %.0e"):format(solution.error_estimate, actual)
        end
      end
    end
    print(("| %s | %s | %s |"):format(label, polarization, table.concat(cells, " | "):gsub("e%-0", "e-")))
    io.stdout:flush()
  end
end

local count = tonumber(arg[1] or 20)
print "| Scene | | 1e-3 | 1e-6 | 1e-8 |\n| --- | --- | --- | --- | --- |"
row(count .. " random layered cylinders, ka 0.01 to 200", count, function(seed, polarization)
  return known.random_cylinder(polarization == "TM" and seed or 1000 + seed, polarization, 200)
end)
row("Lossy coating of 1%, ka = 200", 1, function(_, polarization)
  local layers = { { radius = 1, eps = 2 - 0.3 * onda.j }, { radius = 0.99, pec = true } }
  return known.cylinder(200, polarization, layers, 0.3)
end)
row("Whispering gallery, Q near 1e4", 1, function(_, polarization) return (known.gallery(polarization)) end)
row("Rods of index 3.5, 0.1% of a diameter apart", 1, function(_, polarization)
  return known.close_rods(polarization, 1e-3, REFERENCE)
end)
for _, tip in ipairs { { "ε = 12", onda.material { eps = 12 } }, { "conductor", onda.material.pec } } do
  row("Tip of 10°, " .. tip[1], 1, function(_, polarization) return known.tip(polarization, tip[2], REFERENCE) end)
end
print(("\n%d above their tolerance; the least estimate / error is %.2f"):format(misses, least_ratio))
os.exit(misses == 0)
