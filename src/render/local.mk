libonda_a_SOURCES += src/field/export.c src/field/export.h src/field/export_vtu.c src/field/field.c \
	src/field/field.h src/field/outline.c src/field/outline.h src/field/output.c src/field/output.h \
	src/field/raster.c src/field/raster.h src/field/raster_analytic.c src/field/raster_band.h \
	src/field/raster_elements.c src/render/canvas.c src/render/canvas.h src/render/deflate.c src/render/deflate.h \
	 src/render/path.c src/render/path.h \
	src/render/picture.c src/render/picture.h src/render/png.c src/render/png.h src/render/text.c \
	src/render/text.h
libbind_a_SOURCES += src/bind/canvas.c src/bind/field.c src/bind/field.h
lua_modules += lua/onda/field.lua
lua_plot_modules += lua/onda/plot/annotation.lua lua/onda/plot/axis.lua lua/onda/plot/colorbar.lua \
	lua/onda/plot/colors.lua lua/onda/plot/curves.lua lua/onda/plot/diagnostics.lua lua/onda/plot/field.lua \
	lua/onda/plot/figure.lua lua/onda/plot/frame.lua lua/onda/plot/image.lua lua/onda/plot/init.lua \
	lua/onda/plot/label.lua lua/onda/plot/layout.lua lua/onda/plot/legend.lua lua/onda/plot/mesh.lua \
	lua/onda/plot/options.lua lua/onda/plot/page.lua lua/onda/plot/panel.lua lua/onda/plot/plane.lua \
	lua/onda/plot/scene.lua lua/onda/plot/style.lua lua/onda/plot/tex.lua lua/onda/plot/ticks.lua
c_tests += tests/field/field_test tests/field/outline_test tests/field/raster_test tests/render/canvas_test \
	tests/render/deflate_test
lua_tests += tests/lua/field_test.lua tests/lua/label_test.lua tests/lua/plot_test.lua
dist_scenes_DATA += scenes/cloak.lua scenes/crystal.lua scenes/cylinder.lua scenes/eaton.lua \
	scenes/nanowire.lua scenes/ogive.lua
EXTRA_DIST += tests/bench/plot.lua tests/field/fixture.h tests/lua/pages.lua
dist_doc_DATA += docs/figures.md
EXTRA_DIST += docs/gallery.lua docs/images/cylinder.png docs/images/degree.png docs/images/estimate.png \
	docs/images/field.png docs/images/frames.png docs/images/intensity.png docs/images/lines.png \
	docs/images/phase.png docs/images/polar.png docs/images/scene.png
