libonda_a_SOURCES += src/geometry/arrangement.h
libbind_a_SOURCES += src/bind/shape.c
lua_modules += lua/onda/shape.lua
