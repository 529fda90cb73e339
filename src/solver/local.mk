libonda_a_SOURCES += src/base/context.c src/base/context.h src/base/limits.h src/base/memory.c \
	src/base/memory.h src/base/numbers.h src/spectral/legendre.c src/spectral/legendre.h
libbind_a_SOURCES += src/bind/problem.c
lua_modules += lua/onda/material.lua lua/onda/pde.lua lua/onda/pml.lua lua/onda/scene.lua \
	lua/onda/solver.lua lua/onda/source.lua
