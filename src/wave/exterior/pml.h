/* pml.h: the perfectly matched layer: a frame in which each coordinate runs into the complex plane.
 *
 * Its outer wall is a mirror at a complex distance, so the error is the field of the objects' image there.
 * That bounds the reflection at every angle and frequency. */
#ifndef ONDA_WAVE_EXTERIOR_PML_H
#define ONDA_WAVE_EXTERIOR_PML_H

#include "mesh/mesh.h"

enum { ONDA_MAX_PML_LAYERS = 24 };

/* Of n layers, the last is the outer half of the frame, the one before it the next quarter, and so on. */
typedef struct {
    onda_box window; /* inside the frame */
    double thickness;
    int32_t layer_count[2];                       /* across x and across y */
    onda_complex stretch[2][ONDA_MAX_PML_LAYERS]; /* complex length over real length */
    double reflection;
} onda_pml;

/* The paper's: one stretch throughout. k is the background's, and `objects` holds whatever scatters. */
onda_pml onda_pml_uniform(onda_box window, double thickness, onda_complex stretch, double k,
                          onda_box objects);

/* One that reflects at most `reflection`, in layers that deepen from the scale of the near field.
 * `is_fine` makes the layers thinner, for degrees that will not be adapted to them. */
onda_pml onda_pml_design(onda_box window, double thickness, double reflection, bool is_fine, double k,
                         onda_box objects);

void onda_pml_stretch(const onda_pml *pml, onda_point at, onda_complex factor[2]);

/* Splits the frame's elements until each lies in one layer. */
onda_status onda_pml_fit(const onda_pml *pml, const onda_mesh *mesh, onda_mesh **out, onda_context *ctx);

#endif
