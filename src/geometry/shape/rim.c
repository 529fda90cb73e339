#include "geometry/shape/rim.h"

#include "base/memory.h"

onda_status onda_rim_build(onda_rim *rim, int32_t count, const onda_piece *pieces, onda_context *ctx)
{
    *rim = (onda_rim){.pieces = ONDA_NEW(onda_piece, count, ctx)};
    if (!rim->pieces) return ONDA_EMEMORY;
    rim->piece_count = count;
    for (int32_t i = 0; i < count; i++) {
        rim->pieces[i] = pieces[i];
        onda_spline_retain(pieces[i].curve.spline);
        rim->is_unbounded |= isinf(pieces[i].t0) || isinf(pieces[i].t1);
    }
    return onda_span_index_build(&rim->index, count, rim->pieces, ctx);
}

void onda_rim_release(onda_rim *rim)
{
    for (int32_t i = 0; i < rim->piece_count; i++) onda_spline_release(rim->pieces[i].curve.spline);
    onda_free(rim->pieces);
    onda_span_index_release(&rim->index);
    *rim = (onda_rim){0};
}

/* Whether the ray from the point toward +x crosses the span. An end that is level with the ray counts as
 * below it, so the two spans that share the end agree. */
static bool ray_crosses(const onda_span *span, onda_point at)
{
    const bool rises = span->end[1].y > at.y;
    if ((span->end[0].y > at.y) == rises) return false;
    const onda_box box = onda_span_box(span);
    if (at.x < box.x0 || at.x >= box.x1) return at.x < box.x0;
    const onda_curve *curve = &span->piece->curve;
    const onda_point from_origin = minus(at, curve->origin);
    if (curve->kind == ONDA_CURVE_LINE) return (cross(curve->axis, from_origin) > 0) == rises;
    if (curve->kind == ONDA_CURVE_CIRCLE) return (norm(from_origin) < curve->a) == rises;
    return at.x < onda_span_level_with(span, at, (onda_point){0, 1}).at.x;
}

/* At x = +infinity the ray turns upward, and crosses the horizontal lines that reach there. */
static bool ray_crosses_at_infinity(const onda_rim *rim, onda_point at)
{
    bool is_odd = false;
    for (int32_t i = 0; i < rim->piece_count; i++)
        for (int k = 0; k < 2; k++) {
            const onda_point end = rim->pieces[i].end[k];
            is_odd ^= end.x == INFINITY && isfinite(end.y) && end.y > at.y;
        }
    return is_odd;
}

static bool is_disc(const onda_rim *rim)
{
    return rim->piece_count == 1 && rim->pieces->curve.kind == ONDA_CURVE_CIRCLE && !rim->is_inverted;
}

bool onda_rim_holds(const onda_rim *rim, onda_point at)
{
    if (rim->is_open) return false;
    const onda_box ray = {at.x, INFINITY, at.y, at.y};
    bool holds = rim->is_inverted ^ (rim->is_unbounded && ray_crosses_at_infinity(rim, at));
    for (int32_t cursor = 0, i; (i = onda_boxtree_next(&rim->index.tree, ray, &cursor)) >= 0;)
        holds ^= ray_crosses(&rim->index.spans[i], at);
    return holds;
}

double onda_rim_value(const onda_rim *rim, onda_point at)
{
    if (is_disc(rim)) return distance_between(at, rim->pieces->curve.origin) - rim->pieces->curve.a;
    const double distance = onda_span_index_distance(&rim->index, at, INFINITY);
    return distance > 0 && onda_rim_holds(rim, at) ? -distance : distance;
}

bool onda_rims_are_equal(const onda_rim *a, const onda_rim *b)
{
    if (a == b) return true;
    if (a->piece_count != b->piece_count || a->is_inverted != b->is_inverted || a->is_open != b->is_open)
        return false;
    for (int32_t i = 0; i < a->piece_count; i++) {
        const onda_piece *p = &a->pieces[i], *q = &b->pieces[i];
        if (p->t0 != q->t0 || p->t1 != q->t1 || p->is_reversed != q->is_reversed ||
            !onda_curves_agree(&p->curve, &q->curve, 0))
            return false;
    }
    return true;
}
