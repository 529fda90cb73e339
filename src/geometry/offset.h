/* offset.h: offsets of bounded shapes. */
#ifndef ONDA_OFFSET_H
#define ONDA_OFFSET_H

#include "geometry/boundary.h"

/* As onda_shape_offset, for a shape whose box is bounded. The result is a leaf. */
onda_status onda_offset_bounded(const onda_shape *shape, double distance, onda_shape **out,
                                onda_context *ctx);

#endif
