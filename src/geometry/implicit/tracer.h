/* tracer.h: the state of a march along a zero set. */
#ifndef ONDA_GEOMETRY_IMPLICIT_TRACER_H
#define ONDA_GEOMETRY_IMPLICIT_TRACER_H

#include "geometry/curve/curve.h"
#include "geometry/implicit/level.h"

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

/* Records that the zero set cannot be followed at a point. */
static inline onda_status onda_trace_refuse(onda_point at, onda_context *ctx)
{
    return onda_fail(ctx, ONDA_EINPUT,
                     "the boundary f = 0 cannot be followed near (%.6g, %.6g): it must be smooth between "
                     "corners, with f < 0 on just one side; if that point is a corner, list it in 'corners'",
                     at.x, at.y);
}

#endif
