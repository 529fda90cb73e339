EXTRA_DIST = CITATION.cff README.md bootstrap

AM_MAKEFLAGS = --no-print-directory
ARFLAGS = cr
AM_CPPFLAGS = -D_DEFAULT_SOURCE -I$(srcdir)/src -I$(srcdir)/tests -DONDA_LUADIR='"$(luadir)"' \
	$(LUA_CFLAGS) $(BLAS_CFLAGS) $(LAPACKE_CFLAGS) $(SUITESPARSE_CFLAGS) $(MUMPS_CFLAGS) $(MPI_CFLAGS) \
	$(FFTW_CFLAGS) $(CAIRO_CFLAGS) $(PANGO_CFLAGS) $(PNG_CFLAGS) $(YAML_CFLAGS) $(ARPACK_CFLAGS) \
	$(NLOPT_CFLAGS) $(HDF5_CFLAGS) $(CMOCKA_CFLAGS)
AM_CFLAGS = $(ONDA_CFLAGS) $(OPENMP_CFLAGS)
engine_libs = $(MUMPS_LIBS) $(MPI_LIBS) $(SUITESPARSE_LIBS) $(ARPACK_LIBS) $(LAPACKE_LIBS) $(BLAS_LIBS) \
	$(NLOPT_LIBS) $(FFTW_LIBS) $(PANGO_LIBS) $(CAIRO_LIBS) $(PNG_LIBS) $(YAML_LIBS) -lm

noinst_LIBRARIES = libonda.a libbind.a

bin_PROGRAMS = onda
onda_LDADD = libbind.a libonda.a $(engine_libs) $(LUA_LIBS) $(READLINE_LIBS)

# The module for a stock Lua, which supplies Lua's own symbols. It is never unloaded, since OpenMP's threads
# outlive the Lua state.
ondaexecdir = $(luaexecdir)/onda
ondaexec_PROGRAMS = lib/onda/core.so
lib_onda_core_so_SOURCES = src/bind/module.c
lib_onda_core_so_LDFLAGS = -shared -Wl,-z,nodelete
lib_onda_core_so_LDADD = libbind.a libonda.a $(engine_libs)

scenesdir = $(pkgdatadir)/scenes
dist_scenes_DATA = scenes/cloak.lua scenes/coarse_problem.lua scenes/coupler.lua scenes/crystal.lua \
	scenes/crystal_bands.lua scenes/crystal_cavity.lua scenes/cylinder.lua scenes/deflector.lua scenes/eaton.lua \
	scenes/gold_dimer.lua scenes/helmholtz_table.lua scenes/lambda_max.lua scenes/metalens.lua \
	scenes/metasurface.lua scenes/nanowire.lua scenes/ogive.lua scenes/poisson_table.lua scenes/purcell.lua \
	scenes/resonance.lua scenes/ring.lua scenes/splitter.lua scenes/strip_dispersion.lua

layoutsdir = $(scenesdir)
dist_layouts_DATA = scenes/coupler.gds

examplesdir = $(pkgdatadir)/examples
dist_examples_DATA = examples/01_first_scene.lua examples/02_shapes.lua examples/03_accuracy.lua \
	examples/04_gold_spectrum.lua examples/05_sources_and_lenses.lua examples/06_radar.lua \
	examples/07_general_problems.lua examples/08_figures.lua examples/09_substrates.lua examples/10_gratings.lua \
	examples/11_ports.lua examples/12_resonances.lua examples/13_spectra.lua examples/14_design.lua \
	examples/15_waveguide_modes.lua examples/16_bodies_of_revolution.lua

CLEANFILES = compiler-flags
DISTCLEANFILES = uninstalled-lua

include src/local.mk
include lua/local.mk
include docs/local.mk
include tests/local.mk

# All but the program, for LuaRocks.
install-module: install-ondaexecPROGRAMS install-data

uninstall-hook:
	-find "$(DESTDIR)$(ondaluadir)" "$(DESTDIR)$(ondaexecdir)" "$(DESTDIR)$(pkgdatadir)" "$(DESTDIR)$(docdir)" \
		-type d -empty -delete

.PHONY: install-module

# For clang-tidy, which runs at the top of the sources.
compiler-flags: Makefile
	@printf '%s\n' -Isrc -Itests $(DEFS) $(AM_CPPFLAGS) -std=c11 -Wall -Wextra -fopenmp >compiler-flags
