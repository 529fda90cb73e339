# The included fragments append to these: libonda_a_SOURCES (the engine, with its headers), libbind_a_SOURCES
# (src/bind), lua_modules (lua/onda), lua_plot_modules (lua/onda/plot), c_tests (programs; tests/x/y_test
# is built from tests/x/y_test.c), lua_tests, dist_doc_DATA, dist_scenes_DATA, dist_examples_DATA, EXTRA_DIST.
libonda_a_SOURCES =
libbind_a_SOURCES = src/bind/bind.c src/bind/bind.h src/bind/complex.c src/bind/module.c src/bind/object.c \
	src/bind/system.c
lua_modules = lua/onda/api.lua lua/onda/class.lua lua/onda/definitions.lua lua/onda/errors.lua \
	lua/onda/help.lua lua/onda/init.lua lua/onda/manual.lua lua/onda/show.lua lua/onda/types.lua
lua_plot_modules =
c_tests =
lua_tests =
dist_doc_DATA = docs/accuracy.md docs/architecture.md docs/conventions.md docs/method.md \
	docs/mpi.md docs/performance.md docs/install.md docs/limits.md docs/reference.md docs/repl.md
dist_scenes_DATA =
dist_examples_DATA = examples/01_first_scene.lua examples/02_shapes.lua examples/03_accuracy.lua \
	examples/04_gold_spectrum.lua examples/05_sources_and_lenses.lua examples/06_radar.lua \
	examples/07_general_problems.lua examples/08_figures.lua
dist_man_MANS = docs/onda.1
EXTRA_DIST = README.md bootstrap docs/generate.lua lua/onda-dev-1.rockspec

AM_MAKEFLAGS = --no-print-directory
ARFLAGS = cr
AM_CPPFLAGS = -D_DEFAULT_SOURCE -I$(srcdir)/src -I$(srcdir)/tests -DONDA_LUADIR='"$(luadir)"' \
	$(LUA_CFLAGS) $(BLAS_CFLAGS) $(LAPACKE_CFLAGS) $(SUITESPARSE_CFLAGS) $(MUMPS_CFLAGS) $(MPI_CFLAGS) \
	$(FFTW_CFLAGS) $(CAIRO_CFLAGS) $(PANGO_CFLAGS) $(ZLIB_CFLAGS) $(YAML_CFLAGS) $(CMOCKA_CFLAGS)
AM_CFLAGS = $(ONDA_CFLAGS) $(OPENMP_CFLAGS)
engine_libs = $(MUMPS_LIBS) $(MPI_LIBS) $(SUITESPARSE_LIBS) $(LAPACKE_LIBS) $(BLAS_LIBS) $(FFTW_LIBS) \
	$(PANGO_LIBS) $(CAIRO_LIBS) $(ZLIB_LIBS) $(YAML_LIBS) -lm

noinst_LIBRARIES = libonda.a libbind.a

bin_PROGRAMS = onda
onda_SOURCES = src/cli/blas.c src/cli/cli.h src/cli/interrupt.c src/cli/line_editor.c src/cli/main.c \
	src/cli/progress.c src/cli/ranks.c
onda_LDADD = libbind.a libonda.a $(engine_libs) $(LUA_LIBS) $(READLINE_LIBS)

# The module for a stock Lua, which supplies Lua's own symbols. It is never unloaded, since OpenMP's threads
# outlive the Lua state.
ondaexecdir = $(luaexecdir)/onda
ondaexec_PROGRAMS = lib/onda/core.so
lib_onda_core_so_SOURCES = src/bind/module.c
lib_onda_core_so_LDFLAGS = -shared -Wl,-z,nodelete
lib_onda_core_so_LDADD = libbind.a libonda.a $(engine_libs)

ondaclidir = $(luadir)/onda/cli
ondaluadir = $(luadir)/onda
ondaplotdir = $(luadir)/onda/plot
scenesdir = $(pkgdatadir)/scenes
examplesdir = $(pkgdatadir)/examples
dist_ondacli_DATA = lua/onda/cli/command.lua lua/onda/cli/complete.lua lua/onda/cli/history.lua \
	lua/onda/cli/init.lua lua/onda/cli/inspect.lua lua/onda/cli/ranks.lua \
	lua/onda/cli/repl.lua lua/onda/cli/session.lua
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

# All but the program, for LuaRocks.
install-module: install-ondaexecPROGRAMS install-data

uninstall-hook:
	-find "$(DESTDIR)$(ondaluadir)" "$(DESTDIR)$(ondaexecdir)" "$(DESTDIR)$(pkgdatadir)" "$(DESTDIR)$(docdir)" \
		-type d -empty -delete

# The two files that are generated from the declarations in lua/onda, and kept with the sources.
generate = ./onda $(srcdir)/docs/generate.lua
reference: onda
	$(generate) reference >generated && mv generated $(srcdir)/docs/reference.md
	$(generate) definitions >generated && mv generated $(srcdir)/lua/onda/definitions.lua

check-reference: onda
	@$(generate) reference | cmp -s - $(srcdir)/docs/reference.md && \
	$(generate) definitions | cmp -s - $(srcdir)/lua/onda/definitions.lua || \
	{ echo "the reference is out of date: run make reference"; exit 1; }

.PHONY: install-module reference check-reference

# For clang-tidy, which runs at the top of the sources.
compiler-flags: Makefile
	@printf '%s\n' -Isrc -Itests $(DEFS) $(AM_CPPFLAGS) -std=c11 -Wall -Wextra -fopenmp >compiler-flags
