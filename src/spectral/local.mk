libonda_a_SOURCES += src/spectral/affine.c src/spectral/affine.h src/spectral/bessel.c src/spectral/bessel.h \
	src/spectral/chebyshev.c src/spectral/chebyshev.h src/spectral/fourier.c src/spectral/fourier.h \
	src/spectral/low_rank.c src/spectral/low_rank.h src/spectral/resolution.c src/spectral/resolution.h \
	src/spectral/series.c src/spectral/series.h src/spectral/triple.c src/spectral/triple.h src/spectral/wide.h
libonda_a_SOURCES += src/problem/ode.c src/problem/ode.h src/problem/ode_band.c src/problem/ode_band.h \
	src/problem/ode_system.c src/problem/ode_system.h
libbind_a_SOURCES += src/bind/material_file.c src/bind/numerics.c src/bind/numerics.h src/bind/series.c
lua_modules += lua/onda/exact.lua lua/onda/expand.lua lua/onda/interval.lua lua/onda/math.lua lua/onda/ode.lua
c_tests += tests/spectral/affine_test tests/spectral/bessel_test tests/spectral/resolution_test \
	tests/spectral/series_test
lua_tests += tests/lua/expand_test.lua tests/lua/math_test.lua tests/lua/ode_test.lua
EXTRA_DIST += tests/support.h

libonda_a_SOURCES += src/wave/layered_cylinder.c src/wave/layered_cylinder.h
libbind_a_SOURCES += src/bind/exact.c
lua_tests += tests/lua/dispersion_test.lua tests/lua/exact_test.lua
ondadispersiondir = $(luadir)/onda/dispersion
dist_ondadispersion_DATA = lua/onda/dispersion/csv.lua lua/onda/dispersion/curve.lua \
	lua/onda/dispersion/init.lua lua/onda/dispersion/text.lua lua/onda/dispersion/yaml.lua
dist_doc_DATA += docs/materials.md

libonda_a_SOURCES += src/element/kronecker.c src/element/kronecker.h src/element/kronecker_form.c \
	src/element/kronecker_form.h
c_tests += tests/element/kronecker_test
EXTRA_PROGRAMS = tests/bench/kronecker
EXTRA_DIST += tests/element/sample_elements.h tests/bench/ngsolve_peer.py tests/bench/reference_points.txt

dist_scenes_DATA += scenes/coarse_problem.lua scenes/helmholtz_table.lua scenes/lambda_max.lua \
	scenes/poisson_table.lua scenes/resonance.lua
