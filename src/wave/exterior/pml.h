/* pml.h: the perfectly matched layer: an exterior whose coordinate runs into the complex plane.
 *
 * Its outer wall is a mirror at a complex distance, so the error is the field of the objects' image there.
 * That bounds the reflection at every angle and frequency. */
#ifndef ONDA_WAVE_EXTERIOR_PML_H
#define ONDA_WAVE_EXTERIOR_PML_H

#include "wave/background/background.h"
#include "wave/exterior/exterior.h"

/* How the objects lie toward one side of the core. */
typedef struct {
    double k, fastest; /* of the slowest waves there, and of the fastest */
    double slope;      /* at which the coordinate runs into the complex plane, at most 1 */
    double margin;     /* to the side */
    double span;       /* the farthest that a wave can run along it */
} onda_outlook;

/* `objects` holds whatever scatters. Opposite sides get the same outlook, and so share their matrices. */
onda_outlook onda_outlook_of(onda_box core, onda_box objects, int32_t side,
                             const onda_background *background);

/* The paper's: one stretch throughout. */
onda_exterior onda_pml_uniform(onda_outlook view, double thickness, onda_complex stretch);

/* One that reflects at most `reflection`, in layers that deepen from the scale of the near field.
 * `is_fine` makes the layers thinner, for degrees that will not be adapted to them. */
onda_exterior onda_pml_design(onda_outlook view, double thickness, double reflection, bool is_fine);

#endif
