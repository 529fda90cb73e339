/* vectors.h: E, H, the flow of power and the heat, from the field along z.
 *
 * With q = alpha grad u, the other field lies in the plane: h = (j/k)(q_y, -q_x) for TM, and e is minus that
 * for TE. H is multiplied by the impedance of the vacuum. */
#ifndef ONDA_WAVE_MEASURE_VECTORS_H
#define ONDA_WAVE_MEASURE_VECTORS_H

#include "field/field.h"
#include "wave/medium/material.h"

typedef enum { ONDA_ELECTRIC, ONDA_MAGNETIC, ONDA_POYNTING, ONDA_HEAT } onda_observable;

enum { ONDA_MAGNITUDE = 3 }; /* after the components x, y and z */

typedef struct {
    onda_observable observable;
    int32_t component;              /* not of the heat */
    const onda_material *materials; /* by label */
    onda_complex k;                 /* in vacuum; a mode's may differ from the materials', and be complex */
    double intensity;               /* the |Re e x conj(h)| that counts as 1 */
} onda_vector_part;

/* Makes a view of a total field into one of that part, which it borrows. */
void onda_vector_derive(const onda_vector_part *part, onda_field *view);

#endif
