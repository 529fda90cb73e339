-- Run by an installed program, and by a stock Lua with the installed module.
local onda = require "onda"

local z = onda.complex(3, 4)
assert(z:abs() == 5)
