libonda_a_SOURCES += src/mesh/mesh.h
libbind_a_SOURCES += src/bind/mesh.c
lua_modules += lua/onda/mesh.lua
