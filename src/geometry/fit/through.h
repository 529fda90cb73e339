/* through.h: the shape within a closed spline through given points. */
#ifndef ONDA_GEOMETRY_FIT_THROUGH_H
#define ONDA_GEOMETRY_FIT_THROUGH_H

#include "geometry/shape/shape.h"

enum { ONDA_MAX_SPLINE_POINTS = 100000 };

/* Either winding. Repeated neighbours are one point. With a tolerance above 0, a stretch between corners
 * misses its points by up to that much, if it is then a simpler curve. */
onda_status onda_shape_spline(int32_t count, const onda_point *points, const bool *is_corner,
                              double tolerance, onda_shape **out, onda_context *ctx);

#endif
