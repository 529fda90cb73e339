/* stroke.c: joins the steps of a march into one curve. Their own parameters break from step to step, so the
 * curve is fitted anew in arc length, which is as smooth as the zero set is. */
#include "geometry/implicit/stroke.h"
#include "base/memory.h"
#include "spectral/legendre.h"

enum { LENGTH_NODES = 20, NEWTON_STEPS = 5 };

static const double LEAST_PANEL = 1e-10;

typedef struct {
    const onda_tracer *tracer;
    double *start; /* the arc length before each step, and after the last */
    double node[LENGTH_NODES], weight[LENGTH_NODES];
} route;

static double speed_at(const onda_panel *step, double s)
{
    onda_point d[2];
    onda_panel_at(step, s, 2, d);
    return norm(d[1]);
}

static double length_to(const route *r, const onda_panel *step, double s)
{
    double sum = 0;
    for (int32_t i = 0; i < LENGTH_NODES; i++)
        sum += r->weight[i] * speed_at(step, 0.5 * s * (1 + r->node[i]));
    return 0.5 * s * sum;
}

/* The point at a fraction t of the whole length. */
static onda_status point_along(void *state, double t, onda_point *at, onda_context *ctx)
{
    (void)ctx;
    const route *r = state;
    int32_t low = 0, high = r->tracer->step_count;
    const double length = t * r->start[high];
    while (high - low > 1) {
        const int32_t middle = (low + high) / 2;
        *(r->start[middle] <= length ? &low : &high) = middle;
    }
    const onda_panel *step = &r->tracer->steps[low];
    const double wanted = length - r->start[low];
    double s = step->t1 * wanted / (r->start[high] - r->start[low]);
    for (int32_t i = 0; i < NEWTON_STEPS; i++) s -= (length_to(r, step, s) - wanted) / speed_at(step, s);
    onda_panel_at(step, s, 1, at);
    return ONDA_OK;
}

/* Each step is within the sum of its terms of the line, as no Chebyshev polynomial exceeds 1. */
static bool is_straight(const onda_tracer *tracer, const onda_point *ends)
{
    const onda_point axis = unit(minus(ends[1], ends[0]));
    for (int32_t i = 0; i < tracer->step_count; i++) {
        const onda_point *terms = tracer->steps[i].coefficient[0];
        double stray = fabs(cross(axis, minus(terms[0], ends[0])));
        for (int32_t k = 1; k < tracer->steps[i].term_count; k++) stray += fabs(cross(axis, terms[k]));
        if (stray > 4 * onda_tracer_slack(tracer)) return false;
    }
    return !same_point(ends[0], ends[1]);
}

static onda_status fit_route(route *r, const onda_point *ends, onda_piece *stroke, onda_context *ctx)
{
    const onda_tracer *tracer = r->tracer;
    onda_gauss(LENGTH_NODES, r->node, r->weight);
    for (int32_t i = 0; i < tracer->step_count; i++)
        r->start[i + 1] = r->start[i] + length_to(r, &tracer->steps[i], tracer->steps[i].t1);
    const onda_spline_options options = {.path = point_along,
                                         .state = r,
                                         .is_closed = !ends,
                                         .tolerance = tracer->tolerance,
                                         .least_width = LEAST_PANEL};
    onda_spline *spline;
    double trouble;
    const onda_status status = onda_spline_fit(&options, &spline, &trouble, ctx);
    if (status == ONDA_ECONVERGE) {
        onda_point at;
        ONDA_TRY(point_along(r, trouble, &at, ctx));
        return onda_trace_refuse(at, ctx);
    }
    ONDA_TRY(status);
    onda_spline_weld(spline, ends);
    const onda_curve curve = {.kind = ONDA_CURVE_SPLINE, .axis = {1, 0}, .a = 1, .spline = spline};
    *stroke =
        ends ? (onda_piece){.curve = curve, .t1 = 1, .end = {ends[0], ends[1]}} : onda_piece_loop(curve);
    return ONDA_OK;
}

onda_status onda_trace_join(const onda_tracer *tracer, const onda_point *ends, onda_piece *stroke)
{
    if (ends && is_straight(tracer, ends)) {
        *stroke = onda_piece_segment(ends[0], ends[1]);
        return ONDA_OK;
    }
    route r = {.tracer = tracer, .start = ONDA_NEW(double, tracer->step_count + 1, tracer->level->ctx)};
    if (!r.start) return ONDA_EMEMORY;
    const onda_status status = fit_route(&r, ends, stroke, tracer->level->ctx);
    onda_free(r.start);
    return status;
}
