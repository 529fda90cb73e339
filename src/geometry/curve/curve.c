#include "geometry/curve/curve.h"

#include "base/memory.h"

/* The derivatives of an ellipse or spline before it is turned, shifted and offset. */
static void derivatives(const onda_curve *curve, double t, int32_t order_count, onda_point *d)
{
    if (curve->kind == ONDA_CURVE_ELLIPSE) {
        onda_point phase = polar(t);
        for (int32_t m = 0; m < order_count; m++, phase = left_of(phase))
            d[m] = (onda_point){curve->a * phase.x, curve->b * phase.y};
        return;
    }
    const onda_spline *spline = curve->spline;
    if (spline->is_closed) t -= floor(t);
    onda_panel_at(onda_panel_holding(spline->panels, spline->panel_count, t), t, order_count, d);
    for (int32_t m = 0; m < order_count; m++) d[m] = times(curve->a, d[m]);
}

/* kappa = p' x p'' / |p'|^3 */
static double curvature_of(const onda_point *d, double *slope)
{
    const double speed = norm(d[1]);
    const onda_point tangent = unit(d[1]);
    const double curvature = cross(tangent, d[2]) / (speed * speed);
    *slope = (cross(tangent, d[3]) / speed - 3 * curvature * dot(tangent, d[2])) / speed;
    return curvature;
}

double onda_curve_curvature(const onda_curve *curve, double t, double *slope)
{
    onda_point d[ONDA_PANEL_ORDERS];
    derivatives(curve, t, ONDA_PANEL_ORDERS, d);
    return curvature_of(d, slope);
}

/* The parallel curve q = p + offset n has q' = (1 + offset kappa) p'. */
static onda_curve_jet general_jet(const onda_curve *curve, double t)
{
    onda_point d[ONDA_PANEL_ORDERS];
    const bool is_parallel = curve->offset != 0;
    derivatives(curve, t, is_parallel ? ONDA_PANEL_ORDERS : 3, d);
    if (is_parallel) {
        double slope;
        const double stretch = 1 + curve->offset * curvature_of(d, &slope);
        d[0] = advance(d[0], -curve->offset, left_of(unit(d[1])));
        d[2] = advance(times(stretch, d[2]), curve->offset * slope, d[1]);
        d[1] = times(stretch, d[1]);
    }
    return (onda_curve_jet){plus(curve->origin, turned(d[0], curve->axis)), turned(d[1], curve->axis),
                            turned(d[2], curve->axis)};
}

onda_curve_jet onda_curve_at(const onda_curve *curve, double t)
{
    if (curve->kind == ONDA_CURVE_LINE) {
        /* An upright line keeps one finite coordinate at infinite t. */
        const onda_point step = {curve->axis.x == 0 ? 0 : t * curve->axis.x,
                                 curve->axis.y == 0 ? 0 : t * curve->axis.y};
        return (onda_curve_jet){plus(curve->origin, step), curve->axis, {0, 0}};
    }
    if (curve->kind == ONDA_CURVE_CIRCLE) {
        const onda_point radius = times(curve->a, polar(t));
        return (onda_curve_jet){plus(curve->origin, radius), left_of(radius), times(-1, radius)};
    }
    return general_jet(curve, t);
}

double onda_curve_period(const onda_curve *curve)
{
    if (curve->kind == ONDA_CURVE_SPLINE) return curve->spline->is_closed ? 1 : 0;
    return curve->kind == ONDA_CURVE_LINE ? 0 : 2 * ONDA_PI;
}

bool onda_curves_agree(const onda_curve *a, const onda_curve *b, double tolerance)
{
    if (a->kind != b->kind || a->spline != b->spline) return false;
    const double size = a->kind == ONDA_CURVE_SPLINE ? 0 : greater(a->a, a->b);
    const double shift = distance_between(a->origin, b->origin) + fabs(a->offset - b->offset);
    const double turn = distance_between(a->axis, b->axis), growth = fabs(a->a - b->a) + fabs(a->b - b->b);
    if (size > 0) return shift + size * turn + growth <= tolerance;
    return shift <= tolerance &&
           turn + growth / greater(a->a, DBL_MIN) <= (tolerance > 0 ? 8 * DBL_EPSILON : 0);
}

onda_piece onda_piece_of(onda_curve curve, double t0, double t1)
{
    return (onda_piece){.curve = curve,
                        .t0 = t0,
                        .t1 = t1,
                        .end = {onda_curve_at(&curve, t0).at, onda_curve_at(&curve, t1).at}};
}

onda_piece onda_piece_loop(onda_curve curve)
{
    const onda_point seam = onda_curve_at(&curve, 0).at;
    return (onda_piece){
        .curve = curve, .t1 = onda_curve_period(&curve), .end = {seam, seam}, .is_loop = true};
}

onda_piece onda_piece_segment(onda_point from, onda_point to)
{
    return (onda_piece){.curve = {.kind = ONDA_CURVE_LINE, .origin = from, .axis = unit(minus(to, from))},
                        .t1 = distance_between(from, to),
                        .end = {from, to}};
}

onda_piece onda_piece_moved(const onda_piece *piece, const onda_similarity *by)
{
    onda_piece image = *piece;
    onda_curve *curve = &image.curve;
    curve->origin = moved(curve->origin, by);
    curve->a *= by->scale;
    curve->b *= by->scale;
    curve->offset *= by->scale;
    if (curve->kind != ONDA_CURVE_CIRCLE) {
        curve->axis = snapped(turned(curve->axis, by->turn), 4 * DBL_EPSILON);
    } else if (!piece->is_loop) {
        const double angle = atan2(by->turn.y, by->turn.x);
        image.t0 += angle;
        image.t1 += angle;
    }
    if (curve->kind == ONDA_CURVE_LINE) {
        image.t0 *= by->scale;
        image.t1 *= by->scale;
    }
    for (int k = 0; k < 2; k++) {
        const double t = k ? image.t1 : image.t0;
        if (piece->is_loop || isinf(t))
            image.end[k] = onda_curve_at(curve, piece->is_loop ? image.t0 : t).at;
        else
            image.end[k] = moved(piece->end[k], by);
    }
    return image;
}

onda_status onda_piece_append(onda_piece_list *list, onda_piece piece, onda_context *ctx)
{
    ONDA_TRY(ONDA_RESERVE(list->items, list->capacity, list->count + 1, ctx));
    list->items[list->count++] = piece;
    return ONDA_OK;
}
