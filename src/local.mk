# The engine, one layer at a time.
libonda_a_SOURCES = src/base/context.c src/base/context.h src/base/dense.c src/base/dense.h \
	src/base/digest.c src/base/digest.h src/base/elimination.c src/base/elimination.h src/base/errand.c \
	src/base/errand.h src/base/ldl.c src/base/ldl.h src/base/limits.h src/base/memory.c src/base/memory.h \
	src/base/mixed.c src/base/mixed.h src/base/numbers.h src/base/ranks.h src/base/threads.c \
	src/base/threads.h

libonda_a_SOURCES += src/spectral/affine.c src/spectral/affine.h src/spectral/bessel.c \
	src/spectral/bessel.h src/spectral/chebyshev.c src/spectral/chebyshev.h src/spectral/fourier.c \
	src/spectral/fourier.h src/spectral/legendre.c src/spectral/legendre.h src/spectral/low_rank.c \
	src/spectral/low_rank.h src/spectral/resolution.c src/spectral/resolution.h src/spectral/series.c \
	src/spectral/series.h src/spectral/triple.c src/spectral/triple.h src/spectral/wide.h

libonda_a_SOURCES += src/geometry/arrangement.c src/geometry/arrangement.h src/geometry/blend.c \
	src/geometry/boundary.c src/geometry/boundary.h src/geometry/boxtree.c src/geometry/boxtree.h \
	src/geometry/chart.c src/geometry/chart.h src/geometry/contact.c src/geometry/contact.h \
	src/geometry/curve.c src/geometry/curve.h src/geometry/implicit.c src/geometry/layers.c \
	src/geometry/layers.h src/geometry/level.c src/geometry/level.h src/geometry/network.c \
	src/geometry/network.h src/geometry/offset.c src/geometry/offset.h src/geometry/overlay.c \
	src/geometry/overlay.h src/geometry/plane.h src/geometry/primitives.c src/geometry/rim.c \
	src/geometry/rim.h src/geometry/root.c src/geometry/root.h src/geometry/saddle.c src/geometry/shape.c \
	src/geometry/shape.h src/geometry/span.c src/geometry/span.h src/geometry/spline.c src/geometry/spline.h \
	src/geometry/stroke.c src/geometry/trace.c src/geometry/trace.h src/geometry/tree.h

libonda_a_SOURCES += src/mesh/bend.c src/mesh/bend.h src/mesh/cavity.c src/mesh/cells.c src/mesh/connect.c \
	src/mesh/delaunay.c src/mesh/delaunay.h src/mesh/draft.c src/mesh/draft.h src/mesh/feature.c \
	src/mesh/feature.h src/mesh/fence.c src/mesh/fence.h src/mesh/finish.c src/mesh/generate.c src/mesh/list.h \
	src/mesh/locate.c src/mesh/mesh.c src/mesh/mesh.h src/mesh/outline.c src/mesh/outline.h src/mesh/pairs.c \
	src/mesh/pairs.h src/mesh/patch.c src/mesh/patch.h src/mesh/pieces.c src/mesh/pieces.h src/mesh/pillow.c \
	src/mesh/plan.h src/mesh/plane.h src/mesh/quadtree.c src/mesh/quadtree.h src/mesh/retile.c \
	src/mesh/roots.c src/mesh/search.c src/mesh/search.h src/mesh/smooth.c src/mesh/smooth.h src/mesh/split.c \
	src/mesh/staircase.c src/mesh/staircase.h src/mesh/store.h src/mesh/survey.c src/mesh/tiling.c \
	src/mesh/tiling.h src/mesh/wedge.c src/mesh/wedge.h

libonda_a_SOURCES += src/element/assembly.c src/element/assembly.h src/element/kronecker.c \
	src/element/kronecker.h src/element/kronecker_form.c src/element/kronecker_form.h src/element/layout.h \
	src/element/library.c src/element/library.h src/element/medium.c src/element/medium.h \
	src/element/operator.c src/element/operator.h src/element/separable.c src/element/separable.h \
	src/element/tables.c src/element/tables.h src/element/tensor.c src/element/tensor.h

libonda_a_SOURCES += src/solver/backend.h src/solver/cluster.c src/solver/cluster.h src/solver/coarse.c \
	src/solver/coarse.h src/solver/coarse_space.c src/solver/coarse_space.h \
	src/solver/dissection.c src/solver/dissection.h src/solver/dual.c src/solver/dual.h src/solver/grouping.c \
	src/solver/grouping.h src/solver/krylov.c src/solver/krylov.h src/solver/options.h src/solver/pairing.c \
	src/solver/pairing.h src/solver/passes.c src/solver/passes.h src/solver/skeleton.c src/solver/skeleton.h \
	src/solver/solve.c src/solver/sparse.c src/solver/sparse.h src/solver/spectrum.c src/solver/subdomain.c \
	src/solver/subdomain.h src/solver/substructure.c src/solver/substructure.h src/solver/suitesparse.c \
	src/solver/system.c src/solver/system.h

libonda_a_SOURCES += src/field/export.c src/field/export.h src/field/export_vtu.c src/field/field.c \
	src/field/field.h src/field/outline.c src/field/outline.h src/field/output.c src/field/output.h \
	src/field/raster.c src/field/raster.h src/field/raster_analytic.c src/field/raster_band.h \
	src/field/raster_elements.c src/field/tail.c src/field/tail.h

libonda_a_SOURCES += src/problem/adapt.c src/problem/adapt.h src/problem/cauchy.c src/problem/cauchy.h \
	src/problem/discrete.c src/problem/discrete.h src/problem/estimate.c src/problem/estimate.h \
	src/problem/fit.c src/problem/fit.h src/problem/focus.c src/problem/focus.h src/problem/grading.c \
	src/problem/grading.h src/problem/model.c src/problem/model.h src/problem/ode.c src/problem/ode.h \
	src/problem/ode_band.c src/problem/ode_band.h src/problem/ode_system.c src/problem/ode_system.h \
	src/problem/partition.c src/problem/partition.h src/problem/posedness.c src/problem/posedness.h \
	src/problem/prior.c src/problem/prior.h src/problem/problem.h src/problem/recovery.c \
	src/problem/recovery.h src/problem/space.c src/problem/space.h src/problem/surface.c src/problem/surface.h \
	src/problem/trace.c src/problem/trace.h

libonda_a_SOURCES += src/wave/far_field.c src/wave/far_field.h src/wave/flux.c src/wave/flux.h \
	src/wave/layered_cylinder.c src/wave/layered_cylinder.h src/wave/material.c src/wave/material.h \
	src/wave/pml.c src/wave/pml.h src/wave/scene.c src/wave/scene.h src/wave/source.c src/wave/source.h \
	src/wave/sweep.c src/wave/sweep.h

libonda_a_SOURCES += src/render/canvas.c src/render/canvas.h src/render/deflate.c src/render/deflate.h \
	src/render/path.c src/render/path.h src/render/picture.c src/render/picture.h src/render/png.c \
	src/render/png.h src/render/text.c src/render/text.h

if HAVE_MUMPS
libonda_a_SOURCES += src/solver/mumps.c
endif
if HAVE_MPI
libonda_a_SOURCES += src/base/ranks_mpi.c
else
libonda_a_SOURCES += src/base/ranks_serial.c
endif

libbind_a_SOURCES = src/bind/bind.c src/bind/bind.h src/bind/callback.c src/bind/callback.h \
	src/bind/canvas.c src/bind/complex.c src/bind/exact.c src/bind/field.c src/bind/field.h \
	src/bind/material_file.c src/bind/mesh.c src/bind/mesh.h src/bind/module.c src/bind/numerics.c \
	src/bind/numerics.h src/bind/object.c src/bind/pde.c src/bind/problem.c src/bind/problem.h \
	src/bind/scene.c src/bind/series.c src/bind/shape.c src/bind/shape.h src/bind/system.c

onda_SOURCES = src/cli/blas.c src/cli/cli.h src/cli/interrupt.c src/cli/line_editor.c src/cli/main.c \
	src/cli/progress.c src/cli/ranks.c
