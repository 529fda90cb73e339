dist_doc_DATA = docs/accuracy.md docs/architecture.md docs/contributing.md docs/conventions.md docs/design.md \
	docs/fields.md docs/figures.md docs/files.md docs/geometry.md docs/gratings.md docs/install.md \
	docs/limits.md docs/loads.md docs/materials.md docs/mesher.md docs/method.md docs/mpi.md docs/other_tools.md \
	docs/performance.md docs/ports.md docs/reference.md docs/repl.md docs/resonances.md docs/revolution.md \
	docs/saving.md docs/scattering.md docs/shapes.md docs/spectra.md docs/substrates.md docs/surfaces.md \
	docs/waveguides.md
dist_man_MANS = docs/onda.1

imagesdir = $(docdir)/images
dist_images_DATA = docs/images/annotated.png docs/images/ball.png docs/images/cut.png docs/images/cylinder.png \
	docs/images/deflector.png docs/images/degree.png docs/images/estimate.png docs/images/field.png \
	docs/images/flow.png docs/images/frames.png docs/images/grating.png docs/images/intensity.png \
	docs/images/lines.png docs/images/meshes.png docs/images/outlines.png docs/images/phase.png \
	docs/images/polar.png docs/images/ports.png docs/images/resonance.png docs/images/ribbons.png \
	docs/images/scattering.png docs/images/scene.png docs/images/spectrum.png docs/images/substrate.png \
	docs/images/waveguide.png

EXTRA_DIST += docs/gallery.lua docs/generate.lua

referencedir = $(docdir)/reference
dist_reference_DATA =

# The reference and lua/onda/definitions.lua are generated from the declarations, and kept with the sources.
reference: onda
	./onda $(srcdir)/docs/generate.lua write

check-reference: onda
	@./onda $(srcdir)/docs/generate.lua check

.PHONY: reference check-reference
