libonda_a_SOURCES += src/spectral/bessel.h
libbind_a_SOURCES += src/bind/material_file.c src/bind/numerics.c
lua_modules += lua/onda/exact.lua lua/onda/expand.lua lua/onda/math.lua lua/onda/ode.lua
