/* offset.h: offsets of shapes. */
#ifndef ONDA_GEOMETRY_OFFSET_OFFSET_H
#define ONDA_GEOMETRY_OFFSET_OFFSET_H

#include "geometry/arrangement/boundary.h"

/* As onda_shape_offset, for a shape whose box is bounded. The result is a leaf. */
onda_status onda_offset_bounded(const onda_shape *shape, double distance, onda_shape **out,
                                onda_context *ctx);

/* The points whose true signed distance from the shape is below `distance`. */
onda_status onda_shape_offset(const onda_shape *shape, double distance, onda_shape **out, onda_context *ctx);

#endif
