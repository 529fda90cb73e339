#include "geometry/arrangement/overlay.h"

#include <stdio.h>

#include "base/memory.h"
#include "geometry/arrangement/merged.h"

typedef struct {
    const onda_layers *layers;
    onda_network_options network;
    onda_piece_list pieces; /* each owned by a leaf */
    double magnitude;       /* of the numbers that the pieces were computed from */
    double misfit;          /* of their ends, which an earlier chart may have merged */
    onda_sliver_search search;
    int8_t *other_sides;        /* a second set of the search's, if there are films */
    double searched_resolution; /* of the attempt that the slivers come from */
} overlay;

/* A Boolean's box can be far larger than the shape, whose boundary also lies among its leaves' pieces. */
static onda_box window_of(const onda_layers *layers, onda_box domain_box)
{
    onda_box pieces = EMPTY_BOX;
    for (int32_t i = 0; i < layers->domain_leaf_count; i++) {
        const onda_placed_primitive *leaf = &layers->leaves[i];
        const onda_boxtree *tree = &leaf->rim->index.tree;
        if (tree->node_count) pieces = box_union(pieces, box_moved(tree->nodes->box, &leaf->motion));
    }
    const double slack = onda_resolution(domain_box, 0);
    return box_intersection(domain_box, isfinite(slack) ? box_grown(pieces, slack) : pieces);
}

/* Narrows [t0, t1] to where low <= start + t rate <= high. */
static void clip_range(double start, double rate, double low, double high, double *t0, double *t1)
{
    if (rate == 0) {
        if (start < low || start > high) *t0 = INFINITY;
        return;
    }
    *t0 = greater(*t0, ((rate > 0 ? low : high) - start) / rate);
    *t1 = lesser(*t1, ((rate > 0 ? high : low) - start) / rate);
}

/* Cuts a straight piece down to the window. False if nothing is left. */
static bool clip_line(onda_piece *piece, onda_box window)
{
    onda_curve *line = &piece->curve;
    if (box_holds(window, piece->end[0]) && box_holds(window, piece->end[1])) return true;
    /* An upright line can be measured from the window without error, however far off its ends are. */
    const onda_point center = box_center(window);
    if (line->axis.x == 0) line->origin.y = center.y;
    if (line->axis.y == 0) line->origin.x = center.x;
    double whole[2], t[2];
    for (int k = 0; k < 2; k++) {
        const double given = k ? piece->t1 : piece->t0;
        t[k] = whole[k] = isinf(given) ? given : dot(minus(piece->end[k], line->origin), line->axis);
    }
    clip_range(line->origin.x, line->axis.x, window.x0, window.x1, &t[0], &t[1]);
    clip_range(line->origin.y, line->axis.y, window.y0, window.y1, &t[0], &t[1]);
    if (!(t[0] < t[1])) return false;
    for (int k = 0; k < 2; k++)
        if (t[k] != whole[k]) piece->end[k] = onda_curve_at(line, t[k]).at;
    piece->t0 = t[0];
    piece->t1 = t[1];
    return true;
}

static bool circle_misses(const onda_curve *circle, onda_box window)
{
    return fabs(distance_between(circle->origin, box_center(window)) - circle->a) > box_size(window);
}

static double misfit_of(const onda_piece *piece)
{
    if (piece->is_loop || piece->curve.kind == ONDA_CURVE_LINE) return 0;
    return greater(distance_between(piece->end[0], onda_curve_at(&piece->curve, piece->t0).at),
                   distance_between(piece->end[1], onda_curve_at(&piece->curve, piece->t1).at));
}

static onda_status gather_pieces(overlay *o, onda_context *ctx)
{
    const onda_box window = o->network.window;
    for (int32_t i = 0; i < o->layers->leaf_count; i++) {
        const onda_placed_primitive *leaf = &o->layers->leaves[i];
        if (!boxes_meet(leaf->box, window)) continue;
        for (int32_t k = 0; k < leaf->rim->piece_count; k++) {
            onda_piece piece = onda_piece_moved(&leaf->rim->pieces[k], &leaf->motion);
            const onda_curve *curve = &piece.curve;
            if (curve->kind == ONDA_CURVE_LINE && !clip_line(&piece, window)) continue;
            if (curve->kind == ONDA_CURVE_CIRCLE && circle_misses(curve, window)) continue;
            const double size =
                curve->kind == ONDA_CURVE_SPLINE ? box_size(leaf->box) : greater(curve->a, curve->b);
            o->magnitude = greater(o->magnitude, greater(norm(leaf->motion.shift), norm(curve->origin)));
            if (isfinite(size)) o->magnitude = greater(o->magnitude, size);
            o->misfit = greater(o->misfit, misfit_of(&piece));
            o->network.blur = greater(o->network.blur, leaf->motion.scale * leaf->rim->blur);
            piece.owner = i;
            ONDA_TRY(onda_piece_append(&o->pieces, piece, ctx));
        }
    }
    o->network.piece_count = o->pieces.count;
    o->network.pieces = o->pieces.items;
    return ONDA_OK;
}

/* The label on one side of an edge (+1 is its left). The leaves that own the edge know their sides. */
static int32_t label_beside(const overlay *o, const onda_network *network, const onda_strand *leader,
                            int side, const onda_curve_jet *middle)
{
    onda_edge_take_side(&o->search, network, leader, side, middle);
    const int32_t label =
        onda_layers_label(o->layers, middle->at, o->search.sides, 4 * o->network.resolution);
    onda_edge_clear_sides(&o->search, network, leader);
    return label;
}

static void label_edge(void *state, const onda_network *network, const onda_strand *leader, int32_t *left,
                       int32_t *right)
{
    overlay *o = state;
    const onda_curve_jet middle = onda_strand_middle(leader);
    const bool is_near = box_holds(o->network.window, middle.at);
    *left = is_near ? label_beside(o, network, leader, 1, &middle) : ONDA_OUTSIDE;
    *right = is_near ? label_beside(o, network, leader, -1, &middle) : ONDA_OUTSIDE;
    if (!o->search.slivers) return;
    if (o->searched_resolution != o->network.resolution) o->search.slivers->list.count = 0;
    o->searched_resolution = o->network.resolution;
    /* A failure is recorded, and chart_pieces returns it. */
    if (is_near) (void)onda_find_edge_slivers(&o->search, network, leader, (const int32_t[]){*left, *right});
}

/* Later regions hide a film only where they lie on both its sides. */
static int32_t find_film(void *state, const onda_network *network, const onda_strand *leader, int32_t left,
                         int32_t right)
{
    const overlay *o = state;
    if (left == ONDA_OUTSIDE && right == ONDA_OUTSIDE) return 0;
    const onda_curve_jet middle = onda_strand_middle(leader);
    onda_sliver_search other = o->search;
    other.sides = o->other_sides;
    onda_edge_take_side(&o->search, network, leader, 1, &middle);
    onda_edge_take_side(&other, network, leader, -1, &middle);
    const int32_t film =
        onda_layers_film(o->layers, middle.at, o->search.sides, other.sides, 4 * o->network.resolution);
    onda_edge_clear_sides(&o->search, network, leader);
    onda_edge_clear_sides(&other, network, leader);
    return film > onda_min(left, right) ? film : 0;
}

static const char *name_label(int32_t label, char *buffer, size_t size)
{
    if (label <= 0) return label == 0 ? "the domain" : "the outside";
    (void)snprintf(buffer, size, "region %d", label);
    return buffer;
}

static onda_status chart_pieces(overlay *o, onda_chart *chart, onda_context *ctx)
{
    onda_flaw flaw;
    const onda_status status = onda_chart_draw_films(chart, &o->network, label_edge,
                                                     o->other_sides ? find_film : NULL, o, &flaw, ctx);
    ONDA_TRY(onda_status_of(ctx));
    if (status != ONDA_EMESH) return status;
    char left[32], right[32];
    return onda_fail(
        ctx, ONDA_EMESH,
        "the boundary between %s and %s cannot be resolved at (%.15g, %.15g): shapes there nearly "
        "coincide; make them equal, or move them apart",
        name_label(flaw.left, left, sizeof left), name_label(flaw.right, right, sizeof right), flaw.at.x,
        flaw.at.y);
}

onda_status onda_overlay(onda_chart *chart, const onda_layers *layers, onda_box domain_box, int32_t pin_count,
                         const onda_point *pins, onda_slivers *slivers, onda_context *ctx)
{
    *chart = (onda_chart){0};
    const onda_box window = window_of(layers, domain_box);
    if (box_is_empty(window)) return ONDA_OK;
    overlay o = {
        .layers = layers,
        .network = {.pin_count = pin_count, .pins = pins, .window = box_grown(window, box_size(window) / 16)},
        .search = {layers, &o.network, ONDA_NEW(int8_t, 2 * layers->leaf_count, ctx), slivers, .ctx = ctx}};
    if (o.search.sides && layers->film_stack > 0) o.other_sides = o.search.sides + layers->leaf_count;
    onda_status status = o.search.sides ? gather_pieces(&o, ctx) : ONDA_EMEMORY;
    const double finest = o.network.resolution = greater(onda_resolution(window, o.magnitude), 2 * o.misfit);
    if (status == ONDA_OK && box_size(window) > 0) status = chart_pieces(&o, chart, ctx);
    if (status == ONDA_OK && slivers) {
        slivers->safe_thickness = onda_safe_thickness(finest, o.network.resolution);
        status = onda_find_leaf_slivers(&o.search);
    }
    onda_free(o.search.sides);
    onda_free(o.search.faces.at);
    onda_free(o.pieces.items);
    return status;
}

onda_status onda_overlay_shapes(onda_chart *chart, const onda_shape *domain, onda_box domain_box,
                                int32_t region_count, const onda_shape *const *regions, onda_slivers *slivers,
                                onda_context *ctx)
{
    *chart = (onda_chart){0};
    onda_layers layers;
    onda_status status = onda_layers_build(&layers, domain, region_count, regions, ctx);
    if (status == ONDA_OK) status = onda_overlay(chart, &layers, domain_box, 0, NULL, slivers, ctx);
    onda_layers_release(&layers);
    return status;
}
