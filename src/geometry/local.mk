libonda_a_SOURCES += src/geometry/arrangement.c src/geometry/arrangement.h src/geometry/blend.c \
	src/geometry/boundary.c src/geometry/boundary.h src/geometry/boxtree.c src/geometry/boxtree.h \
	src/geometry/chart.c src/geometry/chart.h src/geometry/contact.c src/geometry/contact.h \
	src/geometry/curve.c src/geometry/curve.h src/geometry/implicit.c src/geometry/layers.c \
	src/geometry/layers.h src/geometry/level.c src/geometry/level.h src/geometry/network.c \
	src/geometry/network.h src/geometry/offset.c src/geometry/offset.h src/geometry/overlay.c \
	src/geometry/overlay.h src/geometry/plane.h src/geometry/primitives.c src/geometry/rim.c \
	src/geometry/rim.h src/geometry/root.c src/geometry/root.h \
	src/geometry/saddle.c src/geometry/shape.c src/geometry/shape.h \
	src/geometry/span.c src/geometry/span.h src/geometry/spline.c src/geometry/spline.h \
	src/geometry/stroke.c src/geometry/trace.c src/geometry/trace.h src/geometry/tree.h
libbind_a_SOURCES += src/bind/shape.c src/bind/shape.h
lua_modules += lua/onda/shape.lua
c_tests += tests/geometry/arrangement_test tests/geometry/piles_test tests/geometry/shape_test
lua_tests += tests/lua/piles_test.lua tests/lua/shape_test.lua
dist_doc_DATA += docs/shapes.md
EXTRA_DIST += tests/bench/piles.lua tests/geometry/shapes.h tests/lua/piles.lua
