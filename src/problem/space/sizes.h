/* sizes.h: the sizes that a first mesh is asked for, from the wavenumbers. */
#ifndef ONDA_PROBLEM_SPACE_SIZES_H
#define ONDA_PROBLEM_SPACE_SIZES_H

#include "base/context.h"
#include "base/numbers.h"

/* Bounds on a region's rectangles and on its other elements; 0 for none. */
typedef struct {
    double rectangle, curved;
} onda_sizes;

/* k is NaN where it is not constant. `fallback` is assumed there, and in a strongly damped region, whose skin
 * is refined later. Without adaptivity, rectangles stay as small as other elements, so that a moderate degree
 * resolves them all. */
onda_sizes onda_sizes_for(onda_complex k, double fallback, double tolerance, bool is_adaptive);

/* Refuses a domain with more wavelengths than can fit in memory. `fill` is the part of the box that has k. */
onda_status onda_check_wavelengths(onda_box box, double k, double fill, onda_context *ctx);

#endif
