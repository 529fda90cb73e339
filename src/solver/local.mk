libonda_a_SOURCES += src/base/context.c src/base/context.h src/base/dense.c src/base/dense.h \
	src/base/digest.c src/base/digest.h src/base/elimination.c src/base/elimination.h src/base/limits.h \
	src/base/ldl.c src/base/ldl.h src/base/mixed.c src/base/mixed.h src/base/errand.c \
	src/base/errand.h \
	src/base/memory.c src/base/memory.h src/base/numbers.h src/base/ranks.h src/base/threads.c \
	src/base/threads.h src/element/assembly.c src/element/assembly.h src/element/layout.h src/element/library.c \
	src/element/library.h src/element/medium.c src/element/medium.h src/element/operator.c \
	src/element/operator.h src/element/separable.c src/element/separable.h src/element/tables.c \
	src/element/tables.h src/element/tensor.c src/element/tensor.h src/field/tail.c src/field/tail.h \
	src/problem/adapt.c src/problem/adapt.h src/problem/cauchy.c src/problem/cauchy.h src/problem/discrete.c \
	src/problem/discrete.h src/problem/estimate.c src/problem/estimate.h src/problem/fit.c src/problem/fit.h \
	src/problem/focus.c src/problem/focus.h src/problem/grading.c src/problem/grading.h src/problem/model.c \
	src/problem/model.h src/problem/partition.c src/problem/partition.h src/problem/posedness.c \
	src/problem/posedness.h src/problem/prior.c src/problem/prior.h src/problem/problem.h src/problem/recovery.c \
	src/problem/recovery.h src/problem/space.c src/problem/space.h src/problem/surface.c src/problem/surface.h \
	src/problem/trace.c src/problem/trace.h src/solver/backend.h src/solver/coarse_space.c \
	src/solver/coarse_space.h src/solver/dissection.c src/solver/dissection.h src/solver/dual.c \
	src/solver/dual.h src/solver/grouping.c src/solver/grouping.h src/solver/krylov.c src/solver/krylov.h \
	src/solver/options.h src/solver/pairing.c src/solver/pairing.h \
	src/solver/passes.c src/solver/passes.h src/solver/skeleton.c src/solver/skeleton.h \
	src/solver/solve.c src/solver/sparse.c src/solver/sparse.h src/solver/spectrum.c src/solver/subdomain.c \
	src/solver/subdomain.h src/solver/substructure.c src/solver/substructure.h src/solver/suitesparse.c \
	src/solver/system.c src/solver/system.h src/spectral/legendre.c src/spectral/legendre.h src/wave/far_field.c \
	src/wave/far_field.h src/wave/flux.c src/wave/flux.h src/wave/material.c src/wave/material.h src/wave/pml.c \
	src/wave/pml.h src/wave/scene.c src/wave/scene.h src/wave/source.c src/wave/source.h src/wave/sweep.c \
	src/wave/sweep.h
if HAVE_MUMPS
libonda_a_SOURCES += src/solver/mumps.c
endif
if HAVE_MPI
libonda_a_SOURCES += src/base/ranks_mpi.c
else
libonda_a_SOURCES += src/base/ranks_serial.c
endif
libbind_a_SOURCES += src/bind/callback.c src/bind/callback.h src/bind/pde.c src/bind/problem.c \
	src/bind/problem.h src/bind/scene.c
lua_modules += lua/onda/material.lua lua/onda/pde.lua lua/onda/pml.lua lua/onda/scattering.lua \
	lua/onda/scene.lua lua/onda/sizing.lua lua/onda/solver.lua lua/onda/solving.lua lua/onda/source.lua \
	lua/onda/staging.lua lua/onda/system.lua lua/onda/tensor.lua
c_tests += tests/base/elimination_test tests/base/errand_test tests/base/ldl_test \
	tests/element/operator_test tests/solver/krylov_test \
	tests/wave/scene_test
lua_tests += tests/lua/pde_test.lua tests/lua/physics_test.lua tests/lua/solver_test.lua \
	tests/lua/tolerance_test.lua
EXTRA_DIST += tests/bench/accuracy.lua tests/bench/case.lua tests/bench/run.lua tests/lua/known.lua \
	tests/mpi/run tests/mpi/scene.lua
