#include "geometry/arrangement/artwork.h"

#include <stdlib.h>

#include "geometry/arrangement/boundary.h"
#include "geometry/shape/primitives.h"

/* In steps of the grid: a little over the farthest that rounding moves a point. */
static const double ROUNDED = 0.71;

void onda_artwork_clear(onda_artwork *artwork)
{
    onda_free(artwork->vertices.at);
    onda_free(artwork->ends.at);
    onda_free(artwork->dots.at);
    *artwork = (onda_artwork){0};
}

onda_status onda_artwork_add_polygon(onda_artwork *artwork, int32_t count, const onda_point *vertices,
                                     onda_context *ctx)
{
    for (int32_t i = 0; i < count; i++) ONDA_TRY(ONDA_APPEND(artwork->vertices, vertices[i], ctx));
    return ONDA_APPEND(artwork->ends, artwork->vertices.count, ctx);
}

/* The right side of a joint. A mitre that would be long is cut off square on the outside; on the inside the
 * outline goes through the joint instead, and the overlap is filled. */
static onda_status add_joint(onda_artwork *artwork, const onda_point p[3], double half, onda_context *ctx)
{
    const onda_point in = unit(minus(p[1], p[0])), out = unit(minus(p[2], p[1]));
    const onda_point before = advance(p[1], -half, left_of(in)), after = advance(p[1], -half, left_of(out));
    const double lead = half * cross(in, out) / (1 + dot(in, out)); /* half tan(turn / 2) */
    const double room = 0.5 * lesser(distance_between(p[0], p[1]), distance_between(p[1], p[2]));
    if (dot(in, out) > -0.5 && lead >= -room)
        return ONDA_APPEND(artwork->vertices, advance(before, lead, in), ctx);
    const bool is_outside = cross(in, out) >= 0;
    ONDA_TRY(ONDA_APPEND(artwork->vertices, advance(before, is_outside ? half : 0, in), ctx));
    if (!is_outside) ONDA_TRY(ONDA_APPEND(artwork->vertices, p[1], ctx));
    return ONDA_APPEND(artwork->vertices, advance(after, is_outside ? -half : 0, out), ctx);
}

onda_status onda_artwork_add_wire(onda_artwork *artwork, const onda_wire *wire, onda_context *ctx)
{
    const int32_t last = wire->count - 1;
    const double half = wire->width / 2;
    for (int32_t end = 0; end < 2 && half > 0 && last >= 0; end++) {
        const int32_t step = end ? -1 : 1;
        const onda_point *p = wire->spine + (end ? last : 0);
        const onda_point heading = last > 0 ? unit(minus(p[step], p[0])) : (onda_point){step, 0};
        const onda_point tip = advance(*p, -wire->extension[end], heading);
        if (wire->has_round_ends) ONDA_TRY(ONDA_APPEND(artwork->dots, ((onda_dot){*p, half}), ctx));
        ONDA_TRY(ONDA_APPEND(artwork->vertices, advance(tip, half, left_of(heading)), ctx));
        ONDA_TRY(ONDA_APPEND(artwork->vertices, advance(tip, -half, left_of(heading)), ctx));
        for (int32_t i = 1; i < last; i++) {
            p += step;
            ONDA_TRY(add_joint(artwork, (onda_point[]){p[-step], *p, p[step]}, half, ctx));
        }
    }
    return ONDA_APPEND(artwork->ends, artwork->vertices.count, ctx);
}

/* Polygons that cross themselves. */

/* The winding number of all pieces but the edge's own, about its middle, on the side that a ray along the
 * edge's right-hand normal starts on. An end that is level with the ray counts as on its right. */
static void label_by_winding(void *state, const onda_network *network, const onda_strand *leader,
                             int32_t *left, int32_t *right)
{
    const onda_piece_list *edges = state;
    const onda_curve_jet middle = onda_strand_middle(leader);
    const onda_point heading = times(-1, left_of(middle.velocity));
    int32_t winding = 0, jump = 0;
    for (int32_t i = (int32_t)(leader - network->strands); i >= 0; i = network->strands[i].next) {
        jump += onda_strand_side(&network->strands[i]);
        edges->items[network->strands[i].piece - edges->items].owner = 1;
    }
    for (onda_piece *edge = edges->items; edge < edges->items + edges->count; edge++) {
        const onda_point from = minus(edge->end[0], middle.at), to = minus(edge->end[1], middle.at);
        const bool goes_left = cross(heading, to) > 0;
        if (!edge->owner && (cross(heading, from) > 0) != goes_left &&
            (cross(from, edge->curve.axis) > 0) == goes_left)
            winding += goes_left ? 1 : -1;
        edge->owner = 0;
    }
    *left = winding + jump != 0 ? 0 : ONDA_OUTSIDE;
    *right = winding != 0 ? 0 : ONDA_OUTSIDE;
}

static onda_status fill_tangle(int32_t count, const onda_point *vertices, onda_shape **out, onda_context *ctx)
{
    onda_piece_list edges = {0};
    onda_box box = EMPTY_BOX;
    onda_status status = ONDA_OK;
    for (int32_t i = 0; i < count && status == ONDA_OK; i++) {
        box = box_union(box, box_around(vertices[i], 0));
        if (!same_point(vertices[i], vertices[(i + 1) % count]))
            status =
                onda_piece_append(&edges, onda_piece_segment(vertices[i], vertices[(i + 1) % count]), ctx);
    }
    onda_network_options options = {.piece_count = edges.count,
                                    .pieces = edges.items,
                                    .window = WHOLE_PLANE,
                                    .resolution = onda_resolution(box, 0)};
    onda_flaw flaw = {0};
    if (status == ONDA_OK)
        status = edges.count < 3 ? onda_shape_union(0, NULL, out, ctx)
                                 : onda_shape_of_edges(&options, label_by_winding, &edges, &flaw, out, ctx);
    onda_free(edges.items);
    if (status != ONDA_EMESH) return status;
    return onda_fail(ctx, ONDA_EINPUT,
                     "a polygon's edges nearly coincide at (%g, %g), and cannot be resolved", flaw.at.x,
                     flaw.at.y);
}

static onda_status fill(int32_t count, const onda_point *p, onda_shape **out, onda_context *ctx)
{
    while (count > 1 && same_point(p[count - 1], p[0])) count--;
    const bool is_rectangle =
        count == 4 && ((p[0].x == p[1].x && p[1].y == p[2].y && p[2].x == p[3].x && p[3].y == p[0].y) ||
                       (p[0].y == p[1].y && p[1].x == p[2].x && p[2].y == p[3].y && p[3].x == p[0].x));
    const onda_status status = is_rectangle ? onda_shape_rectangle(box_of(p[0], p[2]), 0, out, ctx)
                                            : onda_shape_polygon(count, p, out, ctx);
    if (status != ONDA_EINPUT) return status;
    onda_recover(ctx);
    return fill_tangle(count, p, out, ctx);
}

/* Cracks. */

typedef struct {
    const onda_artwork *artwork;
    onda_boxtree tree; /* of the vertices; built when a slanted edge first needs it */
    ONDA_LIST(onda_point) outline;
    ONDA_LIST(onda_ranked) nearby;
    onda_context *ctx;
} mender;

static onda_box box_of_vertex(const void *vertices, int32_t i)
{
    return box_around(((const onda_point *)vertices)[i], 0);
}

/* Adds to the outline, in order, the vertices outside first..end that should lie on an edge. */
static onda_status mend_edge(mender *m, onda_point from, onda_point to, int32_t first, int32_t end)
{
    const onda_artwork *artwork = m->artwork;
    const onda_point *vertices = artwork->vertices.at, axis = unit(minus(to, from));
    const double reach = ROUNDED * artwork->grid, length = distance_between(from, to);
    if (axis.x * axis.y == 0 || length <= 4 * reach || artwork->ends.count == 1) return ONDA_OK;
    if (!m->tree.nodes)
        ONDA_TRY(onda_boxtree_build(&m->tree, artwork->vertices.count, box_of_vertex, vertices, m->ctx));
    m->nearby.count = 0;
    for (int32_t cursor = 0, i;
         (i = onda_boxtree_next(&m->tree, box_grown(box_of(from, to), reach), &cursor)) >= 0;) {
        const onda_point away = minus(vertices[i], from);
        const double along = dot(axis, away);
        if ((i < first || i >= end) && fabs(cross(axis, away)) <= reach && along > reach &&
            along < length - reach)
            ONDA_TRY(ONDA_APPEND(m->nearby, ((onda_ranked){along, i}), m->ctx));
    }
    if (m->nearby.count > 1)
        qsort(m->nearby.at, (size_t)m->nearby.count, sizeof(onda_ranked), onda_compare_ranked);
    for (int32_t i = 0; i < m->nearby.count; i++)
        ONDA_TRY(ONDA_APPEND(m->outline, vertices[m->nearby.at[i].index], m->ctx));
    return ONDA_OK;
}

static onda_status fill_mended(mender *m, int32_t polygon, onda_shape **out)
{
    const onda_point *vertices = m->artwork->vertices.at;
    const int32_t first = polygon ? m->artwork->ends.at[polygon - 1] : 0, end = m->artwork->ends.at[polygon];
    m->outline.count = 0;
    for (int32_t i = first; i < end; i++) {
        ONDA_TRY(ONDA_APPEND(m->outline, vertices[i], m->ctx));
        ONDA_TRY(mend_edge(m, vertices[i], vertices[i + 1 < end ? i + 1 : first], first, end));
    }
    if (polygon % 256 == 255) ONDA_TRY(onda_progress(m->ctx, "arranging shapes", -1));
    return m->outline.count < 3 ? onda_shape_union(0, NULL, out, m->ctx)
                                : fill(m->outline.count, m->outline.at, out, m->ctx);
}

onda_status onda_shape_of_artwork(const onda_artwork *artwork, onda_shape **out, onda_context *ctx)
{
    *out = NULL;
    const int32_t polygons = artwork->ends.count, count = polygons + artwork->dots.count;
    onda_shape **parts = ONDA_NEW(onda_shape *, count, ctx), *whole = NULL;
    if (!parts) return ONDA_EMEMORY;
    mender m = {.artwork = artwork, .ctx = ctx};
    onda_status status = ONDA_OK;
    for (int32_t i = 0; i < polygons && status == ONDA_OK; i++) status = fill_mended(&m, i, &parts[i]);
    for (int32_t i = 0; i < artwork->dots.count && status == ONDA_OK; i++)
        status = onda_shape_circle(artwork->dots.at[i].center, artwork->dots.at[i].radius,
                                   &parts[polygons + i], ctx);
    onda_boxtree_release(&m.tree);
    onda_free(m.outline.at);
    onda_free(m.nearby.at);
    if (status == ONDA_OK) status = onda_shape_union(count, (const onda_shape *const *)parts, &whole, ctx);
    for (int32_t i = 0; i < count; i++) onda_shape_release(parts[i]);
    onda_free((void *)parts);
    if (status == ONDA_OK) status = onda_shape_flatten(whole, out, ctx);
    onda_shape_release(whole);
    return status;
}
