/* implicit.h: the shape where a function is negative. */
#ifndef ONDA_GEOMETRY_IMPLICIT_IMPLICIT_H
#define ONDA_GEOMETRY_IMPLICIT_IMPLICIT_H

#include "geometry/implicit/level.h"
#include "geometry/shape/shape.h"

/* Where level < 0, within the bounds. `corners` are points where its boundary is not smooth. */
onda_status onda_shape_implicit(onda_level_function level, void *state, onda_box bounds, int32_t corner_count,
                                const onda_point *corners, onda_shape **out, onda_context *ctx);

#endif
