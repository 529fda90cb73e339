#include "mesher/cavity/constraints.h"

#include <stdlib.h>

#include "mesh/plane.h"
#include "mesher/cavity/pieces.h"

void onda_cavities_release(onda_cavities *cavities)
{
    onda_free(cavities->constraints.at);
    onda_free(cavities->steiner_points.at);
    onda_boxtree_release(&cavities->search);
}

static onda_status add_constraint(onda_cavities *cavities, onda_constraint constraint)
{
    const onda_plan *plan = cavities->plan;
    for (int32_t k = 0; k < 2; k++)
        if (!onda_plan_meshes(plan, constraint.label[k])) constraint.label[k] = ONDA_OUTSIDE;
    if (constraint.label[0] == ONDA_OUTSIDE && constraint.label[1] == ONDA_OUTSIDE) return ONDA_OK;
    constraint.bounds = box_of(onda_draft_point(&plan->draft, constraint.vertex[0]),
                               onda_draft_point(&plan->draft, constraint.vertex[1]));
    if (constraint.bend)
        constraint.bounds = box_grown(constraint.bounds, 1.5 * norm(constraint.bend->phi[0]));
    return ONDA_APPEND(cavities->constraints, constraint, plan->ctx);
}

static double side_line(onda_box box, int32_t side)
{
    return side % 2 ? box_high(box, side / 2) : box_low(box, side / 2);
}

/* The constraint between a removed cell's side and a cell that stays, if they share more than a point. */
static onda_status add_cell_constraint(onda_cavities *cavities, const onda_cell *removed, int32_t side,
                                       const onda_cell *kept)
{
    const int32_t along = 1 - side / 2, facing = side + 1 - 2 * (side % 2);
    if (side_line(kept->box, facing) != side_line(removed->box, side)) return ONDA_OK;
    if (lesser(box_high(kept->box, along), box_high(removed->box, along)) <=
        greater(box_low(kept->box, along), box_low(removed->box, along)))
        return ONDA_OK;
    const bool kept_is_finer = box_span(kept->box, along) < box_span(removed->box, along);
    const bool is_forward = side == 1 || side == 2;
    onda_constraint constraint = {.arc = -1, .label = {0, ONDA_OUTSIDE}};
    for (int32_t k = 0; k < 2; k++)
        constraint.vertex[is_forward ? k : 1 - k] = kept_is_finer
                                                        ? kept->vertex[onda_side_corner(facing, k)]
                                                        : removed->vertex[onda_side_corner(side, k)];
    /* The label is taken just inside, since a wall may lie along the constraint. */
    const onda_plan *plan = cavities->plan;
    const onda_point from = onda_draft_point(&plan->draft, constraint.vertex[0]),
                     to = onda_draft_point(&plan->draft, constraint.vertex[1]);
    const double depth = lesser(greater(1e-7 * distance_between(from, to), plan->tolerance),
                                0.5 * box_span(removed->box, side / 2));
    constraint.label[0] = onda_arrangement_label(
        plan->arrangement, advance(halfway(from, to), depth, left_of(unit(minus(to, from)))));
    return add_constraint(cavities, constraint);
}

static onda_status add_cell_constraints(onda_cavities *cavities, onda_indices *leaves)
{
    const onda_quadtree *tree = &cavities->plan->tree;
    for (int32_t i = 0; i < tree->cells.count; i++) {
        const onda_cell *cell = &tree->cells.at[i];
        if (cell->child != 0 || cell->state != ONDA_CELL_REMOVED) continue;
        ONDA_TRY(onda_progress(cavities->plan->ctx, "meshing", -1));
        ONDA_TRY(onda_quadtree_leaves(tree, cell->box, leaves));
        for (int32_t n = 0; n < leaves->count; n++) {
            const onda_cell *other = &tree->cells.at[leaves->at[n]];
            for (int32_t side = 0; side < 4 && other->state != ONDA_CELL_REMOVED; side++)
                ONDA_TRY(add_cell_constraint(cavities, cell, side, other));
        }
    }
    return ONDA_OK;
}

static onda_status add_piece(onda_cavities *cavities, int32_t index, onda_breakpoint from, onda_breakpoint to)
{
    const onda_arc *arc = &cavities->plan->arrangement->arcs[index];
    return add_constraint(cavities, (onda_constraint){.vertex = {from.vertex, to.vertex},
                                                      .label = {arc->left, arc->right},
                                                      .bend = from.bend,
                                                      .arc = index,
                                                      .t0 = from.t,
                                                      .t1 = to.t});
}

/* The pieces of a wall between two points of it, through the breakpoints that are not too near those. */
static onda_status add_open_wall(onda_cavities *cavities, int32_t arc, onda_breakpoint from,
                                 onda_breakpoint to)
{
    const onda_track *track = &cavities->plan->tracks[arc];
    const double start = from.t;
    for (int32_t i = 1; i + 1 < track->breakpoints.count; i++) {
        const onda_breakpoint *breakpoint = &track->breakpoints.at[i];
        const double margin =
            0.4 * lesser(breakpoint[0].t - breakpoint[-1].t, breakpoint[1].t - breakpoint[0].t);
        if (breakpoint->t < start + margin || breakpoint->t > to.t - margin) continue;
        ONDA_TRY(add_piece(cavities, arc, from, *breakpoint));
        from = *breakpoint;
    }
    return add_piece(cavities, arc, from, to);
}

/* The corner of a cell at one end of its side along a wall, as a breakpoint. */
static onda_breakpoint wall_corner(const onda_plan *plan, int32_t arc, const onda_cell *cell, int32_t end)
{
    const onda_track *track = &plan->tracks[arc];
    const onda_breakpoint *first = &track->breakpoints.at[0];
    const onda_point origin = onda_draft_point(&plan->draft, first->vertex);
    const double direction =
        coordinate(onda_arc_sample(&plan->arrangement->arcs[arc], first->t).velocity, !track->axis);
    const int32_t side = 2 * track->axis + (box_low(cell->box, track->axis) != track->line);
    const int32_t corner = onda_side_corner(side, direction > 0 ? end : 1 - end);
    return (onda_breakpoint){
        .t = first->t + coordinate(minus(box_corner(cell->box, corner), origin), !track->axis) / direction,
        .vertex = cell->vertex[corner]};
}

/* A wall needs pieces only where the cells on both its sides are gone. `ranks` has room for the leaves. */
static onda_status add_wall(onda_cavities *cavities, int32_t arc, const onda_indices *leaves,
                            onda_ranked *ranks)
{
    const onda_plan *plan = cavities->plan;
    const onda_track *track = &plan->tracks[arc];
    int32_t count = 0;
    for (int32_t n = 0; n < leaves->count; n++) {
        const onda_cell *cell = &plan->tree.cells.at[leaves->at[n]];
        if (cell->state != ONDA_CELL_REMOVED)
            ranks[count++] = (onda_ranked){wall_corner(plan, arc, cell, 0).t, leaves->at[n]};
    }
    qsort(ranks, (size_t)count, sizeof *ranks, onda_compare_ranked);
    onda_breakpoint reached = track->breakpoints.at[0];
    const onda_breakpoint last = track->breakpoints.at[track->breakpoints.count - 1];

    for (int32_t n = 0; n < count; n++) {
        const onda_cell *cell = &plan->tree.cells.at[ranks[n].index];
        const onda_breakpoint low = wall_corner(plan, arc, cell, 0), high = wall_corner(plan, arc, cell, 1);
        if (low.t > reached.t && low.vertex != reached.vertex && reached.vertex != last.vertex)
            ONDA_TRY(add_open_wall(cavities, arc, reached, low));
        if (high.t > reached.t) reached = high;
    }
    return reached.vertex != last.vertex && reached.t < last.t ? add_open_wall(cavities, arc, reached, last)
                                                               : ONDA_OK;
}

static onda_status add_arc(onda_cavities *cavities, int32_t arc, onda_indices *leaves)
{
    const onda_plan *plan = cavities->plan;
    const onda_track *track = &plan->tracks[arc];
    const onda_breakpoint *breakpoints = track->breakpoints.at;
    for (int32_t i = 0; track->role == ONDA_ROLE_LOOSE && i + 1 < track->breakpoints.count; i++)
        ONDA_TRY(add_piece(cavities, arc, breakpoints[i], breakpoints[i + 1]));
    if (track->role != ONDA_ROLE_WALL) return ONDA_OK;
    const onda_box span =
        box_of(onda_draft_point(&plan->draft, breakpoints[0].vertex),
               onda_draft_point(&plan->draft, breakpoints[track->breakpoints.count - 1].vertex));
    ONDA_TRY(onda_quadtree_leaves(&plan->tree, span, leaves));
    onda_ranked *ranks = ONDA_NEW(onda_ranked, leaves->count, plan->ctx);
    const onda_status status = ranks ? add_wall(cavities, arc, leaves, ranks) : ONDA_EMEMORY;
    onda_free(ranks);
    return status;
}

onda_status onda_cavities_find(onda_cavities *cavities)
{
    cavities->constraints.count = cavities->steiner_points.count = 0;
    onda_indices leaves = {0};
    onda_status status = add_cell_constraints(cavities, &leaves);
    for (int32_t a = 0; a < cavities->plan->arrangement->arc_count && status == ONDA_OK; a++)
        status = add_arc(cavities, a, &leaves);
    onda_free(leaves.at);
    ONDA_TRY(status);
    for (int32_t i = 0; i < cavities->plan->blocking.facets.count; i++) {
        const onda_facet *facet = &cavities->plan->blocking.facets.at[i];
        ONDA_TRY(add_constraint(
            cavities,
            (onda_constraint){.vertex = {facet->joint[0], facet->joint[1]},
                              .label = {ONDA_OUTSIDE, cavities->plan->blocking.blocks.at[facet->block].label},
                              .bend = facet->bend,
                              .arc = -1}));
    }
    return onda_search_build(&cavities->search, cavities->constraints.count, cavities->constraints.at,
                             sizeof(onda_constraint), cavities->plan->ctx);
}
