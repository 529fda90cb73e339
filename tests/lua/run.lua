-- Usage: onda run.lua FILE [WORD]. Runs the file's cases, or those with WORD in their name, and prints TAP.
local folder = arg[0]:match "^(.*)/" or "."
package.path = folder .. "/?.lua;" .. package.path

local test = require "harness"
local first = 0
while arg[first - 1] do first = first - 1 end
test.root, test.program = folder .. "/../..", arg[first]

io.stdout:setvbuf "line"
dofile((assert(arg[1], "usage: onda run.lua FILE [WORD]")))

local count, failed = 0, 0
for _, case in ipairs(test.cases) do
  if case.name:find(arg[2] or "", 1, true) then
    math.randomseed(1)
    local ok, why = xpcall(case.run, debug.traceback)
    test.remove_temporaries()
    count, failed = count + 1, failed + (ok and 0 or 1)
    print(("%s %d - %s"):format(ok and "ok" or "not ok", count, case.name))
    if not ok then print("# " .. tostring(why):gsub("\n", "\n# ")) end
  end
end
print("1.." .. count)
os.exit(count > 0 and failed == 0, true)
