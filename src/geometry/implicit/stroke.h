/* stroke.h: the steps of a march as one curve. */
#ifndef ONDA_GEOMETRY_IMPLICIT_STROKE_H
#define ONDA_GEOMETRY_IMPLICIT_STROKE_H

#include "geometry/implicit/tracer.h"

/* The last march as one piece from ends[0] to ends[1], or as a loop if `ends` is NULL. */
onda_status onda_trace_join(const onda_tracer *tracer, const onda_point *ends, onda_piece *stroke);

#endif
