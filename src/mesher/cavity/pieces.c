#include "mesher/cavity/pieces.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "mesh/plane.h"
#include "mesher/plan/demand.h"

static const double thin = 0.28;    /* a gap below this share of a piece's length needs facing vertices */
static const double growth = 2.9;   /* the largest ratio of neighbouring pieces */
static const double most_taper = 6; /* the largest ratio of a thin gap's widths along one piece */

static const onda_arc *arc_of(const onda_plan *plan, int32_t arc)
{
    return &plan->arrangement->arcs[arc];
}

static bool takes_breakpoints(const onda_plan *plan, int32_t arc)
{
    return plan->tracks[arc].role == ONDA_ROLE_LOOSE || plan->tracks[arc].role == ONDA_ROLE_WALL;
}

static onda_point breakpoint_point(const onda_plan *plan, int32_t arc, int32_t breakpoint)
{
    return onda_draft_point(&plan->draft, plan->tracks[arc].breakpoints.at[breakpoint].vertex);
}

double onda_piece_length(const onda_plan *plan, int32_t arc, int32_t breakpoint)
{
    return distance_between(breakpoint_point(plan, arc, breakpoint),
                            breakpoint_point(plan, arc, breakpoint + 1));
}

/* The piece that holds *t, which on a loop is first brought within the breakpoints' period. */
static int32_t piece_at(const onda_plan *plan, int32_t arc, double *t)
{
    const onda_breakpoint *breakpoints = plan->tracks[arc].breakpoints.at;
    const onda_arc *own = arc_of(plan, arc);
    if (onda_arc_is_loop(own))
        *t -= (own->t1 - own->t0) * floor((*t - breakpoints[0].t) / (own->t1 - own->t0));
    int32_t low = 0, high = plan->tracks[arc].breakpoints.count - 1;
    while (high - low > 1) {
        const int32_t middle = (low + high) / 2;
        if (breakpoints[middle].t <= *t)
            low = middle;
        else
            high = middle;
    }
    return low;
}

/* About the length that the piece at a point of an arc will have, at most. */
static double expected_length(const onda_plan *plan, int32_t arc, onda_arc_point on)
{
    const onda_track *track = &plan->tracks[arc];
    double length = lesser(track->size, ONDA_PIECE_TURNING * onda_arc_radius(arc_of(plan, arc), on.t));
    if (track->breakpoints.count == 0) return lesser(length, plan->outline.totals[arc].length / 4);
    const onda_breakpoint *first = &track->breakpoints.at[piece_at(plan, arc, &on.t)];
    return lesser(length, (first[1].t - first[0].t) * norm(on.velocity));
}

/* Adds a breakpoint within a piece, or the first of a loop. */
static onda_status add_breakpoint(onda_plan *plan, int32_t arc, onda_arc_point on)
{
    onda_track *track = &plan->tracks[arc];
    if (plan->draft.vertices.count > 4 * ONDA_MAX_ELEMENTS ||
        track->breakpoints.count > ONDA_MAX_ELEMENTS / 4)
        return onda_plan_fail(plan, on.at, plan->tolerance, "it needs too many elements");
    if (plan->draft.vertices.count % 256 == 0) ONDA_TRY(onda_progress(plan->ctx, "meshing", -1));
    if (track->axis >= 0) *(track->axis == 0 ? &on.at.x : &on.at.y) = track->line;
    onda_breakpoint breakpoint = {.t = on.t};
    ONDA_TRY(onda_draft_vertex(&plan->draft, on.at, &breakpoint.vertex));
    ONDA_TRY(ONDA_RESERVE(track->breakpoints.at, track->breakpoints.capacity, track->breakpoints.count + 2,
                          plan->ctx));
    onda_breakpoint *breakpoints = track->breakpoints.at;
    if (track->breakpoints.count == 0) {
        breakpoints[0] = breakpoints[1] = breakpoint;
        breakpoints[1].t += arc_of(plan, arc)->t1 - arc_of(plan, arc)->t0;
        track->breakpoints.count = 2;
        return ONDA_OK;
    }
    const int32_t piece = piece_at(plan, arc, &breakpoint.t);
    memmove(&breakpoints[piece + 2], &breakpoints[piece + 1],
            (size_t)(track->breakpoints.count++ - piece - 1) * sizeof breakpoint);
    breakpoints[piece + 1] = breakpoint;
    breakpoints[piece].is_fitted = false;
    return ONDA_OK;
}

/* Whether another arc is so close to a point of this one that rounding could swap vertices there. */
static bool is_pinched(const onda_plan *plan, int32_t arc, onda_point at)
{
    onda_feet feet = onda_outline_feet(&plan->outline, at, plan->snap / 2);
    for (onda_arc_foot foot; onda_next_foot(&feet, &foot);)
        if (foot.arc != arc) return true;
    return false;
}

/* Whether a foot lies across a thin gap, farther from any breakpoint than the gap is wide. */
static bool wants_breakpoint(const onda_plan *plan, onda_arc_foot foot)
{
    if (!takes_breakpoints(plan, foot.arc)) return false;
    if (plan->tracks[foot.arc].breakpoints.count > 0) {
        const int32_t piece = piece_at(plan, foot.arc, &foot.on.t);
        const double nearest =
            lesser(distance_between(foot.on.at, breakpoint_point(plan, foot.arc, piece)),
                   distance_between(foot.on.at, breakpoint_point(plan, foot.arc, piece + 1)));
        if (nearest <= 0.9 * foot.distance + 4 * plan->tolerance) return false;
    }
    return foot.distance < thin * expected_length(plan, foot.arc, foot.on) &&
           (foot.distance <= 2 * plan->snap || !is_pinched(plan, foot.arc, foot.on.at));
}

/* Gives a vertex its counterparts across thin gaps, nearest first, and so on through any stack of layers.
 * `length` is that of the pieces at the vertex. */
static onda_status face_vertex(onda_plan *plan, onda_point at, double length, int32_t depth)
{
    for (;;) {
        onda_arc_foot nearest = {.distance = INFINITY};
        onda_feet feet = onda_outline_feet(&plan->outline, at, 1.5 * thin * length);
        for (onda_arc_foot foot; onda_next_foot(&feet, &foot);)
            if (foot.distance < nearest.distance && wants_breakpoint(plan, foot)) nearest = foot;
        if (isinf(nearest.distance) || depth > 1000) return ONDA_OK;
        const double next_length = expected_length(plan, nearest.arc, nearest.on);
        ONDA_TRY(add_breakpoint(plan, nearest.arc, nearest.on));
        ONDA_TRY(face_vertex(plan, nearest.on.at, next_length, depth + 1));
    }
}

static onda_status split_at(onda_plan *plan, int32_t arc, double t)
{
    const onda_arc_point on = onda_arc_sample(arc_of(plan, arc), t);
    const double length = expected_length(plan, arc, on);
    ONDA_TRY(add_breakpoint(plan, arc, on));
    return face_vertex(plan, on.at, length, 0);
}

static bool can_split(const onda_plan *plan, int32_t arc, int32_t piece)
{
    const onda_breakpoint *first = &plan->tracks[arc].breakpoints.at[piece];
    const double speed = norm(onda_arc_sample(arc_of(plan, arc), 0.5 * (first[0].t + first[1].t)).velocity);
    return (first[1].t - first[0].t) * speed > 4 * plan->tolerance;
}

/* Splits pieces until each is short and smooth enough in itself, and fits their bends. */
static onda_status fit_arc(onda_plan *plan, int32_t arc)
{
    onda_track *track = &plan->tracks[arc];
    if (track->breakpoints.count == 0) ONDA_TRY(split_at(plan, arc, arc_of(plan, arc)->t0));
    for (int32_t i = 0; i + 1 < track->breakpoints.count;) {
        onda_breakpoint *first = &track->breakpoints.at[i];
        if (first->is_fitted) {
            i++;
            continue;
        }
        const onda_demand demand = onda_piece_demand(plan, arc, first[0].t, first[1].t);
        const double most_load = arc_of(plan, arc)->kind == ONDA_ARC_GENERAL ? 1.1 : 1 + 1e-6;
        const bool is_last_resort = !can_split(plan, arc, i);
        onda_bend bend;
        if ((is_last_resort || (demand.load <= most_load && !demand.is_uneven)) &&
            (onda_bend_fit(&plan->rule, arc_of(plan, arc), first[0].t, first[1].t, &bend) ||
             is_last_resort)) {
            first->is_fitted = true;
            ONDA_TRY(onda_plan_keep_bend(plan, &bend, &first->bend));
            continue;
        }
        ONDA_TRY(split_at(plan, arc, demand.split));
    }
    return ONDA_OK;
}

/* A piece as two chords. */
typedef struct {
    int32_t arc;
    onda_point a, b;
    onda_arc_point middle;
    double length;
} piece;

static bool dwarfs(const piece *p, onda_point at, double size)
{
    if (p->length <= growth * size) return false;
    return p->length > growth * size + lesser(segment_distance(at, p->a, p->middle.at),
                                              segment_distance(at, p->middle.at, p->b));
}

/* Whether the piece is too long for the breakpoints and nodes of a segment. */
static bool dwarfs_segment(const onda_plan *plan, const piece *p, const onda_segment *segment)
{
    const onda_track *track = &plan->tracks[segment->arc];
    const onda_arc *arc = arc_of(plan, segment->arc);
    if (track->breakpoints.count == 0) return false;
    for (int32_t k = 0; k < 2 && !onda_arc_is_loop(arc); k++) {
        const onda_anchor *anchor = &plan->anchors.at[arc->node[k]];
        if (dwarfs(p, anchor->at, anchor->size)) return true;
    }
    double t = segment->end[0].t;
    const int32_t first = piece_at(plan, segment->arc, &t);
    const double last = t + (segment->end[1].t - segment->end[0].t);
    for (int32_t i = first; i + 1 < track->breakpoints.count && track->breakpoints.at[i].t <= last; i++) {
        const double size = onda_piece_length(plan, segment->arc, i);
        for (int32_t k = 0; k < 2; k++)
            if (dwarfs(p, breakpoint_point(plan, segment->arc, i + k), size)) return true;
    }
    return false;
}

static bool dwarfs_a_neighbour(const onda_plan *plan, const piece *p)
{
    onda_hits hits = onda_search_window(&plan->outline.search, box_grown(box_of(p->a, p->b), p->length));
    for (int32_t i; onda_next_hit(&hits, &i);)
        if (dwarfs_segment(plan, p, &plan->outline.segments.at[i])) return true;
    hits = onda_search_window(&plan->blocking.facet_search, hits.window);
    for (int32_t i; onda_next_hit(&hits, &i);) {
        const int32_t *joint = plan->blocking.facets.at[i].joint;
        const onda_point a = onda_draft_point(&plan->draft, joint[0]),
                         b = onda_draft_point(&plan->draft, joint[1]);
        if (dwarfs(p, halfway(a, b), 0.6 * distance_between(a, b))) return true;
    }
    for (int32_t i = 0; i < plan->isolated.count; i++) {
        const onda_anchor *anchor = &plan->anchors.at[plan->isolated.at[i]];
        if (dwarfs(p, anchor->at, anchor->size)) return true;
    }
    return false;
}

/* Whether a thin gap beside the piece narrows too much along it, without closing at one of its ends. */
static bool tapers(const onda_plan *plan, const piece *p)
{
    onda_feet feet = onda_outline_feet(&plan->outline, p->middle.at, thin * p->length);
    for (onda_arc_foot foot; onda_next_foot(&feet, &foot);) {
        if (!takes_breakpoints(plan, foot.arc) || foot.distance <= 2 * plan->tolerance) continue;
        const onda_arc *other = arc_of(plan, foot.arc);
        const double first = distance_between(p->a, onda_arc_project(other, p->a, foot.on.t).at);
        const double last = distance_between(p->b, onda_arc_project(other, p->b, foot.on.t).at);
        const double narrowest = lesser(foot.distance, lesser(first, last));
        if (narrowest > 2 * plan->tolerance &&
            greater(foot.distance, greater(first, last)) > most_taper * narrowest)
            return true;
    }
    return false;
}

/* Whether the piece spans so many roots that their edges would meet it in a fan. */
static bool spans_many_roots(const onda_plan *plan, const piece *p)
{
    for (int32_t axis = 0; axis < 2 && plan->tracks[p->arc].role == ONDA_ROLE_LOOSE; axis++) {
        const onda_reals *lines = &plan->tree.lines[axis];
        const int32_t first = onda_interval_of(lines, coordinate(p->a, axis));
        const int32_t last = onda_interval_of(lines, coordinate(p->b, axis));
        if (abs(last - first) > 3) return true;
    }
    return false;
}

/* From a point in the core to its sides. Infinite without a core. */
static double core_gap(const onda_plan *plan, onda_point at)
{
    const onda_box core = plan->options->core;
    return plan->has_core
               ? lesser(lesser(at.x - core.x0, core.x1 - at.x), lesser(at.y - core.y0, core.y1 - at.y))
               : INFINITY;
}

/* The core's sides take vertices only from the cells, so a curved piece near one must be nearly flat. */
static bool crowds_the_core(const onda_plan *plan, const piece *p)
{
    const double gap =
        lesser(core_gap(plan, p->middle.at), lesser(core_gap(plan, p->a), core_gap(plan, p->b)));
    return gap > plan->tolerance && p->length > 4 * gap &&
           segment_distance(p->middle.at, p->a, p->b) > 0.03 * gap;
}

static onda_status grade_arc(onda_plan *plan, int32_t arc)
{
    const onda_track *track = &plan->tracks[arc];
    for (int32_t i = 0; i + 1 < track->breakpoints.count;) {
        const double t = 0.5 * (track->breakpoints.at[i].t + track->breakpoints.at[i + 1].t);
        const piece p = {arc, breakpoint_point(plan, arc, i), breakpoint_point(plan, arc, i + 1),
                         onda_arc_sample(arc_of(plan, arc), t), onda_piece_length(plan, arc, i)};
        if (p.length > 8 * plan->tolerance &&
            (spans_many_roots(plan, &p) || crowds_the_core(plan, &p) || dwarfs_a_neighbour(plan, &p) ||
             tapers(plan, &p)) &&
            !is_pinched(plan, arc, p.middle.at))
            ONDA_TRY(split_at(plan, arc, t));
        else
            i++;
    }
    return onda_progress(plan->ctx, "meshing", -1);
}

onda_status onda_pieces_grade(onda_plan *plan)
{
    for (int32_t before = -1; before != plan->draft.vertices.count;) {
        before = plan->draft.vertices.count;
        for (int32_t a = 0; a < plan->arrangement->arc_count; a++)
            if (takes_breakpoints(plan, a)) ONDA_TRY(grade_arc(plan, a));
        for (int32_t a = 0; a < plan->arrangement->arc_count; a++)
            if (takes_breakpoints(plan, a)) ONDA_TRY(fit_arc(plan, a));
    }
    return ONDA_OK;
}

onda_status onda_pieces_halve(onda_plan *plan, int32_t arc, double t0, double t1, bool *is_halved)
{
    double t = 0.5 * (t0 + t1);
    const int32_t i = piece_at(plan, arc, &t);
    const onda_breakpoint *first = &plan->tracks[arc].breakpoints.at[i];
    if (first[1].t - first[0].t < 0.99 * (t1 - t0) || !can_split(plan, arc, i)) return ONDA_OK;
    *is_halved = true;
    return split_at(plan, arc, 0.5 * (first[0].t + first[1].t));
}

/* The distance from a point to the nearest arc or anchor that it is not on, up to a limit. */
static double clearance_at(const onda_plan *plan, onda_point at, double limit)
{
    const double self = 2 * plan->tolerance;
    if (core_gap(plan, at) > self) limit = lesser(limit, 2 * core_gap(plan, at));
    onda_feet feet = onda_outline_feet(&plan->outline, at, limit);
    onda_hits hits = feet.hits;
    for (onda_arc_foot foot; onda_next_foot(&feet, &foot);)
        if (foot.distance > self && plan->tracks[foot.arc].role != ONDA_ROLE_BURIED)
            limit = lesser(limit, foot.distance);
    for (int32_t i; onda_next_hit(&hits, &i);) {
        const int32_t arc = plan->outline.segments.at[i].arc;
        for (int32_t k = 0; k < 2 && takes_breakpoints(plan, arc) && !onda_arc_is_loop(arc_of(plan, arc));
             k++) {
            const double gap = distance_between(at, plan->anchors.at[arc_of(plan, arc)->node[k]].at);
            if (gap > self) limit = lesser(limit, gap);
        }
    }
    for (int32_t i = 0; i < plan->isolated.count; i++) {
        const double gap = distance_between(at, plan->anchors.at[plan->isolated.at[i]].at);
        if (gap > self) limit = lesser(limit, gap);
    }
    return limit;
}

/* Makes breakpoints of the nodes, and sets each anchor's size to the longest piece that may end there. */
static onda_status start_tracks(onda_plan *plan)
{
    for (int32_t n = 0; n < plan->anchors.count; n++) {
        onda_anchor *anchor = &plan->anchors.at[n];
        const bool is_pin = n >= plan->arrangement->node_count;
        anchor->size =
            is_pin ? 0.5 * plan->curved_size[onda_arrangement_label(plan->arrangement, anchor->at)] : 0;
    }
    for (int32_t a = 0; a < plan->arrangement->arc_count; a++) {
        const onda_arc *arc = arc_of(plan, a);
        for (int32_t k = 0; k < 2 && takes_breakpoints(plan, a) && !onda_arc_is_loop(arc); k++) {
            onda_anchor *anchor = &plan->anchors.at[arc->node[k]];
            const onda_breakpoint breakpoint = {.t = k == 0 ? arc->t0 : arc->t1, .vertex = anchor->vertex};
            ONDA_TRY(ONDA_APPEND(plan->tracks[a].breakpoints, breakpoint, plan->ctx));
            const double longest =
                lesser(plan->tracks[a].size, ONDA_PIECE_TURNING * onda_arc_radius(arc, breakpoint.t));
            anchor->size = greater(anchor->size, lesser(longest, plan->outline.totals[a].length));
        }
    }
    return ONDA_OK;
}

/* The field may be singular at a corner, so the elements there are no larger than its surroundings. */
static onda_status face_anchors(onda_plan *plan)
{
    for (int32_t n = 0; n < plan->anchors.count; n++) {
        onda_anchor *anchor = &plan->anchors.at[n];
        if (n % 1024 == 0) ONDA_TRY(onda_progress(plan->ctx, "meshing", -1));
        const double length = anchor->size;
        const bool is_corner = n >= plan->arrangement->node_count || plan->arrangement->nodes[n].is_corner;
        anchor->size = is_corner ? clearance_at(plan, anchor->at, length) : length;
        if (length > 0) ONDA_TRY(face_vertex(plan, anchor->at, length, 0));
    }
    return ONDA_OK;
}

onda_status onda_pieces_place(onda_plan *plan)
{
    ONDA_TRY(start_tracks(plan));
    ONDA_TRY(face_anchors(plan));
    /* Arcs with short pieces go first, and their neighbours take their breakpoints from them. */
    const int32_t count = plan->arrangement->arc_count;
    onda_ranked *ranks = ONDA_NEW(onda_ranked, count, plan->ctx);
    if (!ranks) return ONDA_EMEMORY;
    for (int32_t a = 0; a < count; a++)
        ranks[a] = (onda_ranked){(float)(plan->outline.totals[a].length / onda_plan_piece_count(plan, a)), a};
    qsort(ranks, (size_t)count, sizeof *ranks, onda_compare_ranked);
    onda_status status = ONDA_OK;
    for (int32_t i = 0; i < count && status == ONDA_OK; i++)
        if (takes_breakpoints(plan, ranks[i].index)) status = fit_arc(plan, ranks[i].index);
    onda_free(ranks);
    ONDA_TRY(status);
    return onda_pieces_grade(plan);
}
