/* smooth.h: finds again the lines, circles and curves that a polygon was drawn from. */
#ifndef ONDA_GEOMETRY_FIT_SMOOTH_H
#define ONDA_GEOMETRY_FIT_SMOOTH_H

#include "geometry/shape/shape.h"

/* The bounded shape, with each run of vertices that lies on a smooth curve to within the tolerance replaced
 * by that curve. Corners, long straight edges and pieces that are already curved stay as they are. */
onda_status onda_shape_smooth(const onda_shape *shape, double tolerance, onda_shape **out, onda_context *ctx);

#endif
