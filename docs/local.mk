dist_doc_DATA = docs/accuracy.md docs/architecture.md docs/conventions.md docs/fields.md docs/figures.md \
	docs/geometry.md docs/gratings.md docs/install.md docs/limits.md docs/loads.md docs/materials.md \
	docs/method.md docs/mpi.md docs/performance.md docs/ports.md docs/reference.md docs/repl.md \
	docs/resonances.md docs/shapes.md docs/spectra.md docs/substrates.md
dist_man_MANS = docs/onda.1

imagesdir = $(docdir)/images
dist_images_DATA = docs/images/cylinder.png docs/images/degree.png docs/images/estimate.png \
	docs/images/field.png docs/images/frames.png docs/images/grating.png docs/images/intensity.png \
	docs/images/lines.png docs/images/meshes.png docs/images/phase.png docs/images/polar.png \
	docs/images/ports.png docs/images/scene.png docs/images/spectrum.png docs/images/substrate.png

EXTRA_DIST += docs/gallery.lua docs/generate.lua

# The two files that are generated from the declarations in lua/onda, and kept with the sources.
generate = ./onda $(srcdir)/docs/generate.lua
reference: onda
	$(generate) reference >generated && mv generated $(srcdir)/docs/reference.md
	$(generate) definitions >generated && mv generated $(srcdir)/lua/onda/definitions.lua

check-reference: onda
	@$(generate) reference | cmp -s - $(srcdir)/docs/reference.md && \
	$(generate) definitions | cmp -s - $(srcdir)/lua/onda/definitions.lua || \
	{ echo "the reference is out of date: run make reference"; exit 1; }

.PHONY: reference check-reference
