/* smooth.c: the boundary is cut into chains of edges, each chain at its corners, and each stretch between
 * corners at its straight edges. What is left is fitted, and cut further wherever it cannot be. */
#include "geometry/fit/smooth.h"

#include <stdlib.h>

#include "base/list.h"
#include "geometry/arrangement/boundary.h"
#include "geometry/fit/outline.h"
#include "geometry/shape/tree.h"

/* Empirical. A vertex that turns by more radians is a corner, so a regular 16-gon is a circle. */
static const double CORNER_TURN = 0.41;

/* In tolerances: the arms over which a turn is measured, so that noise does not pass for one. */
static const double ARM = 8;

enum { LEAST_ARC_POINTS = 5, LEAST_CIRCLE_EDGES = 7, LONGEST_ARM = 256, MOST_CUTS = 12 };

typedef struct {
    double tolerance;
    onda_piece_list pieces;
    onda_context *ctx;
} smoother;

static onda_run part_of(const onda_run *run, int32_t from, int32_t to)
{
    return (onda_run){.count = to - from + 1, .points = run->points + from};
}

static onda_status add_edges(smoother *s, const onda_run *run)
{
    for (int32_t i = 1; i < run->count; i++)
        ONDA_TRY(
            onda_piece_append(&s->pieces, onda_piece_segment(run->points[i - 1], run->points[i]), s->ctx));
    return ONDA_OK;
}

/* Circles. */

/* Minimises the sum of (|p - c|^2 - r^2)^2, which is linear in c and r^2 - |c|^2. */
static onda_point loop_center(const onda_run *run)
{
    const int32_t n = run->count - 1;
    onda_point mean = {0, 0}, load = {0, 0};
    for (int32_t i = 0; i < n; i++) mean = advance(mean, 1.0 / n, minus(run->points[i], run->points[0]));
    double xx = 0, xy = 0, yy = 0;
    for (int32_t i = 0; i < n; i++) {
        const onda_point d = minus(minus(run->points[i], run->points[0]), mean);
        xx += d.x * d.x;
        xy += d.x * d.y;
        yy += d.y * d.y;
        load = advance(load, 0.5 * dot(d, d), d);
    }
    const double slope = xy / xx, y = (load.y - slope * load.x) / (yy - slope * xy);
    return plus(run->points[0], plus(mean, (onda_point){load.x / xx - slope * y, y}));
}

/* Likewise, among the circles through both ends; or the one of them that has the run's heading. */
static onda_point arc_center(const onda_run *run)
{
    const onda_point from = run->points[0], to = run->points[run->count - 1];
    const onda_point middle = halfway(from, to), normal = left_of(unit(minus(to, from)));
    for (int32_t k = 0; k < 2; k++)
        if (norm(run->heading[k]) > 0)
            return advance(middle,
                           dot(minus(k ? to : from, middle), run->heading[k]) / dot(normal, run->heading[k]),
                           normal);
    double load = 0, weight = 0;
    for (int32_t i = 1; i < run->count - 1; i++) {
        const double height = dot(minus(run->points[i], middle), normal);
        load += height * dot(minus(run->points[i], from), minus(run->points[i], to));
        weight += 2 * height * height;
    }
    return advance(middle, load / weight, normal);
}

/* Whether a circle passes near the vertices, and near the middle of each edge that is too long or too
 * sharply turned to be its chord. *sweep is the angle that the run covers. */
static bool follows_circle(const onda_run *run, onda_point center, double radius, double tolerance,
                           double *sweep)
{
    *sweep = 0;
    for (int32_t i = 0; i < run->count - 1; i++) {
        const onda_point from = minus(run->points[i], center), to = minus(run->points[i + 1], center);
        const double angle = angle_between(from, to);
        const double bulge = fabs(angle) <= CORNER_TURN ? onda_run_bulge(run, i) : 0;
        if (!(fabs(norm(from) - radius) <= tolerance &&
              radius - norm(halfway(from, to)) <= tolerance + bulge))
            return false;
        *sweep += angle;
    }
    return true;
}

static bool find_circle(const onda_run *run, double tolerance, onda_piece *piece)
{
    const onda_point *p = run->points, last = p[run->count - 1];
    if (run->is_closed ? run->count <= LEAST_CIRCLE_EDGES
                       : run->count < LEAST_ARC_POINTS || same_point(*p, last))
        return false;
    const onda_point center = run->is_closed ? loop_center(run) : arc_center(run);
    const int32_t n = run->is_closed ? run->count - 1 : 1;
    double radius = 0, sweep;
    for (int32_t i = 0; i < n; i++) radius += distance_between(p[i], center) / n;
    if (!follows_circle(run, center, radius, tolerance, &sweep)) return false;
    const onda_curve circle = {.kind = ONDA_CURVE_CIRCLE, .origin = center, .axis = {1, 0}, .a = radius};
    const onda_point ends[2] = {sweep > 0 ? *p : last, sweep > 0 ? last : *p};
    const double start = angle_between(circle.axis, minus(ends[0], center));
    *piece = run->is_closed ? onda_piece_loop(circle)
                            : (onda_piece){circle, start, start + fabs(sweep), .end = {ends[0], ends[1]}};
    piece->is_reversed = sweep < 0;
    /* The centre of a flat arc is far away, and costs its points their digits. */
    return fabs(sweep) > (run->is_closed ? ONDA_PI : 0.1) &&
           fabs(dot(run->heading[1], minus(last, center))) <= 1e-10 * radius;
}

/* Runs. */

/* Fits one piece, or else cuts the run where it misfits. A run that is rough at this tolerance is cut in many
 * places at once, so the recursion is shallow. */
static onda_status add_run(smoother *s, const onda_run *run, int32_t cuts)
{
    const int32_t last = run->count - 1;
    if (onda_run_is_straight(run, s->tolerance))
        return onda_piece_append(&s->pieces, onda_piece_segment(run->points[0], run->points[last]), s->ctx);
    onda_piece piece;
    if (find_circle(run, s->tolerance, &piece)) return onda_piece_append(&s->pieces, piece, s->ctx);
    bool *is_misfit = ONDA_NEW(bool, run->count, s->ctx);
    if (!is_misfit) return ONDA_EMEMORY;
    onda_status status = onda_piece_near(run, s->tolerance, &piece, is_misfit, s->ctx);
    int32_t misfits = 0;
    for (int32_t i = 1; i < last; i++) misfits += is_misfit[i];
    if (status == ONDA_OK && piece.curve.spline) {
        status = onda_fitted_append(&s->pieces, piece, s->ctx);
    } else if (status == ONDA_OK && norm(run->heading[0]) + norm(run->heading[1]) > 0) {
        status = add_run(s, &(onda_run){.count = run->count, .points = run->points}, cuts);
    } else if (status == ONDA_OK && (misfits == 0 || cuts == MOST_CUTS)) {
        status = add_edges(s, run);
    } else {
        for (int32_t from = 0, to = 1; to <= last && status == ONDA_OK; to++) {
            if (to < last && !is_misfit[to]) continue;
            const onda_run part = part_of(run, from, to);
            status = add_run(s, &part, cuts + 1);
            from = to;
        }
    }
    onda_free(is_misfit);
    return status;
}

/* The vertex that is some steps on from another, or -1 beyond the end of an open run. */
static int32_t stepped(const onda_run *run, int32_t i, int32_t steps)
{
    const int32_t n = run->count - 1;
    if (run->is_closed) return ((i + steps) % n + n) % n;
    return i + steps >= 0 && i + steps <= n ? i + steps : -1;
}

/* Whether the edge after a vertex is a line of its own, not the chord of a curve: the boundary leaves that
 * line within a third of its length. An upright edge at a corner, as a guide's is, need only be the longer.
 */
static bool is_line(const onda_run *run, int32_t i, double tolerance)
{
    const onda_point *p = run->points, edge = minus(p[i + 1], p[i]);
    const bool is_guide = edge.x * edge.y == 0 && !run->is_closed && (i == 0 || i == run->count - 2);
    for (int32_t end = 0; end < 2 && norm(edge) > 3 * ARM * tolerance; end++)
        for (int32_t steps = 1, j; steps < run->count; steps++) {
            if ((j = stepped(run, i + end, end ? steps : -steps)) < 0) break;
            const onda_point away = minus(p[j], p[i + end]);
            if (norm(away) > norm(edge) / (is_guide ? 1.5 : 3)) break;
            if (is_guide || fabs(cross(unit(edge), away)) > tolerance) return true;
        }
    return false;
}

/* The same loop, starting at another vertex, in memory from the arena. */
static onda_run restarted(const onda_run *loop, int32_t start, onda_arena *arena)
{
    onda_point *points = ONDA_TAKE(arena, onda_point, loop->count);
    for (int32_t i = 0; points && i < loop->count; i++) points[i] = loop->points[stepped(loop, start, i)];
    return (onda_run){.count = points ? loop->count : 0, .points = points, .is_closed = true};
}

/* A stretch without corners. Its curves leave its lines along their tangents. A loop starts with a line. */
static onda_status add_lines_and_runs(smoother *s, const onda_run *stretch)
{
    const onda_point *p = stretch->points;
    const int32_t last = stretch->count - 1;
    for (int32_t from = 0, to = 0; to <= last; to++) {
        if (to < last && !is_line(stretch, to, s->tolerance)) continue;
        onda_run run = part_of(stretch, from, to);
        if (from > 0) run.heading[0] = unit(minus(p[from], p[from - 1]));
        if (to < last || stretch->is_closed) run.heading[1] = unit(minus(p[to < last ? to + 1 : 1], p[to]));
        if (to > from) ONDA_TRY(add_run(s, &run, 0));
        if (to < last) ONDA_TRY(onda_piece_append(&s->pieces, onda_piece_segment(p[to], p[to + 1]), s->ctx));
        from = to + 1;
    }
    return ONDA_OK;
}

static onda_status add_stretch(smoother *s, const onda_run *stretch, onda_arena *arena)
{
    int32_t line = 0;
    while (line < stretch->count - 1 && !is_line(stretch, line, s->tolerance)) line++;
    if (line == stretch->count - 1) return add_run(s, stretch, 0);
    onda_piece arc;
    if (find_circle(stretch, s->tolerance, &arc)) return onda_piece_append(&s->pieces, arc, s->ctx);
    const onda_run started = stretch->is_closed ? restarted(stretch, line, arena) : *stretch;
    return arena->failed ? ONDA_EMEMORY : add_lines_and_runs(s, &started);
}

/* Corners. */

/* How many steps, forward (1) or back (-1), reach the end of a vertex's arm. */
static int32_t arm_steps(const onda_run *run, int32_t i, int32_t sense, double tolerance)
{
    int32_t steps = 0;
    for (int32_t j; abs(steps) < onda_min(LONGEST_ARM, run->count / 3 + 1) &&
                    (j = stepped(run, i, steps + sense)) >= 0;) {
        steps += sense;
        if (distance_between(run->points[j], run->points[i]) >= ARM * tolerance) break;
    }
    return steps;
}

static void measure_turns(const onda_run *run, double tolerance, double *turn)
{
    for (int32_t i = !run->is_closed; i < run->count - 1; i++) {
        const onda_point at = run->points[i],
                         back = run->points[stepped(run, i, arm_steps(run, i, -1, tolerance))],
                         ahead = run->points[stepped(run, i, arm_steps(run, i, 1, tolerance))];
        turn[i] = fabs(angle_between(minus(at, back), minus(ahead, at)));
    }
}

/* A sharp turn is a corner if it is the sharpest within its arms, and either stands out from those at their
 * ends or could not be rounded within the tolerance. */
static bool is_corner(const onda_run *run, int32_t i, const double *turn, double tolerance)
{
    if (turn[i] <= CORNER_TURN) return false;
    double beside = 0, arm = 0;
    for (int32_t sense = -1; sense <= 1; sense += 2) {
        const int32_t steps = arm_steps(run, i, sense, tolerance), end = stepped(run, i, steps);
        for (int32_t k = sense; k != steps; k += sense) {
            const int32_t j = stepped(run, i, k);
            const bool is_step =
                distance_between(run->points[i], run->points[j]) > 2 * tolerance && turn[i] > 3 * CORNER_TURN;
            if (!is_step && (turn[j] > turn[i] || (turn[j] == turn[i] && j < i))) return false;
        }
        beside = greater(beside, turn[end]);
        arm = greater(arm, distance_between(run->points[i], run->points[end]));
    }
    return turn[i] > 2 * beside || arm * turn[i] / 8 > tolerance;
}

static double offset_from(onda_point at, onda_point from, onda_point to)
{
    return fabs(cross(unit(minus(to, from)), minus(at, from)));
}

/* Where a writer cut a polygon it left a vertex on a chord, which is not on the curve if chords are long. */
static bool is_scar(const onda_run *run, int32_t i, double tolerance)
{
    onda_point p[5];
    for (int32_t k = 0; k < 5; k++) {
        const int32_t j = stepped(run, i, k - 2);
        if (j < 0) return false;
        p[k] = run->points[j];
    }
    const double own = offset_from(p[2], p[1], p[3]);
    const double least = lesser(offset_from(p[1], p[0], p[3]), offset_from(p[3], p[1], p[4]));
    const onda_point before = minus(p[2], p[1]), after = minus(p[3], p[2]);
    const onda_point longer = norm(before) > norm(after) ? before : after;
    const onda_point chord = minus(p[3], p[1]);
    const bool is_inflection = cross(minus(p[1], p[0]), chord) * cross(chord, minus(p[4], p[3])) < 0;
    return !is_inflection && own <= tolerance / 2 && least > greater(6 * own, tolerance) &&
           dot(before, after) > 0 &&
           (longer.x * longer.y != 0 ||
            norm(longer) < 2 * lesser(distance_between(p[0], p[1]), distance_between(p[3], p[4])));
}

static onda_run without_scars(const onda_run *run, double tolerance, onda_arena *arena)
{
    onda_point *points = ONDA_TAKE(arena, onda_point, run->count);
    onda_run kept = {.points = points, .is_closed = run->is_closed};
    if (!points) return kept;
    for (int32_t i = 0; i < run->count - 1; i++)
        if (run->count <= LEAST_CIRCLE_EDGES || !is_scar(run, i, tolerance))
            points[kept.count++] = run->points[i];
    points[kept.count++] = run->is_closed ? points[0] : run->points[run->count - 1];
    return kept;
}

static onda_status add_chain(smoother *s, const onda_run *given, onda_arena *arena)
{
    const onda_run chain = without_scars(given, s->tolerance, arena);
    double *turn = ONDA_TAKE(arena, double, chain.count);
    if (arena->failed) return ONDA_EMEMORY;
    if (chain.count <= LEAST_ARC_POINTS) return add_edges(s, given);
    onda_piece circle;
    if (chain.is_closed && find_circle(&chain, s->tolerance, &circle))
        return onda_piece_append(&s->pieces, circle, s->ctx);
    measure_turns(&chain, s->tolerance, turn);
    const int32_t last = chain.count - 1;
    int32_t start = 0;
    while (chain.is_closed && start < last && !is_corner(&chain, start, turn, s->tolerance)) start++;
    if (start == last) return add_stretch(s, &chain, arena);
    const onda_run started = chain.is_closed ? restarted(&chain, start, arena) : chain;
    if (arena->failed) return ONDA_EMEMORY;
    for (int32_t from = 0, to = 1; to <= last; to++) {
        if (to < last && !is_corner(&chain, stepped(&chain, start, to), turn, s->tolerance)) continue;
        const onda_run stretch = part_of(&started, from, to);
        ONDA_TRY(add_stretch(s, &stretch, arena));
        from = to;
    }
    return ONDA_OK;
}

/* Chains. */

/* A piece, with the inside on its left. */
typedef struct {
    onda_point from, to;
    const onda_piece *piece;
    int32_t next; /* the only edge that goes on from it, or -1 */
    bool has_previous, is_taken;
} link;

static int by_start(const void *first, const void *second)
{
    const link *a = first, *b = second;
    return a->from.x != b->from.x ? compare(a->from.x, b->from.x) : compare(a->from.y, b->from.y);
}

static void link_edges(const onda_rim *rim, link *links)
{
    const int32_t n = rim->piece_count;
    for (int32_t i = 0; i < n; i++) {
        const onda_piece *piece = &rim->pieces[i];
        links[i] = (link){piece->end[piece->is_reversed], piece->end[!piece->is_reversed], piece, .next = -1};
    }
    qsort(links, (size_t)n, sizeof *links, by_start);
    for (int32_t i = 0; i < n; i++) {
        link *next = bsearch(&(link){.from = links[i].to}, links, (size_t)n, sizeof *links, by_start);
        if (!next || next->piece->curve.kind != ONDA_CURVE_LINE ||
            links[i].piece->curve.kind != ONDA_CURVE_LINE ||
            (next > links && by_start(next - 1, next) == 0) ||
            (next < links + n - 1 && by_start(next, next + 1) == 0))
            continue;
        links[i].next = (int32_t)(next - links);
        next->has_previous = true;
    }
}

static onda_status add_chain_from(smoother *s, link *links, int32_t first, onda_point *points)
{
    if (links[first].piece->curve.kind != ONDA_CURVE_LINE) {
        links[first].is_taken = true;
        onda_spline_retain(links[first].piece->curve.spline);
        return onda_fitted_append(&s->pieces, *links[first].piece, s->ctx);
    }
    onda_run chain = {.count = 1, .points = points, .is_closed = links[first].has_previous};
    points[0] = links[first].from;
    for (int32_t i = first; i >= 0 && !links[i].is_taken; i = links[i].next) {
        links[i].is_taken = true;
        points[chain.count++] = links[i].to;
    }
    onda_arena arena = {.ctx = s->ctx};
    const onda_status status = add_chain(s, &chain, &arena);
    onda_arena_release(&arena);
    return status == ONDA_OK ? onda_progress(s->ctx, "smoothing outlines", -1) : status;
}

/* The open chains come first, so that what is left are loops. */
static onda_status add_rim(smoother *s, const onda_rim *rim, onda_arena *arena)
{
    link *links = ONDA_TAKE(arena, link, rim->piece_count);
    onda_point *points = ONDA_TAKE(arena, onda_point, rim->piece_count + 1);
    if (arena->failed) return ONDA_EMEMORY;
    link_edges(rim, links);
    for (int32_t pass = 0; pass < 2; pass++)
        for (int32_t i = 0; i < rim->piece_count; i++)
            if (!links[i].is_taken && (pass || !links[i].has_previous))
                ONDA_TRY(add_chain_from(s, links, i, points));
    return ONDA_OK;
}

onda_status onda_shape_smooth(const onda_shape *shape, double tolerance, onda_shape **out, onda_context *ctx)
{
    *out = NULL;
    onda_shape *leaf = NULL;
    if (shape->kind == ONDA_SHAPE_LEAF)
        leaf = onda_shape_retain(shape);
    else
        ONDA_TRY(onda_shape_flatten(shape, &leaf, ctx));
    if (leaf->rim.piece_count == 0) return onda_shape_finish(leaf, ONDA_OK, out);
    smoother s = {.tolerance = tolerance, .ctx = ctx};
    onda_arena arena = {.ctx = ctx};
    onda_point contact = {0, 0};
    onda_status status = add_rim(&s, &leaf->rim, &arena);
    if (status == ONDA_OK) status = onda_shape_of_fitted(&s.pieces, out, &contact, ctx);
    if (status == ONDA_OK && !*out)
        status = onda_fail(ctx, ONDA_EINPUT,
                           "smoothing by %g makes boundaries meet at (%g, %g); make 'smooth' smaller",
                           tolerance, contact.x, contact.y);
    onda_arena_release(&arena);
    onda_fitted_clear(&s.pieces);
    onda_shape_release(leaf);
    return status;
}
