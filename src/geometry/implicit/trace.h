/* trace.h: follows a zero set from a point, to find the smooth stroke that the point lies on. */
#ifndef ONDA_GEOMETRY_IMPLICIT_TRACE_H
#define ONDA_GEOMETRY_IMPLICIT_TRACE_H

#include "geometry/implicit/tracer.h"

/* The stroke through a point of the zero set, with the inside on its left: a loop, or a piece between two
 * corners, or points where it leaves the bounds. The caller owns the stroke's spline, if it has one. */
onda_status onda_trace_stroke(onda_tracer *tracer, onda_point seed, onda_piece *stroke);
void onda_tracer_release(onda_tracer *tracer);

#endif
