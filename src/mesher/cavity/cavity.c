/* cavity.c: the mesh along arcs that neither root lines nor pillows take.
 *
 * The cells near those arcs are removed. The cavities are triangulated on the chords of the arcs' pieces, and
 * the triangles are merged into quadrilaterals. One that is left over becomes three, whose new vertices hang
 * on its neighbours. Where that fails, the pieces at fault are halved and the round is repeated. */
#include <stdlib.h>

#include "mesher/cavity/cavity.h"
#include "mesher/cavity/delaunay.h"
#include "mesher/cavity/pieces.h"
#include "mesher/cavity/tiling.h"
#include "mesher/cavity/wedge.h"
#include "mesher/grid/cells.h"

enum { MOST_ROUNDS = 24, UNFILLED = -2 };

typedef struct {
    onda_plan *plan;
    onda_cavities cavities;
    onda_wedges wedges;
    onda_tiling tiling;
    onda_delaunay delaunay;
    int32_t *point_of, *vertex_of; /* between the draft's vertices and the triangulation's points */
    int32_t *label;                /* by triangle */
    bool *is_at_fault;             /* by constraint */
    onda_box trouble;              /* the last place that failed; empty if none has */
    onda_arena arena;              /* of one round */
} filling;

/* A piece's cells are graded by its radius of curvature, and those at a node by the node's size. */
static onda_status add_sources(onda_plan *plan)
{
    for (int32_t a = 0; a < plan->arrangement->arc_count; a++) {
        const onda_track *track = &plan->tracks[a];
        const onda_arc *arc = &plan->arrangement->arcs[a];
        for (int32_t i = 0; track->role == ONDA_ROLE_LOOSE && i + 1 < track->breakpoints.count; i++) {
            const onda_breakpoint *first = &track->breakpoints.at[i];
            const double t = 0.5 * (first[0].t + first[1].t), length = onda_piece_length(plan, a, i);
            const bool at_node = !onda_arc_is_loop(arc) && (i == 0 || i + 2 == track->breakpoints.count);
            const double radius = at_node ? 1.3 * length : greater(length, onda_arc_radius(arc, t));
            for (int32_t k = 0; k < 2; k++)
                ONDA_TRY(onda_plan_add_source(plan, onda_arc_at(arc, t, NULL, NULL),
                                              onda_draft_point(&plan->draft, first[k].vertex), radius,
                                              length));
        }
    }
    for (int32_t i = 0; i < plan->isolated.count; i++) {
        const onda_anchor *anchor = &plan->anchors.at[plan->isolated.at[i]];
        ONDA_TRY(onda_plan_add_source(plan, anchor->at, anchor->at, anchor->size, anchor->size));
    }
    return ONDA_OK;
}

static void blame_constraint(filling *f, int32_t constraint)
{
    f->is_at_fault[constraint] = true;
    f->trouble = f->cavities.constraints.at[constraint].bounds;
}

/* Blames the curved pieces that touch a box. */
static void blame_curves(filling *f, onda_box box)
{
    onda_hits hits = onda_search_window(&f->cavities.search, box);
    for (int32_t i; onda_next_hit(&hits, &i);)
        if (f->cavities.constraints.at[i].bend) f->is_at_fault[i] = true;
    f->trouble = box;
}

static void add_point(filling *f, int32_t vertex, onda_point *points, int32_t *count)
{
    if (f->point_of[vertex] >= 0) return;
    f->vertex_of[*count] = vertex;
    points[*count] = onda_draft_point(&f->plan->draft, vertex);
    f->point_of[vertex] = (*count)++;
}

static onda_status triangulate(filling *f)
{
    const onda_plan *plan = f->plan;
    const int32_t room =
        2 * f->cavities.constraints.count + f->cavities.steiner_points.count + plan->anchors.count;
    f->point_of = ONDA_TAKE(&f->arena, int32_t, plan->draft.vertices.count);
    f->vertex_of = ONDA_TAKE(&f->arena, int32_t, room);
    f->is_at_fault = ONDA_TAKE(&f->arena, bool, f->cavities.constraints.count);
    onda_point *points = ONDA_TAKE(&f->arena, onda_point, room);
    if (f->arena.failed) return ONDA_EMEMORY;
    int32_t count = 0;
    for (int32_t v = 0; v < plan->draft.vertices.count; v++) f->point_of[v] = -1;
    for (int32_t i = 0; i < 2 * f->cavities.constraints.count; i++)
        add_point(f, f->cavities.constraints.at[i / 2].vertex[i % 2], points, &count);
    for (int32_t n = plan->arrangement->node_count; n < plan->anchors.count; n++)
        add_point(f, plan->anchors.at[n].vertex, points, &count);
    for (int32_t i = 0; i < f->cavities.steiner_points.count; i++)
        add_point(f, f->cavities.steiner_points.at[i], points, &count);
    onda_delaunay_release(&f->delaunay);
    ONDA_TRY(onda_delaunay_build(&f->delaunay, count, points, plan->ctx));
    for (int32_t i = 0; i < f->cavities.constraints.count; i++) {
        const int32_t *ends = f->cavities.constraints.at[i].vertex;
        int32_t blocker;
        ONDA_TRY(
            onda_delaunay_constrain(&f->delaunay, f->point_of[ends[0]], f->point_of[ends[1]], i, &blocker));
        if (blocker < 0) continue;
        blame_constraint(f, blocker);
        blame_constraint(f, i);
    }
    return onda_delaunay_relax(&f->delaunay);
}

/* Spreads a label from a triangle up to the constraints, each of which must agree with it. */
static void flood(filling *f, int32_t start, int32_t label, int32_t *stack)
{
    const onda_delaunay *d = &f->delaunay;
    int32_t count = 1;
    stack[0] = start;
    f->label[start] = label;
    while (count > 0) {
        const int32_t triangle = stack[--count];
        for (int32_t h = 3 * triangle; h < 3 * triangle + 3; h++) {
            if (d->tag[h] >= 0) {
                const onda_constraint *constraint = &f->cavities.constraints.at[d->tag[h]];
                if (constraint->label[f->point_of[constraint->vertex[0]] != d->origin[h]] != label)
                    blame_curves(f, constraint->bounds);
            } else if (d->twin[h] < 0) {
                f->trouble = f->cavities.constraints.at[0].bounds;
            } else if (f->label[d->twin[h] / 3] == UNFILLED) {
                f->label[stack[count++] = d->twin[h] / 3] = label;
            }
        }
    }
}

static onda_status label_triangles(filling *f)
{
    const int32_t count = f->delaunay.half_count / 3;
    int32_t *stack = ONDA_TAKE(&f->arena, int32_t, count);
    f->label = ONDA_TAKE(&f->arena, int32_t, count);
    if (f->arena.failed) return ONDA_EMEMORY;
    for (int32_t t = 0; t < count; t++) f->label[t] = UNFILLED;
    for (int32_t i = 0; i < 2 * f->cavities.constraints.count; i++) {
        const onda_constraint *constraint = &f->cavities.constraints.at[i / 2];
        const int32_t h = onda_delaunay_find(&f->delaunay, f->point_of[constraint->vertex[i % 2]],
                                             f->point_of[constraint->vertex[1 - i % 2]]);
        if (constraint->label[i % 2] != ONDA_OUTSIDE && f->label[h / 3] == UNFILLED)
            flood(f, h / 3, constraint->label[i % 2], stack);
    }
    return ONDA_OK;
}

/* The tiles are added in an order, and from a corner, that every translated copy of a figure shares. */
static onda_status lay_triangles(filling *f)
{
    const onda_delaunay *d = &f->delaunay;
    const onda_point slant = {0.8507, 0.5257};
    onda_ranked *ranks = ONDA_TAKE(&f->arena, onda_ranked, d->half_count / 3);
    if (!ranks) return ONDA_EMEMORY;
    int32_t count = 0;
    for (int32_t t = 0; t < d->half_count / 3; t++) {
        if (f->label[t] == UNFILLED) continue;
        double sum = 0, lowest = INFINITY;
        for (int32_t h = 3 * t; h < 3 * t + 3; h++) {
            const double height = dot(slant, d->points[d->origin[h]]);
            if (height < lowest) ranks[count].index = h;
            lowest = lesser(lowest, height);
            sum += height;
        }
        ranks[count++].key = sum;
    }
    qsort(ranks, (size_t)count, sizeof *ranks, onda_compare_ranked);
    ONDA_TRY(onda_tiling_reset(&f->tiling));
    for (int32_t i = 0; i < count; i++) {
        int32_t corners[3];
        for (int32_t k = 0, h = ranks[i].index; k < 3; k++, h = onda_next_half(h))
            corners[k] = f->vertex_of[d->origin[h]];
        ONDA_TRY(onda_tiling_add(&f->tiling, 3, corners, f->label[ranks[i].index / 3]));
    }
    return ONDA_OK;
}

static void check_tile(filling *f, const onda_tile *tile)
{
    const onda_face *face = &tile->face;
    const onda_patch patch = onda_face_patch(&f->plan->draft, face);
    if (tile->cost < ONDA_TILE_INVALID && onda_patch_is_valid(&patch)) return;
    onda_box box = EMPTY_BOX;
    for (int32_t k = 0; k < face->count; k++) {
        box = box_union(box, box_around(patch.corner[k], 0));
        if (face->side[k].bend)
            blame_constraint(f, onda_pairs_get(&f->tiling.constraint_at, face->vertex[k],
                                               face->vertex[(k + 1) % face->count]) /
                                    2);
    }
    if (!onda_patch_is_curved(&patch)) blame_curves(f, box);
}

static onda_status run_round(filling *f)
{
    onda_arena_release(&f->arena);
    f->trouble = EMPTY_BOX;
    ONDA_TRY(add_sources(f->plan));
    ONDA_TRY(onda_plan_settle_cells(f->plan));
    ONDA_TRY(onda_cavities_find(&f->cavities));
    if (f->cavities.constraints.count == 0) return ONDA_OK;
    ONDA_TRY(onda_wedges_find(&f->cavities, &f->wedges));
    ONDA_TRY(onda_wedges_open_cusps(&f->cavities, &f->wedges));
    ONDA_TRY(onda_wedges_add_steiner_points(&f->cavities, &f->wedges));
    ONDA_TRY(triangulate(f));
    if (box_is_empty(f->trouble)) ONDA_TRY(label_triangles(f));
    if (!box_is_empty(f->trouble)) return ONDA_OK;
    ONDA_TRY(lay_triangles(f));
    ONDA_TRY(onda_tiling_improve(&f->tiling));
    for (int32_t t = 0; t < f->tiling.tiles.count; t++)
        if (f->tiling.tiles.at[t].face.count > 0) check_tile(f, &f->tiling.tiles.at[t]);
    return ONDA_OK;
}

static onda_status fill(filling *f)
{
    onda_plan *plan = f->plan;
    const int32_t lasting_sources = plan->sources.count;
    ONDA_TRY(onda_pieces_place(plan));
    for (int32_t round = 1, most_constraints = 0;; round++) {
        plan->sources.count = lasting_sources;
        ONDA_TRY(run_round(f));
        if (box_is_empty(f->trouble)) break;
        if (round == 1) most_constraints = 3 * f->cavities.constraints.count + 2000;
        const bool has_hope = round < MOST_ROUNDS && f->cavities.constraints.count < most_constraints;
        bool is_halved = false;
        for (int32_t i = 0; i < f->cavities.constraints.count && has_hope; i++) {
            const onda_constraint *constraint = &f->cavities.constraints.at[i];
            if (f->is_at_fault[i] && constraint->arc >= 0)
                ONDA_TRY(
                    onda_pieces_halve(plan, constraint->arc, constraint->t0, constraint->t1, &is_halved));
        }
        if (!is_halved)
            return onda_plan_fail(plan, box_center(f->trouble), box_size(f->trouble),
                                  "no valid elements fit there");
        ONDA_TRY(onda_pieces_grade(plan));
    }
    for (int32_t t = 0; t < f->tiling.tiles.count; t++)
        if (f->tiling.tiles.at[t].face.count > 0)
            ONDA_TRY(onda_draft_face(&plan->draft, &f->tiling.tiles.at[t].face));
    return ONDA_OK;
}

onda_status onda_plan_cavities(onda_plan *plan)
{
    bool is_needed = plan->isolated.count > 0 || plan->blocking.facets.count > 0;
    for (int32_t a = 0; a < plan->arrangement->arc_count; a++)
        if (plan->tracks[a].role == ONDA_ROLE_LOOSE) is_needed = true;
    if (!is_needed) return onda_plan_settle_cells(plan);
    filling f = {.plan = plan, .cavities = {.plan = plan}, .arena = {.ctx = plan->ctx}};
    f.tiling.cavities = &f.cavities;
    const onda_status status = fill(&f);
    onda_tiling_release(&f.tiling);
    onda_free(f.wedges.at);
    onda_cavities_release(&f.cavities);
    onda_delaunay_release(&f.delaunay);
    onda_arena_release(&f.arena);
    return status;
}
