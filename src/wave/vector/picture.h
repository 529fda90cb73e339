/* picture.h: a component of a vector solution as an ordinary field, to read, plot, export and integrate. */
#ifndef ONDA_WAVE_VECTOR_PICTURE_H
#define ONDA_WAVE_VECTOR_PICTURE_H

#include "field/field.h"
#include "wave/measure/vectors.h"

/* It borrows its state. */
typedef struct {
    /* E and H at a point with a label. Safe on any thread. */
    onda_status (*sample)(const void *state, onda_point at, int32_t label, onda_complex e[3],
                          onda_complex h[3], onda_context *ctx);
    const void *state;
    onda_observable observable; /* not the heat */
    int32_t component;          /* or ONDA_MAGNITUDE */
} onda_picture;

/* Borrows the picture. */
onda_derivation onda_picture_derivation(const onda_picture *picture);

#endif
