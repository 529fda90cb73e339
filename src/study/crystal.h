/* crystal.h: the lowest bands of a medium that repeats in two directions, at any Bloch vector. */
#ifndef ONDA_STUDY_CRYSTAL_H
#define ONDA_STUDY_CRYSTAL_H

#include "geometry/shape/shape.h"
#include "problem/eigen/eigensolver.h"
#include "wave/medium/material.h"

/* It borrows its arrays. Label 0 is the background, and label i is object i. */
typedef struct {
    onda_point vector[2];
    int32_t object_count;
    const onda_shape *const *shapes;
    const onda_material *materials; /* by label, at k = 1; they must be lossless, and the same at any k */
} onda_crystal;

typedef struct onda_bands onda_bands;

/* For the lowest `count` values of k. Borrows the crystal. Nothing is solved yet. */
onda_status onda_bands_new(const onda_crystal *crystal, int32_t count, double tolerance, onda_bands **out,
                           onda_context *ctx);
void onda_bands_release(onda_bands *bands); /* accepts NULL */

/* The modes with u(x + R) = exp(-j K.R) u(x), and k in the place of z. *view gets what their fields share.
 * The space only grows, and a new K on the same space factors only the seam's unknowns again. Collective.
 * Clear *out afterwards, also on failure. */
onda_status onda_bands_at(onda_bands *bands, onda_point bloch, onda_eigenmodes *out, onda_field *view,
                          onda_context *ctx);

#endif
