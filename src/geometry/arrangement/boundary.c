#include "geometry/arrangement/boundary.h"

#include "base/memory.h"
#include "geometry/shape/primitives.h"

/* Lines at a smaller angle than this are parallel: they were meant to be, and differ by rounding. */
static const double PARALLEL = 1e-12;

static bool borders_on(const onda_border *border, int32_t label)
{
    return border->left == label || border->right == label;
}

static onda_status shape_of_borders(const onda_chart *chart, int32_t count, const onda_piece *pieces,
                                    onda_shape **out, onda_context *ctx)
{
    ONDA_TRY(onda_shape_of_pieces(count, pieces, out, ctx));
    (*out)->rim.is_derived = true;
    (*out)->rim.blur = chart->blur;
    return ONDA_OK;
}

onda_status onda_shape_of_chart(const onda_chart *chart, int32_t label, onda_shape **out, onda_context *ctx)
{
    *out = NULL;
    onda_piece *pieces = ONDA_NEW(onda_piece, chart->border_count, ctx);
    if (!pieces) return ONDA_EMEMORY;
    int32_t count = 0;
    for (int32_t i = 0; i < chart->border_count; i++)
        if (borders_on(&chart->borders[i], label))
            pieces[count++] = onda_border_around(&chart->borders[i], label);
    const onda_status status = shape_of_borders(chart, count, pieces, out, ctx);
    onda_free(pieces);
    return status;
}

onda_status onda_shape_of_edges(onda_network_options *options, onda_labeller label, void *state,
                                onda_flaw *flaw, onda_shape **out, onda_context *ctx)
{
    *out = NULL;
    onda_chart chart;
    onda_status status = onda_chart_draw(&chart, options, label, state, flaw, ctx);
    if (status == ONDA_OK) status = onda_shape_of_chart(&chart, 0, out, ctx);
    onda_chart_release(&chart);
    return status;
}

onda_status onda_shape_flatten(const onda_shape *shape, onda_shape **out, onda_context *ctx)
{
    *out = NULL;
    onda_chart chart;
    onda_status status = onda_overlay_shapes(&chart, shape, shape->box, 0, NULL, NULL, ctx);
    if (status == ONDA_OK) status = onda_shape_of_chart(&chart, 0, out, ctx);
    onda_chart_release(&chart);
    return status;
}

/* Grows the box over the finite parts of the leaves' boundaries, and lists their infinite lines. */
static onda_status collect_lines(const onda_layers *layers, onda_box *box, onda_piece_list *lines,
                                 onda_context *ctx)
{
    for (int32_t i = 0; i < layers->leaf_count; i++) {
        const onda_placed_primitive *leaf = &layers->leaves[i];
        for (int32_t k = 0; k < leaf->rim->piece_count; k++) {
            const onda_piece piece = onda_piece_moved(&leaf->rim->pieces[k], &leaf->motion);
            if (isfinite(piece.t1 - piece.t0)) {
                *box = box_union(*box, onda_piece_box(&piece));
                continue;
            }
            const onda_point anchor = isfinite(piece.t0)   ? piece.end[0]
                                      : isfinite(piece.t1) ? piece.end[1]
                                                           : piece.curve.origin;
            *box = box_union(*box, box_around(anchor, 0));
            ONDA_TRY(onda_piece_append(lines, piece, ctx));
        }
    }
    return ONDA_OK;
}

static onda_status enclose_crossings(const onda_piece_list *lines, double reach, onda_box *box,
                                     onda_context *ctx)
{
    for (int32_t i = 0; i < lines->count; i++) {
        for (int32_t j = 0; j < i; j++) {
            const onda_curve *a = &lines->items[i].curve, *b = &lines->items[j].curve;
            const double sine = cross(a->axis, b->axis);
            if (fabs(sine) <= PARALLEL) continue;
            const double t = cross(minus(b->origin, a->origin), b->axis) / sine;
            *box = box_union(*box, box_around(advance(a->origin, t, a->axis), 2 * reach / fabs(sine)));
        }
        ONDA_TRY(onda_progress(ctx, "arranging shapes", -1));
    }
    return ONDA_OK;
}

onda_status onda_shape_window(const onda_shape *shape, double reach, onda_box *window, onda_context *ctx)
{
    onda_layers layers;
    onda_piece_list lines = {0};
    onda_box box = EMPTY_BOX;
    onda_status status = onda_layers_build(&layers, shape, 0, NULL, ctx);
    if (status == ONDA_OK) status = collect_lines(&layers, &box, &lines, ctx);
    if (status == ONDA_OK) status = enclose_crossings(&lines, reach, &box, ctx);
    onda_layers_release(&layers);
    onda_free(lines.items);
    if (box_is_empty(box)) box = (onda_box){0, 0, 0, 0};
    /* Lines through the origin have no scale, and then any margin serves. */
    const double margin = greater(0.5 * box_size(box) + 2 * reach, 1e-3 * box_magnitude(box));
    *window = box_grown(box, margin > 0 ? margin : 1);
    return status;
}

onda_status onda_shape_crop(const onda_shape *shape, onda_box box, onda_shape **out, onda_context *ctx)
{
    onda_shape *frame;
    *out = NULL;
    ONDA_TRY(onda_shape_rectangle(box, 0, &frame, ctx));
    const onda_status status = onda_shape_combine(ONDA_INTERSECTION, frame, shape, out, ctx);
    onda_shape_release(frame);
    return status;
}

/* The sides of the window on which a point lies, as infinite sides of an otherwise empty box. */
static onda_box sides_reached(onda_point at, onda_box inner)
{
    return (onda_box){at.x < inner.x0 ? -INFINITY : INFINITY, at.x > inner.x1 ? INFINITY : -INFINITY,
                      at.y < inner.y0 ? -INFINITY : INFINITY, at.y > inner.y1 ? INFINITY : -INFINITY};
}

static onda_piece prolonged(onda_piece piece, onda_box inner)
{
    if (piece.curve.kind != ONDA_CURVE_LINE) return piece;
    if (!box_holds(inner, piece.end[0])) piece.end[0] = onda_curve_at(&piece.curve, piece.t0 = -INFINITY).at;
    if (!box_holds(inner, piece.end[1])) piece.end[1] = onda_curve_at(&piece.curve, piece.t1 = INFINITY).at;
    return piece;
}

/* The chart has the window as its domain, and the shape as region 1. */
static onda_status prolong_chart(const onda_chart *chart, onda_box window, onda_shape **out,
                                 onda_context *ctx)
{
    onda_piece *pieces = ONDA_NEW(onda_piece, chart->border_count, ctx);
    if (!pieces) return ONDA_EMEMORY;
    const onda_box inner = box_grown(window, -4 * chart->resolution);
    const onda_border *longest = NULL; /* of those on the window's sides */
    onda_box reached = EMPTY_BOX;
    int32_t count = 0;
    for (int32_t i = 0; i < chart->border_count; i++) {
        const onda_border *border = &chart->borders[i];
        if (!borders_on(border, ONDA_OUTSIDE)) {
            pieces[count++] = prolonged(onda_border_around(border, 1), inner);
            continue;
        }
        if (!longest || border->piece.t1 > longest->piece.t1) longest = border;
        if (borders_on(border, 1))
            reached =
                box_union(reached, sides_reached(halfway(border->piece.end[0], border->piece.end[1]), inner));
    }
    const onda_status status = shape_of_borders(chart, count, pieces, out, ctx);
    onda_free(pieces);
    if (status != ONDA_OK || !longest) return status;
    onda_rim *rim = &(*out)->rim;
    const onda_point probe = halfway(longest->piece.end[0], longest->piece.end[1]);
    rim->is_inverted = onda_rim_holds(rim, probe) != borders_on(longest, 1);
    (*out)->box = box_union((*out)->box, reached);
    return ONDA_OK;
}

onda_status onda_shape_prolong(const onda_shape *shape, onda_box window, onda_shape **out, onda_context *ctx)
{
    onda_shape *frame;
    *out = NULL;
    ONDA_TRY(onda_shape_rectangle(window, 0, &frame, ctx));
    onda_chart chart;
    onda_status status = onda_overlay_shapes(&chart, frame, window, 1, &shape, NULL, ctx);
    if (status == ONDA_OK) status = prolong_chart(&chart, window, out, ctx);
    onda_chart_release(&chart);
    onda_shape_release(frame);
    return status;
}

/* Slivers count, so that a domain that is drawn around the shape holds them, and they are not overlooked. */
static onda_status bound_finite(const onda_shape *shape, onda_box *bounds, onda_context *ctx)
{
    onda_chart chart;
    onda_slivers slivers = {0};
    const onda_status status = onda_overlay_shapes(&chart, shape, shape->box, 0, NULL, &slivers, ctx);
    *bounds = EMPTY_BOX;
    for (int32_t i = 0; status == ONDA_OK && i < chart.border_count; i++)
        *bounds = box_union(*bounds, onda_piece_box(&chart.borders[i].piece));
    for (int32_t i = 0; i < slivers.list.count; i++)
        if (slivers.list.at[i].label == 0)
            *bounds = box_union(*bounds, box_intersection(slivers.list.at[i].bounds, shape->box));
    onda_free(slivers.list.at);
    onda_chart_release(&chart);
    return status;
}

static onda_status bound_paths(const onda_shape *shape, onda_box *bounds, onda_context *ctx)
{
    onda_layers layers;
    const onda_status status = onda_layers_build(&layers, shape, 0, NULL, ctx);
    *bounds = EMPTY_BOX;
    for (int32_t i = 0; status == ONDA_OK && i < layers.leaf_count; i++)
        for (int32_t k = 0; k < layers.leaves[i].rim->piece_count; k++) {
            const onda_piece piece =
                onda_piece_moved(&layers.leaves[i].rim->pieces[k], &layers.leaves[i].motion);
            *bounds = box_union(*bounds, onda_piece_box(&piece));
        }
    onda_layers_release(&layers);
    return status;
}

onda_status onda_shape_bounds(const onda_shape *shape, onda_box *bounds, onda_context *ctx)
{
    *bounds = shape->box;
    if (shape->is_box_tight) return ONDA_OK;
    if (shape->is_path) return bound_paths(shape, bounds, ctx);
    if (!box_is_unbounded(shape->box)) return bound_finite(shape, bounds, ctx);
    onda_shape *leaf;
    onda_box window;
    onda_shape solid = *shape; /* it borrows the rest, and as a film it would cover nothing */
    solid.is_film = false;
    ONDA_TRY(onda_shape_window(&solid, 0, &window, ctx));
    ONDA_TRY(onda_shape_prolong(&solid, window, &leaf, ctx));
    *bounds = leaf->box;
    onda_shape_release(leaf);
    return ONDA_OK;
}

onda_status onda_shape_area(const onda_shape *shape, double *area, onda_context *ctx)
{
    onda_box box = shape->box;
    *area = 0;
    if (shape->is_path) return ONDA_OK;
    if (box_is_unbounded(box)) ONDA_TRY(onda_shape_bounds(shape, &box, ctx));
    *area = box_is_unbounded(box) ? INFINITY : 0;
    if (box_is_unbounded(box)) return ONDA_OK;
    onda_chart chart;
    onda_status status = onda_overlay_shapes(&chart, shape, box, 0, NULL, NULL, ctx);
    if (status == ONDA_OK) status = onda_chart_areas(&chart, 1, area, ctx);
    onda_chart_release(&chart);
    return status;
}
