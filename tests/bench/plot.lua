-- A picture of 2000 by 2000 pixels, against the nine-digit solve that it shows.
local seconds = require("onda.core").seconds

---The least times of several runs.
---@param run function
---@return number elapsed, number cpu
local function time(run)
  local elapsed, cpu = math.huge, math.huge
  for _ = 1, 5 do
    local start, start_cpu = seconds(), os.clock()
    run()
    elapsed, cpu = math.min(elapsed, seconds() - start), math.min(cpu, os.clock() - start_cpu)
  end
  return elapsed, cpu
end

local scene = onda.scene {
  wavelength = 0.25,
  domain = onda.shape.rectangle { size = { 6, 6 } },
  objects = { { onda.shape.circle { radius = 1 }, onda.material { eps = 4 } } },
  source = onda.source.plane_wave { angle = 0 },
}
local solution
local solve, solve_cpu = time(function() solution = scene:solve { tolerance = 1e-9 } end)

-- The field's own frame gets the 2000 pixels; the page, with its axes and colour bar, is larger.
local reserved, width = os.tmpname(), 252
local figure = require("onda.schema.class").named("plot"):state(solution.total:plot())
local frame = require("onda.plot.layout").plan(figure, require("onda.plot.style").resolve "nature", width).cells[1].box
local options = { width = width .. "pt", dpi = 2000 * 72 / frame.width }
local plot, plot_cpu = time(function() solution.total:plot():save(reserved .. ".png", options) end)
os.remove(reserved .. ".png")
os.remove(reserved)

print(("cylinder to 1e-9:     %.3f s (CPU %.3f s)"):format(solve, solve_cpu))
print(("2000 x 2000 as a PNG: %.3f s (CPU %.3f s)"):format(plot, plot_cpu))
print(("plot / solve:         %.2f   (CPU %.2f)"):format(plot / solve, plot_cpu / solve_cpu))
