libonda_a_SOURCES += src/spectral/affine.c src/spectral/affine.h src/spectral/bessel.c src/spectral/bessel.h \
	src/spectral/resolution.c src/spectral/resolution.h src/spectral/wide.h
libbind_a_SOURCES += src/bind/material_file.c src/bind/numerics.c
lua_modules += lua/onda/exact.lua lua/onda/expand.lua lua/onda/math.lua lua/onda/ode.lua
c_tests += tests/spectral/affine_test tests/spectral/bessel_test tests/spectral/resolution_test
lua_tests += tests/lua/math_test.lua
EXTRA_DIST += tests/support.h
