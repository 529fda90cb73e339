/* pillow.c: Galagusz and McFee's fitting of a uniform grid to a smooth loop.
 *
 * The staircase's vertices are projected onto the loop and duplicated on each side of it. The cells keep the
 * duplicates as their corners, and a layer of pillows joins those to the loop. A duplicate that is well
 * placed where the grid had it stays there, so that its cells remain rectangles. The tree then makes only
 * the deformed cells at this size, which is the same as coarsening all the others. */
#include "mesh/pieces.h"
#include "mesh/plane.h"
#include "mesh/smooth.h"
#include "mesh/staircase.h"

/* Below this sine, a finer grid or a cavity does better. */
static const double least_quality = 0.42;

/* The settings that are tried on each grid, in turn. */
typedef struct {
    double majority;      /* the area fraction that puts a cell inside */
    double staying_depth; /* in cells: a duplicate this far from the loop stays where it is */
} attempt;

static const attempt attempts[] = {{0.5, 0.38}, {0.5, 0.7}, {0.35, 0.7}};

/* Stair n has knot 3n on the loop, and 3n + 1 + side for its duplicates. Other corners of cells follow.
 * Quadrilateral 2n + side is the pillow from stair n to the next. The deformed cells follow. */
typedef struct {
    onda_plan *plan;
    onda_staircase stairs;
    const onda_arc *arc;
    double staying_depth;
    onda_web web;
    onda_pairs stair_at;
    int32_t *cell_of;   /* by quadrilateral, for the deformed cells */
    int32_t *vertex_of; /* by knot: its vertex in the draft */
    double *t;          /* by stair, and a period past the first */
    onda_bend *bends;   /* by stair */
    onda_arena arena;
} fitting;

static bool is_twin(const onda_arc *a, const onda_arc *b)
{
    return onda_arc_is_loop(b) &&
           fabs(box_size(a->bounds) - box_size(b->bounds)) < 1e-6 * box_size(a->bounds);
}

/* Whether a cell may be deformed. Twins in a lattice may come close, since their pillows will abut. */
static bool is_free(const fitting *f, const onda_stair_cell *cell)
{
    const onda_plan *plan = f->plan;
    const onda_box box = onda_staircase_box(&f->stairs, cell->i, cell->j);
    const double size = box_size(box);
    for (int32_t axis = 0; axis < 2; axis++) {
        const int32_t root = onda_interval_of(&plan->tree.lines[axis], coordinate(box_center(box), axis));
        if (root < 0 || root == plan->tree.lines[axis].count - 1) return false;
    }
    if (plan->has_core && !box_holds(plan->options->core, box_center(box))) return false;
    onda_hits hits = onda_search_window(&plan->outline.search, box_grown(box, 0.5 * size));
    for (int32_t i; onda_next_hit(&hits, &i);) {
        const onda_segment *segment = &plan->outline.segments.at[i];
        if (segment->arc == f->stairs.arc || plan->tracks[segment->arc].role != ONDA_ROLE_LOOSE) continue;
        const double margin = is_twin(f->arc, &plan->arrangement->arcs[segment->arc]) ? 0.07 : 0.47;
        if (onda_segment_is_near(&plan->outline, segment, box, margin * size)) return false;
    }
    for (int32_t i = 0; i < plan->strays.count; i++)
        if (box_distance(box, plan->anchors.at[plan->strays.at[i]].at) < 0.47 * size) return false;
    return onda_quadtree_can_claim(&plan->tree, box);
}

/* Whether a grid vertex lies on a wall or is an anchor. */
static bool is_pinned(const fitting *f, onda_point at)
{
    const onda_plan *plan = f->plan;
    onda_hits hits = onda_search_window(&plan->outline.search, box_around(at, 2 * plan->tolerance));
    for (int32_t i; onda_next_hit(&hits, &i);)
        if (plan->tracks[plan->outline.segments.at[i].arc].role == ONDA_ROLE_WALL) return true;
    for (int32_t n = plan->arrangement->node_count; n < plan->anchors.count; n++)
        if (same_point(plan->anchors.at[n].at, at)) return true;
    return false;
}

/* Places stair n's three knots, and marks the cells that they deform. False if a duplicate can neither move
 * nor stay. */
static bool duplicate(fitting *f, int32_t n, bool *is_deformed)
{
    const onda_stair *stair = &f->stairs.stairs.at[n];
    const onda_point at = onda_staircase_point(&f->stairs, stair->i, stair->j);
    const double size = 0.5 * box_size(box_of(onda_staircase_point(&f->stairs, stair->i - 1, stair->j - 1),
                                              onda_staircase_point(&f->stairs, stair->i + 1, stair->j + 1)));
    const double room = lesser(size, onda_arc_radius(f->arc, stair->foot.t));
    onda_knot *knots = &f->web.knots[3 * (size_t)n];
    f->t[n] = stair->foot.t;
    knots[0] = (onda_knot){.at = stair->foot.at, .kind = ONDA_KNOT_SLIDING};
    for (int32_t side = 0; side < 2; side++) {
        const double sign = side == ONDA_LEFT ? 1 : -1, depth = sign * onda_signed_distance(stair->foot, at);
        bool moves = depth < f->staying_depth * room && !(depth > 0 && is_pinned(f, at));
        for (int32_t k = 0; k < 4 && moves; k++) {
            const onda_stair_cell *cell = &f->stairs.cells.at[stair->cell[k]];
            if (cell->side == side && !is_deformed[stair->cell[k]]) moves = is_free(f, cell);
        }
        if (!moves && depth <= 0.01 * room) return false;
        const onda_point moved =
            advance(stair->foot.at, sign * room * sqrt(2) / 4, left_of(unit(stair->foot.velocity)));
        knots[1 + side] =
            (onda_knot){.at = moves ? moved : at, .kind = moves ? ONDA_KNOT_FREE : ONDA_KNOT_FIXED};
        for (int32_t k = 0; k < 4 && moves; k++)
            if (f->stairs.cells.at[stair->cell[k]].side == side) is_deformed[stair->cell[k]] = true;
    }
    return true;
}

static void add_pillows(fitting *f)
{
    const int32_t count = f->stairs.stairs.count;
    for (int32_t n = 0; n < count; n++)
        for (int32_t side = 0; side < 2; side++) {
            const int32_t here = 3 * n, next = 3 * ((n + 1) % count);
            int32_t *quad = f->web.quads[f->web.quad_count++];
            quad[0] = side == ONDA_LEFT ? here : next;
            quad[1] = side == ONDA_LEFT ? next : here;
            quad[2] = quad[1] + 1 + side;
            quad[3] = quad[0] + 1 + side;
        }
}

/* Corner k of a quadrilateral, counter-clockwise, in the order of an element's vertices. */
static const int32_t ring_order[4] = {0, 1, 3, 2};

static void add_deformed_cell(fitting *f, int32_t index)
{
    const onda_stair_cell *cell = &f->stairs.cells.at[index];
    f->cell_of[f->web.quad_count] = index;
    int32_t *quad = f->web.quads[f->web.quad_count++];
    for (int32_t k = 0; k < 4; k++) {
        const int32_t i = cell->i + ring_order[k] % 2, j = cell->j + ring_order[k] / 2;
        const int32_t stair = onda_pairs_get(&f->stair_at, i, j);
        quad[k] = stair >= 0 ? 3 * stair + 1 + cell->side : f->web.knot_count;
        if (stair < 0)
            f->web.knots[f->web.knot_count++] = (onda_knot){.at = onda_staircase_point(&f->stairs, i, j)};
    }
}

/* Leaves the web empty if the loop has no room for it. */
static onda_status weave(fitting *f)
{
    const int32_t count = f->stairs.stairs.count, cells = f->stairs.cells.count;
    onda_arena_release(&f->arena);
    onda_pairs_release(&f->stair_at);
    f->web =
        (onda_web){.knot_count = 3 * count, .knots = ONDA_TAKE(&f->arena, onda_knot, 3 * count + 3 * cells)};
    f->web.quads = onda_arena_take(&f->arena, 2 * (size_t)count + (size_t)cells, sizeof *f->web.quads);
    f->cell_of = ONDA_TAKE(&f->arena, int32_t, 2 * count + cells);
    f->vertex_of = ONDA_TAKE(&f->arena, int32_t, 3 * count + 3 * cells);
    f->t = ONDA_TAKE(&f->arena, double, count + 1);
    f->bends = ONDA_TAKE(&f->arena, onda_bend, count);
    bool *is_deformed = ONDA_TAKE(&f->arena, bool, cells);
    if (f->arena.failed) return ONDA_EMEMORY;
    for (int32_t n = 0; n < count; n++) {
        if (!duplicate(f, n, is_deformed)) return ONDA_OK;
        ONDA_TRY(onda_pairs_set(&f->stair_at, f->stairs.stairs.at[n].i, f->stairs.stairs.at[n].j, n,
                                f->plan->ctx));
    }
    add_pillows(f);
    for (int32_t c = 0; c < cells; c++)
        if (is_deformed[c]) add_deformed_cell(f, c);
    return ONDA_OK;
}

static bool relax(fitting *f)
{
    const int32_t count = f->stairs.stairs.count;
    for (int32_t sweep = 0; sweep < 3; sweep++) {
        onda_web_smooth(&f->web);
        for (int32_t n = 0; n < count; n++) {
            onda_knot *knot = &f->web.knots[3 * (size_t)n];
            const onda_sample foot = onda_arc_project(f->arc, knot->at, f->t[n]);
            f->t[n] = foot.t;
            knot->at = foot.at;
        }
    }
    f->t[count] = f->t[0] + (f->arc->t1 - f->arc->t0);
    if (!onda_web_untangle(&f->web)) return false;
    onda_web_optimize(&f->web);
    return true;
}

static bool is_pillow(const fitting *f, int32_t quad)
{
    return quad < 2 * f->stairs.stairs.count;
}

static bool is_good(fitting *f)
{
    for (int32_t n = 0; n < f->stairs.stairs.count; n++) {
        if (!(f->t[n] < f->t[n + 1])) return false;
        if (onda_piece_demand(f->plan, f->stairs.arc, f->t[n], f->t[n + 1]).load > 1.35) return false;
        if (!onda_bend_fit(&f->plan->rule, f->arc, f->t[n], f->t[n + 1], &f->bends[n])) return false;
    }
    for (int32_t q = 0; q < f->web.quad_count; q++) {
        onda_patch patch = {.corner_count = 4};
        for (int32_t k = 0; k < 4; k++) patch.corner[k] = f->web.knots[f->web.quads[q][k]].at;
        if (is_pillow(f, q)) patch.side[0] = (onda_course){&f->bends[q / 2], q % 2 == ONDA_LEFT ? 1 : -1};
        const bool is_slim = is_pillow(f, q) && !onda_patch_is_stout(&patch);
        if (!(onda_patch_least_sine(&patch, is_slim ? 5 : 2) >= least_quality)) return false;
        if (is_slim && !onda_patch_is_valid(&patch)) return false;
    }
    return true;
}

/* Every knot that stayed is a corner of a deformed cell, if only of one on the other side of the loop. */
static onda_status assign_vertices(fitting *f)
{
    onda_plan *plan = f->plan;
    for (int32_t q = 2 * f->stairs.stairs.count; q < f->web.quad_count; q++) {
        const onda_stair_cell *cell = &f->stairs.cells.at[f->cell_of[q]];
        int32_t claimed;
        ONDA_TRY(
            onda_quadtree_claim(&plan->tree, onda_staircase_box(&f->stairs, cell->i, cell->j), &claimed));
        for (int32_t k = 0; k < 4; k++) {
            const int32_t knot = f->web.quads[q][k],
                          vertex = plan->tree.cells.at[claimed].vertex[ring_order[k]];
            f->vertex_of[knot] = vertex;
            if (knot < 3 * f->stairs.stairs.count) f->vertex_of[3 * (knot / 3) + 2 - cell->side] = vertex;
        }
    }
    for (int32_t i = 0; i < f->web.knot_count; i++)
        if (f->web.knots[i].kind != ONDA_KNOT_FIXED)
            ONDA_TRY(onda_draft_vertex(&plan->draft, f->web.knots[i].at, &f->vertex_of[i]));
    return ONDA_OK;
}

static onda_status commit(fitting *f)
{
    onda_plan *plan = f->plan;
    onda_track *track = &plan->tracks[f->stairs.arc];
    const int32_t count = f->stairs.stairs.count;
    track->role = ONDA_ROLE_PILLOWED;
    ONDA_TRY(assign_vertices(f));
    for (int32_t n = 0; n <= count; n++) {
        onda_station station = {f->t[n], f->vertex_of[3 * (size_t)(n % count)], true, NULL};
        const onda_point at = onda_draft_point(&plan->draft, station.vertex);
        if (n < count) ONDA_TRY(onda_plan_keep_bend(plan, &f->bends[n], &station.bend));
        if (n < count) ONDA_TRY(onda_plan_add_source(plan, at, at, onda_arc_radius(f->arc, station.t), 0));
        ONDA_TRY(ONDA_APPEND(track->stations, station, plan->ctx));
    }
    for (int32_t q = 0; q < f->web.quad_count; q++) {
        const int32_t side = is_pillow(f, q) ? q % 2 : f->stairs.cells.at[f->cell_of[q]].side;
        onda_face face = {.count = 4, .region = side == ONDA_LEFT ? f->arc->left : f->arc->right};
        for (int32_t k = 0; k < 4; k++) face.vertex[k] = f->vertex_of[f->web.quads[q][k]];
        if (is_pillow(f, q))
            face.side[0] = (onda_course){track->stations.at[q / 2].bend, side == ONDA_LEFT ? 1 : -1};
        if (onda_plan_meshes(plan, face.region)) ONDA_TRY(onda_draft_face(&plan->draft, &face));
    }
    return ONDA_OK;
}

/* Tries ever finer grids, while the staircase is not much longer than the loop's own needs make it. */
static onda_status fit_loop(fitting *f, int32_t arc)
{
    const onda_plan *plan = f->plan;
    f->stairs.arc = arc;
    f->arc = &plan->arrangement->arcs[arc];
    const double most_stairs = 2.2 * onda_plan_piece_count(plan, arc);
    const double finest = 0.9 * plan->outline.totals[arc].length / most_stairs;
    const double width = lesser(box_span(f->arc->bounds, 0), box_span(f->arc->bounds, 1));
    const double coarsest = (1 + 1e-9) * lesser(plan->tracks[arc].size, 1.3 * width);
    for (int32_t level = 0; ldexp(coarsest, -level) > finest; level++) {
        for (size_t k = 0; k < sizeof attempts / sizeof *attempts; k++) {
            if (k == 0 || attempts[k].majority != attempts[k - 1].majority)
                ONDA_TRY(onda_staircase_trace(&f->stairs, ldexp(coarsest, -level), attempts[k].majority,
                                              (int32_t)most_stairs));
            if (f->stairs.stairs.count == 0) continue;
            f->staying_depth = attempts[k].staying_depth;
            ONDA_TRY(weave(f));
            if (f->web.quad_count > 0 && relax(f) && is_good(f)) return commit(f);
        }
    }
    return ONDA_OK;
}

onda_status onda_plan_pillows(onda_plan *plan)
{
    fitting f = {.plan = plan, .stairs = {.plan = plan}, .arena = {.ctx = plan->ctx}};
    onda_status status = ONDA_OK;
    for (int32_t a = 0; a < plan->arrangement->arc_count && status == ONDA_OK; a++) {
        if (plan->tracks[a].role != ONDA_ROLE_LOOSE || !onda_arc_is_loop(&plan->arrangement->arcs[a]))
            continue;
        status = onda_progress(plan->ctx, "meshing", -1);
        if (status == ONDA_OK) status = fit_loop(&f, a);
    }
    onda_staircase_release(&f.stairs);
    onda_pairs_release(&f.stair_at);
    onda_arena_release(&f.arena);
    return status;
}
