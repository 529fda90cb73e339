/* blend.h: unions with fillets. */
#ifndef ONDA_GEOMETRY_OFFSET_BLEND_H
#define ONDA_GEOMETRY_OFFSET_BLEND_H

#include "geometry/shape/shape.h"

/* The union, with the hollows between a and b that a disc of this radius cannot enter filled in. */
onda_status onda_shape_blend(const onda_shape *a, const onda_shape *b, double radius, onda_shape **out,
                             onda_context *ctx);

#endif
