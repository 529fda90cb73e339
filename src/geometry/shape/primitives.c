#include "geometry/shape/primitives.h"

#include "base/memory.h"
#include "geometry/network/chart.h"
#include "geometry/shape/keyhole.h"
#include "geometry/shape/tree.h"

static onda_status check_point(const char *name, onda_point point, onda_context *ctx)
{
    if (isfinite(norm(point))) return ONDA_OK;
    return onda_fail(ctx, ONDA_EINPUT, "the %s (%g, %g) is out of range", name, point.x, point.y);
}

static double safe_thickness_in(onda_box box)
{
    return onda_safe_thickness(onda_resolution(box, 0), 0);
}

onda_status onda_shape_ellipse(onda_point center, double a, double b, onda_shape **out, onda_context *ctx)
{
    *out = NULL;
    ONDA_TRY(check_point("center", center, ctx));
    if (!is_length(a) || !is_length(b))
        return onda_fail(ctx, ONDA_EINPUT, "the radius %g is out of range", is_length(a) ? b : a);
    const onda_piece loop =
        onda_piece_loop((onda_curve){.kind = a == b ? ONDA_CURVE_CIRCLE : ONDA_CURVE_ELLIPSE,
                                     .origin = center,
                                     .axis = {1, 0},
                                     .a = a,
                                     .b = a == b ? 0 : b});
    return onda_shape_of_pieces(1, &loop, out, ctx);
}

onda_status onda_shape_circle(onda_point center, double radius, onda_shape **out, onda_context *ctx)
{
    return onda_shape_ellipse(center, radius, radius, out, ctx);
}

/* Counter-clockwise from the lower right, with `inner` holding the centres of the corners. */
static int32_t rectangle_pieces(onda_box box, onda_box inner, double rounding, onda_piece *pieces)
{
    const onda_point centers[4] = {
        {inner.x1, inner.y1}, {inner.x0, inner.y1}, {inner.x0, inner.y0}, {inner.x1, inner.y0}};
    const onda_point joints[8] = {{box.x1, inner.y0}, {box.x1, inner.y1}, {inner.x1, box.y1},
                                  {inner.x0, box.y1}, {box.x0, inner.y1}, {box.x0, inner.y0},
                                  {inner.x0, box.y0}, {inner.x1, box.y0}};
    int32_t count = 0;
    for (size_t i = 0; i < 4; i++) {
        const onda_point from = joints[2 * i], to = joints[2 * i + 1];
        if (!same_point(from, to)) pieces[count++] = onda_piece_segment(from, to);
        if (rounding == 0) continue;
        pieces[count++] = (onda_piece){
            .curve = {.kind = ONDA_CURVE_CIRCLE, .origin = centers[i], .axis = {1, 0}, .a = rounding},
            .t0 = (double)i * ONDA_PI / 2,
            .t1 = (double)(i + 1) * ONDA_PI / 2,
            .end = {to, joints[(2 * i + 2) % 8]}};
    }
    return count;
}

onda_status onda_shape_rectangle(onda_box box, double rounding, onda_shape **out, onda_context *ctx)
{
    *out = NULL;
    const double width = box.x1 - box.x0, height = box.y1 - box.y0;
    if ((width == 0) != (height == 0) && is_length(width + height))
        return onda_fail(
            ctx, ONDA_EINPUT,
            "the rectangle's size, %g by %g, is out of range: it is too thin for its coordinates; "
            "make it at least %.2g thick",
            width, height, safe_thickness_in(box));
    if (!is_length(width) || !is_length(height))
        return onda_fail(ctx, ONDA_EINPUT, "the rectangle's size, %g by %g, is out of range", width, height);
    const double slack = 4 * DBL_EPSILON * box_magnitude(box), most = 0.5 * lesser(width, height);
    if (!(rounding >= 0 && rounding <= most + slack))
        return onda_fail(ctx, ONDA_EINPUT, "the rounding must be from 0 to half the shorter side, %g; got %g",
                         most, rounding);
    onda_box inner = box_grown(box, -rounding);
    if (rounding > 0 && inner.x1 - inner.x0 <= slack) inner.x0 = inner.x1 = box_center(box).x;
    if (rounding > 0 && inner.y1 - inner.y0 <= slack) inner.y0 = inner.y1 = box_center(box).y;
    onda_piece pieces[8];
    return onda_shape_of_pieces(rectangle_pieces(box, inner, rounding, pieces), pieces, out, ctx);
}

onda_status onda_shape_half_plane(onda_point point, onda_point normal, onda_shape **out, onda_context *ctx)
{
    *out = NULL;
    ONDA_TRY(check_point("point", point, ctx));
    if (!is_length(norm(normal)))
        return onda_fail(ctx, ONDA_EINPUT, "the normal (%g, %g) has no direction", normal.x, normal.y);
    normal = snapped(unit(normal), 4 * DBL_EPSILON);
    const onda_piece line = onda_piece_of(
        (onda_curve){.kind = ONDA_CURVE_LINE, .origin = point, .axis = left_of(normal)}, -INFINITY, INFINITY);
    ONDA_TRY(onda_shape_of_pieces(1, &line, out, ctx));
    onda_rim *rim = &(*out)->rim;
    rim->is_inverted = onda_rim_holds(rim, advance(point, 1 + norm(point), normal));
    (*out)->box = (onda_box){normal.x == -1 ? point.x : -INFINITY, normal.x == 1 ? point.x : INFINITY,
                             normal.y == -1 ? point.y : -INFINITY, normal.y == 1 ? point.y : INFINITY};
    if (normal.x * normal.y != 0) (*out)->box = WHOLE_PLANE;
    return ONDA_OK;
}

/* A junction that is not passed exactly once, or that starts a stretch which is passed twice; or -1. */
static int32_t find_self_contact(const onda_network *network, int32_t *degree)
{
    for (int32_t i = 0; i < network->strand_count; i++)
        for (int k = 0; k < 2; k++) {
            const int32_t junction = network->strands[i].junction[k];
            if (++degree[junction] > 2 || !network->strands[i].is_leader) return junction;
        }
    return network->strand_count > 0 ? -1 : 0;
}

/* Sets *is_simple, and otherwise *contact. */
static onda_status test_simple(const onda_shape *leaf, bool *is_simple, onda_point *contact,
                               onda_context *ctx)
{
    const onda_network_options options = {.piece_count = leaf->rim.piece_count,
                                          .pieces = leaf->rim.pieces,
                                          .window = WHOLE_PLANE,
                                          .resolution = onda_resolution(leaf->box, 0)};
    onda_network network;
    onda_status status = onda_network_build(&network, &options, ctx);
    int32_t *degree = status == ONDA_OK ? ONDA_NEW(int32_t, network.junction_count, ctx) : NULL;
    const int32_t junction = degree ? find_self_contact(&network, degree) : -1;
    *is_simple = junction < 0;
    if (!*is_simple) *contact = network.junctions[junction].at;
    onda_free(degree);
    onda_network_release(&network);
    return onda_status_of(ctx);
}

/* The inside of one closed chain of pieces, whichever way it winds. */
static onda_status enclose(int32_t count, onda_piece *pieces, onda_shape **out, onda_context *ctx)
{
    double area = 0;
    for (int32_t i = 0; i < count; i++) area += onda_piece_sweep(&pieces[i], pieces->end[0]);
    for (int32_t i = 0; i < count; i++) pieces[i].is_reversed = area < 0;
    onda_shape *leaf;
    ONDA_TRY(onda_shape_of_pieces(count, pieces, &leaf, ctx));
    bool is_simple;
    onda_point contact = {0, 0};
    onda_status status = test_simple(leaf, &is_simple, &contact, ctx);
    if (status != ONDA_OK || is_simple) return onda_shape_finish(leaf, status, out);
    status =
        pieces->curve.kind == ONDA_CURVE_LINE
            ? onda_shape_without_cuts(leaf, out, ctx)
            : onda_fail(ctx, ONDA_EINPUT, "the curve intersects itself at (%g, %g)", contact.x, contact.y);
    onda_shape_release(leaf);
    return status;
}

onda_status onda_shape_polygon(int32_t count, const onda_point *vertices, onda_shape **out, onda_context *ctx)
{
    *out = NULL;
    onda_box box = EMPTY_BOX;
    for (int32_t i = 0; i < count; i++) {
        ONDA_TRY(check_point("vertex", vertices[i], ctx));
        box = box_union(box, box_around(vertices[i], 0));
    }
    const double resolution = onda_resolution(box, 0);
    while (count > 1 && distance_between(vertices[count - 1], vertices[0]) <= resolution) count--;
    onda_piece *edges = ONDA_NEW(onda_piece, onda_max(count, 0), ctx);
    if (!edges) return ONDA_EMEMORY;
    int32_t edge_count = 0;
    for (int32_t from = 0, to = 1; to <= count; to++) {
        if (distance_between(vertices[from], vertices[to % count]) <= resolution) continue;
        edges[edge_count++] = onda_piece_segment(vertices[from], vertices[to % count]);
        from = to;
    }
    const onda_status status =
        edge_count >= 3
            ? enclose(edge_count, edges, out, ctx)
            : onda_fail(ctx, ONDA_EINPUT,
                        "the polygon is too thin to have 3 distinct vertices: make it at least %.2g thick",
                        safe_thickness_in(box));
    onda_free(edges);
    return status;
}

/* A curve that needs narrower panels than this has a corner, or a jump in its curvature. */
static const double LEAST_PANEL = 5e-5;

/* Of the curve's size: the accuracy that is sought, and the most noise that is put up with. */
static const double CURVE_ACCURACY = 1e-15, CURVE_NOISE = 1e-9;

/* Sets the tolerance from the curve's size, and from the noise in its values: the median error of fits over
 * stretches so short that nothing else is left. */
static onda_status choose_tolerance(onda_spline_options *fit, double *size, onda_context *ctx)
{
    enum { PROBES = 16 };
    onda_box box = EMPTY_BOX;
    double noise[PROBES];
    for (int32_t i = 0; i < PROBES; i++) {
        const double t = fmod((i + 1) * GOLDEN_SECTION, 1); /* none is within 0.02 of 1 */
        onda_panel panel;
        double error;
        ONDA_TRY(onda_spline_sample(fit, t, t + 4 * LEAST_PANEL, &panel, &error, ctx));
        box = box_union(box, box_around(panel.coefficient[0][0], 0));
        int32_t rank = i;
        for (; rank > 0 && noise[rank - 1] > error; rank--) noise[rank] = noise[rank - 1];
        noise[rank] = error;
    }
    *size = box_size(box);
    if (!is_length(*size)) return onda_fail(ctx, ONDA_EINPUT, "the curve's size, %g, is out of range", *size);
    const double rounding = DBL_EPSILON * box_magnitude(box);
    if (noise[PROBES / 2] > CURVE_NOISE * *size + rounding)
        return onda_fail(ctx, ONDA_EINPUT, "the curve is not smooth: its points scatter by about %.1g",
                         noise[PROBES / 2]);
    fit->tolerance = greater(CURVE_ACCURACY * *size + rounding, 8 * noise[PROBES / 2]);
    return ONDA_OK;
}

static onda_status refuse_rough(const onda_spline_options *fit, double t, onda_context *ctx)
{
    onda_point at;
    ONDA_TRY(fit->path(fit->state, t, &at, ctx));
    return onda_fail(ctx, ONDA_EINPUT,
                     "the curve is not smooth near t = %.4f, at (%.4g, %.4g); make shapes with corners from "
                     "polygons, Booleans or an implicit function",
                     t, at.x, at.y);
}

/* A break that falls between two panels spoils neither. Differentiation magnifies a panel's error by the
 * square of its degree, over its width. */
static onda_status check_joints(const onda_spline_options *fit, const onda_spline *spline, onda_context *ctx)
{
    for (int32_t i = !spline->is_closed; i < spline->panel_count; i++) {
        const onda_panel *after = &spline->panels[i],
                         *before = &spline->panels[(i ? i : spline->panel_count) - 1];
        onda_point end[3], start[3];
        onda_panel_at(before, before->t1, 3, end);
        onda_panel_at(after, after->t0, 3, start);
        const double gain =
            2 * ONDA_PANEL_TERMS * ONDA_PANEL_TERMS / lesser(before->t1 - before->t0, after->t1 - after->t0);
        double allowed = 64 * (fit->tolerance + onda_panel_jitter(before) + onda_panel_jitter(after));
        if (i == 0 && distance_between(end[0], start[0]) > allowed)
            return onda_fail(
                ctx, ONDA_EINPUT,
                "the curve is not closed: it starts at (%g, %g), and ends %.3g away as t reaches 1",
                start[0].x, start[0].y, distance_between(end[0], start[0]));
        for (int32_t order = 0; order < 3; order++) {
            if (distance_between(end[order], start[order]) > allowed)
                return refuse_rough(fit, after->t0, ctx);
            allowed *= gain;
        }
    }
    return ONDA_OK;
}

typedef struct {
    double least_speed, t;
} stall;

/* Spans shrink toward a cusp, so the curve is slowest at the end of one. */
static onda_status find_stall(void *state, const onda_span *span)
{
    stall *s = state;
    s->t = span->t0;
    return norm(onda_curve_at(&span->piece->curve, span->t0).velocity) < s->least_speed ? ONDA_EINPUT
                                                                                        : ONDA_OK;
}

static onda_status enclose_spline(const onda_spline_options *fit, onda_spline *spline, double size,
                                  onda_shape **out, onda_context *ctx)
{
    ONDA_TRY(check_joints(fit, spline, ctx));
    onda_spline_weld(spline, NULL);
    onda_piece loop =
        onda_piece_loop((onda_curve){.kind = ONDA_CURVE_SPLINE, .axis = {1, 0}, .a = 1, .spline = spline});
    stall s = {1e-7 * size, 0};
    if (onda_piece_visit(&loop, find_stall, &s) != ONDA_OK) return refuse_rough(fit, s.t, ctx);
    ONDA_TRY(enclose(1, &loop, out, ctx));
    (*out)->rim.blur = 4 * fit->tolerance;
    return ONDA_OK;
}

static onda_status make_path(int32_t count, const onda_piece *pieces, onda_shape **out, onda_context *ctx)
{
    ONDA_TRY(onda_shape_of_pieces(count, pieces, out, ctx));
    (*out)->rim.is_open = (*out)->is_film = (*out)->is_path = true;
    return ONDA_OK;
}

onda_status onda_shape_polyline(int32_t count, const onda_point *vertices, onda_shape **out,
                                onda_context *ctx)
{
    *out = NULL;
    onda_box box = EMPTY_BOX;
    for (int32_t i = 0; i < count; i++) {
        ONDA_TRY(check_point("vertex", vertices[i], ctx));
        box = box_union(box, box_around(vertices[i], 0));
    }
    onda_piece *edges = ONDA_NEW(onda_piece, count, ctx);
    if (!edges) return ONDA_EMEMORY;
    int32_t edge_count = 0;
    for (int32_t from = 0, to = 1; to < count; to++) {
        if (distance_between(vertices[from], vertices[to]) <= onda_resolution(box, 0)) continue;
        edges[edge_count++] = onda_piece_segment(vertices[from], vertices[to]);
        from = to;
    }
    const onda_status status = edge_count > 0 ? make_path(edge_count, edges, out, ctx)
                                              : onda_fail(ctx, ONDA_EINPUT, "the path has no length");
    onda_free(edges);
    return status;
}

/* The ends are the function's own, so that they meet what the user meant them to. */
static onda_status leave_open(const onda_spline_options *fit, onda_spline *spline, double size,
                              onda_shape **out, onda_context *ctx)
{
    onda_point ends[2];
    for (int32_t k = 0; k < 2; k++) ONDA_TRY(fit->path(fit->state, k, &ends[k], ctx));
    ONDA_TRY(check_joints(fit, spline, ctx));
    for (int32_t k = 0; k < 2; k++) {
        onda_point fitted;
        onda_panel_at(&spline->panels[k * (spline->panel_count - 1)], k, 1, &fitted);
        if (distance_between(fitted, ends[k]) > 1e3 * fit->tolerance) return refuse_rough(fit, k, ctx);
    }
    onda_spline_weld(spline, ends);
    const onda_piece piece = onda_piece_of(
        (onda_curve){.kind = ONDA_CURVE_SPLINE, .axis = {1, 0}, .a = 1, .spline = spline}, 0, 1);
    stall s = {1e-7 * size, 1};
    if (norm(onda_curve_at(&piece.curve, 1).velocity) < s.least_speed ||
        onda_piece_visit(&piece, find_stall, &s) != ONDA_OK)
        return onda_fail(ctx, ONDA_EINPUT,
                         "the path comes to a stop near t = %.4f; its speed must not vanish", s.t);
    ONDA_TRY(make_path(1, &piece, out, ctx));
    (*out)->rim.blur = 4 * fit->tolerance;
    return ONDA_OK;
}

static onda_status fit_curve(onda_spline_options fit, onda_shape **out, onda_context *ctx)
{
    *out = NULL;
    double size, trouble;
    ONDA_TRY(choose_tolerance(&fit, &size, ctx));
    onda_spline *spline;
    onda_status status = onda_spline_fit(&fit, &spline, &trouble, ctx);
    if (status == ONDA_ECONVERGE) return refuse_rough(&fit, trouble, ctx);
    if (status == ONDA_OK)
        status = (fit.is_closed ? enclose_spline : leave_open)(&fit, spline, size, out, ctx);
    onda_spline_release(spline);
    return status;
}

onda_status onda_shape_curve(onda_path_function path, void *state, onda_shape **out, onda_context *ctx)
{
    return fit_curve((onda_spline_options){path, state, true, 0, LEAST_PANEL}, out, ctx);
}

onda_status onda_shape_open_curve(onda_path_function path, void *state, onda_shape **out, onda_context *ctx)
{
    return fit_curve((onda_spline_options){path, state, false, 0, LEAST_PANEL}, out, ctx);
}
