/* blend.c: fillets by a rolling disc.
 *
 * Growing a shape by r and shrinking it back fills every hollow that a disc of radius r cannot enter, and
 * leaves arcs of that radius across their mouths. Hollows in one operand alone are then emptied again. */
#include "geometry/offset/blend.h"
#include "base/memory.h"
#include "geometry/offset/offset.h"

/* A connected boundary of filling. Each node has one, and so has each loop, which has no node. */
typedef struct {
    int32_t parent; /* in a union-find forest */
    bool touches[2], has_anchor;
    onda_point anchor;
    double area;
} hollow;

static hollow *hollow_at(hollow *hollows, int32_t i)
{
    while (hollows[i].parent != i) i = hollows[i].parent = hollows[hollows[i].parent].parent;
    return &hollows[i];
}

/* The chart has the filled shape as its domain and the operands as regions, so the filling has label 0.
 * NULL if the border is not on the filling. */
static hollow *hollow_of(hollow *hollows, const onda_chart *chart, int32_t border)
{
    const onda_border *b = &chart->borders[border];
    if (b->left != 0 && b->right != 0) return NULL;
    return hollow_at(hollows, b->node[0] >= 0 ? b->node[0] : chart->node_count + border);
}

static void find_hollows(hollow *hollows, const onda_chart *chart)
{
    for (int32_t i = 0; i < chart->node_count + chart->border_count; i++) hollows[i].parent = i;
    for (int32_t i = 0; i < chart->border_count; i++) {
        hollow *h = hollow_of(hollows, chart, i);
        const int32_t far = chart->borders[i].node[1];
        if (h && far >= 0) h->parent = hollow_at(hollows, far)->parent;
    }
    for (int32_t i = 0; i < chart->border_count; i++) {
        const onda_border *border = &chart->borders[i];
        hollow *h = hollow_of(hollows, chart, i);
        if (!h) continue;
        const int32_t neighbour = border->left == 0 ? border->right : border->left;
        if (neighbour > 0) h->touches[neighbour - 1] = true;
        if (!h->has_anchor) h->anchor = border->piece.end[0];
        h->has_anchor = true;
        h->area += (border->left == 0 ? 1 : -1) * onda_piece_sweep(&border->piece, h->anchor);
    }
}

/* A leaf of the hollows that touch only one operand, with any islands in them. */
static onda_status find_own_hollows(const onda_shape *filled, const onda_shape *const *operands,
                                    onda_shape **out, onda_context *ctx)
{
    onda_chart chart;
    onda_piece_list pieces = {0};
    onda_status status = onda_overlay_shapes(&chart, filled, filled->box, 2, operands, NULL, ctx);
    hollow *hollows = status == ONDA_OK ? ONDA_NEW(hollow, chart.node_count + chart.border_count, ctx) : NULL;
    if (hollows) find_hollows(hollows, &chart);
    status = hollows ? ONDA_OK : onda_status_of(ctx);
    for (int32_t i = 0; hollows && status == ONDA_OK && i < chart.border_count; i++) {
        const hollow *h = hollow_of(hollows, &chart, i);
        if (h && h->area > 0 && !(h->touches[0] && h->touches[1]))
            status = onda_piece_append(&pieces, onda_border_around(&chart.borders[i], 0), ctx);
    }
    if (status == ONDA_OK) status = onda_shape_of_pieces(pieces.count, pieces.items, out, ctx);
    if (status == ONDA_OK) (*out)->rim.blur = chart.blur;
    onda_free(pieces.items);
    onda_free(hollows);
    onda_chart_release(&chart);
    return status;
}

static onda_status blend_bounded(const onda_shape *const *operands, double radius, onda_shape **out,
                                 onda_context *ctx)
{
    enum { BOTH, GROWN, FILLED, OWN_HOLLOWS, EMPTIED, RESTORED, STEPS };
    onda_shape *step[STEPS] = {NULL};
    onda_status status = onda_shape_union(2, operands, &step[BOTH], ctx);
    if (status == ONDA_OK) status = onda_offset_bounded(step[BOTH], radius, &step[GROWN], ctx);
    if (status == ONDA_OK) status = onda_offset_bounded(step[GROWN], -radius, &step[FILLED], ctx);
    if (status == ONDA_OK) status = find_own_hollows(step[FILLED], operands, &step[OWN_HOLLOWS], ctx);
    if (status == ONDA_OK)
        status = onda_shape_combine(ONDA_DIFFERENCE, step[FILLED], step[OWN_HOLLOWS], &step[EMPTIED], ctx);
    if (status == ONDA_OK)
        status = onda_shape_combine(ONDA_UNION, step[BOTH], step[EMPTIED], &step[RESTORED], ctx);
    if (status == ONDA_OK) status = onda_shape_flatten(step[RESTORED], out, ctx);
    for (int i = 0; i < STEPS; i++) onda_shape_release(step[i]);
    return status;
}

static onda_status blend_unbounded(const onda_shape *const *operands, double radius, onda_shape **out,
                                   onda_context *ctx)
{
    onda_shape *both = NULL, *parts[2] = {NULL, NULL}, *blended = NULL;
    onda_box window = EMPTY_BOX;
    onda_status status = onda_shape_union(2, operands, &both, ctx);
    if (status == ONDA_OK) status = onda_shape_window(both, 2 * radius, &window, ctx);
    for (int k = 0; k < 2 && status == ONDA_OK; k++)
        status = onda_shape_crop(operands[k], box_grown(window, box_size(window) / 2), &parts[k], ctx);
    if (status == ONDA_OK) status = blend_bounded((const onda_shape *const *)parts, radius, &blended, ctx);
    if (status == ONDA_OK) status = onda_shape_prolong(blended, window, out, ctx);
    onda_shape_release(both);
    onda_shape_release(parts[0]);
    onda_shape_release(parts[1]);
    onda_shape_release(blended);
    return status;
}

onda_status onda_shape_blend(const onda_shape *a, const onda_shape *b, double radius, onda_shape **out,
                             onda_context *ctx)
{
    *out = NULL;
    if (!(radius >= 0 && isfinite(radius * radius)))
        return onda_fail(ctx, ONDA_EINPUT, "the radius %g is out of range", radius);
    if (radius == 0) return onda_shape_combine(ONDA_UNION, a, b, out, ctx);
    const onda_shape *operands[2] = {a, b};
    return box_is_unbounded(box_union(a->box, b->box)) ? blend_unbounded(operands, radius, out, ctx)
                                                       : blend_bounded(operands, radius, out, ctx);
}
