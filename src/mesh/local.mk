libonda_a_SOURCES += src/mesh/bend.c src/mesh/bend.h src/mesh/cavity.c src/mesh/cells.c src/mesh/connect.c \
	src/mesh/delaunay.c src/mesh/delaunay.h src/mesh/draft.c src/mesh/draft.h src/mesh/feature.c \
	src/mesh/feature.h src/mesh/fence.c src/mesh/fence.h src/mesh/finish.c src/mesh/generate.c \
	src/mesh/list.h src/mesh/locate.c src/mesh/mesh.c src/mesh/mesh.h src/mesh/outline.c src/mesh/outline.h \
	src/mesh/pairs.c src/mesh/pairs.h src/mesh/patch.c src/mesh/patch.h src/mesh/pieces.c src/mesh/pieces.h \
	src/mesh/pillow.c src/mesh/plan.h src/mesh/plane.h src/mesh/quadtree.c src/mesh/quadtree.h \
	src/mesh/retile.c src/mesh/roots.c src/mesh/search.c src/mesh/search.h src/mesh/smooth.c \
	src/mesh/smooth.h src/mesh/split.c src/mesh/staircase.c src/mesh/staircase.h src/mesh/store.h \
	src/mesh/survey.c src/mesh/tiling.c src/mesh/tiling.h src/mesh/wedge.c src/mesh/wedge.h
libbind_a_SOURCES += src/bind/mesh.c src/bind/mesh.h
lua_modules += lua/onda/mesh.lua lua/onda/meshing.lua
c_tests += tests/mesh/delaunay_test tests/mesh/generate_test tests/mesh/smooth_test tests/mesh/split_test
lua_tests += tests/lua/mesh_test.lua
dist_doc_DATA += docs/geometry.md
EXTRA_DIST += docs/images/meshes.png tests/mesh/fixture.h tests/mesh/invariants.h
