# The included fragments append to these: libonda_a_SOURCES (the engine, with its headers), libbind_a_SOURCES
# (src/bind), lua_modules (lua/onda), lua_plot_modules (lua/onda/plot), c_tests (programs; tests/x/y_test
# is built from tests/x/y_test.c), lua_tests, dist_doc_DATA, dist_scenes_DATA, dist_examples_DATA, EXTRA_DIST.
libonda_a_SOURCES =
libbind_a_SOURCES = src/bind/bind.c src/bind/bind.h src/bind/complex.c src/bind/module.c src/bind/object.c
lua_modules = lua/onda/api.lua lua/onda/class.lua lua/onda/errors.lua lua/onda/init.lua lua/onda/types.lua
lua_plot_modules =
c_tests =
lua_tests =
dist_doc_DATA =
dist_scenes_DATA =
dist_examples_DATA =
EXTRA_DIST = bootstrap

AM_MAKEFLAGS = --no-print-directory
ARFLAGS = cr
AM_CPPFLAGS = -D_DEFAULT_SOURCE -I$(srcdir)/src -I$(srcdir)/tests -DONDA_LUADIR='"$(luadir)"' \
	$(LUA_CFLAGS) $(BLAS_CFLAGS) $(LAPACKE_CFLAGS) $(SUITESPARSE_CFLAGS) $(MUMPS_CFLAGS) $(MPI_CFLAGS) \
	$(FFTW_CFLAGS) $(CAIRO_CFLAGS) $(PANGO_CFLAGS) $(YAML_CFLAGS) $(CMOCKA_CFLAGS)
AM_CFLAGS = $(ONDA_CFLAGS) $(OPENMP_CFLAGS)
engine_libs = $(MUMPS_LIBS) $(MPI_LIBS) $(SUITESPARSE_LIBS) $(LAPACKE_LIBS) $(BLAS_LIBS) $(FFTW_LIBS) \
	$(PANGO_LIBS) $(CAIRO_LIBS) $(YAML_LIBS) -lm

noinst_LIBRARIES = libonda.a libbind.a

bin_PROGRAMS = onda
onda_SOURCES = src/cli/main.c
onda_LDADD = libbind.a libonda.a $(engine_libs) $(LUA_LIBS) $(READLINE_LIBS)

ondaluadir = $(luadir)/onda
ondaplotdir = $(luadir)/onda/plot
scenesdir = $(pkgdatadir)/scenes
examplesdir = $(pkgdatadir)/examples
dist_ondalua_DATA = $(lua_modules)
dist_ondaplot_DATA = $(lua_plot_modules)

CLEANFILES = compiler-flags
DISTCLEANFILES = uninstalled-lua

include src/spectral/local.mk
include src/geometry/local.mk
include src/mesh/local.mk
include src/solver/local.mk
include src/render/local.mk
include tests/local.mk

# For clang-tidy, which runs at the top of the sources.
compiler-flags: Makefile
	@printf '%s\n' -Isrc -Itests $(DEFS) $(AM_CPPFLAGS) -std=c11 -Wall -Wextra -fopenmp >compiler-flags
