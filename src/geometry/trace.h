/* trace.h: follows a zero set from a point, to find the smooth stroke that the point lies on. */
#ifndef ONDA_TRACE_H
#define ONDA_TRACE_H

#include "geometry/curve.h"
#include "geometry/level.h"

/* Start it with the level and the tolerance, and any corners that are known. */
typedef struct {
    const onda_level *level;
    double tolerance;        /* of a step's fit; it is raised if the function proves noisy */
    onda_point_list corners; /* where strokes end; those that are found are added */
    onda_panel *steps;       /* of the last march: graphs over their first tangents, each from t = 0 */
    int32_t step_count;
    size_t step_capacity;
} onda_tracer;

/* How far a stroke may be from the zero set. */
static inline double onda_tracer_slack(const onda_tracer *tracer)
{
    return 8 * tracer->tolerance;
}

/* The stroke through a point of the zero set, with the inside on its left: a loop, or a piece between two
 * corners, or points where it leaves the bounds. The caller owns the stroke's spline, if it has one. */
onda_status onda_trace_stroke(onda_tracer *tracer, onda_point seed, onda_piece *stroke);
void onda_tracer_release(onda_tracer *tracer);

/* Records that the zero set cannot be followed at a point. */
onda_status onda_trace_refuse(onda_point at, onda_context *ctx);

/* The last march as one piece from ends[0] to ends[1], or as a loop if `ends` is NULL. */
onda_status onda_trace_join(const onda_tracer *tracer, const onda_point *ends, onda_piece *stroke);

#endif
