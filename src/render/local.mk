libonda_a_SOURCES += src/field/field.h
libbind_a_SOURCES += src/bind/canvas.c src/bind/field.c
lua_plot_modules += lua/onda/plot/init.lua
