/* exponent.h: the strongest singularity r^s of div(alpha grad u) = 0 where wedges of constant alpha meet. */
#ifndef ONDA_SPECTRAL_EXPONENT_H
#define ONDA_SPECTRAL_EXPONENT_H

#include "base/numbers.h"

typedef struct {
    double angle;
    onda_complex alpha;
} onda_wedge_medium;

typedef enum {
    ONDA_ALL_ROUND,
    ONDA_BOTH_DIRICHLET,
    ONDA_BOTH_NEUMANN,
    ONDA_DIRICHLET_FIRST,
    ONDA_NEUMANN_FIRST
} onda_wedge_ends;

/* The s != 0 with the least real part that is not negative, for wedges in order; or 2, if that is less. It is
 * complex where alpha changes sign within a critical range. */
onda_complex onda_least_exponent(int32_t count, const onda_wedge_medium *wedges, onda_wedge_ends ends);

#endif
