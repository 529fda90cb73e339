-- Run by an installed program, and by a stock Lua with the installed module.
local onda = require "onda"

---@param suffix string
---@param use fun(path: string)
local function with_file(suffix, use)
  local reserved = os.tmpname()
  use(reserved .. suffix)
  os.remove(reserved .. suffix)
  os.remove(reserved)
end

local glass
with_file(".csv", function(path)
  assert(io.open(path, "w")):write("wl,n\n0.5,2\n2,2\n"):close()
  glass = onda.material.load(path, { unit = "um" })
end)

local solution = onda.scene {
  wavelength = 1,
  objects = { { onda.shape.circle { radius = 1 }, glass } },
  source = onda.source.plane_wave {},
}:solve { tolerance = 1e-6 }
local exact = onda.exact.cylinder { wavelength = 1, layers = { { radius = 1, eps = 4 } } }
assert((solution.total(1.2, 0) - exact.total(1.2, 0)):abs() < 1e-5)

with_file(".h5", function(path)
  solution:save(path)
  assert(onda.load(path).total(1.2, 0) == solution.total(1.2, 0))
end)

with_file(".png", function(path)
  solution.total:plot():save(path, { dpi = 50 })
  local file <close> = assert(io.open(path, "rb"))
  assert(file:read(4) == "\x89PNG")
end)

local _, message = pcall(function() return onda.shape.circle { radius = -1 } end)
assert(message:find "installed%.lua:%d+: shape%.circle", message)
print "the installed Onda solves and draws"
