#include "mesher/pillow/staircase.h"

#include "mesh/plane.h"

void onda_staircase_release(onda_staircase *s)
{
    onda_free(s->lines[0].at);
    onda_free(s->lines[1].at);
    onda_free(s->stairs.at);
    onda_free(s->cells.at);
    onda_pairs_release(&s->cell_at);
}

/* Appends the cells' lines from a to b, by the quadtree's own halving, as far as they meet the window. */
static onda_status add_lines(onda_reals *lines, double a, double b, double size, const double window[2],
                             onda_context *ctx)
{
    if (b < window[0] || a > window[1]) return ONDA_OK;
    if (b - a > size) {
        ONDA_TRY(add_lines(lines, a, 0.5 * (a + b), size, window, ctx));
        return add_lines(lines, 0.5 * (a + b), b, size, window, ctx);
    }
    if (lines->count == 0) ONDA_TRY(ONDA_APPEND(*lines, a, ctx));
    return ONDA_APPEND(*lines, b, ctx);
}

/* One imaginary root lies beyond each end of the real ones. */
static onda_status lay_grid(onda_staircase *s, int32_t axis, double size)
{
    const onda_reals *roots = &s->plan->tree.lines[axis];
    const onda_box bounds = s->plan->arrangement->arcs[s->arc].bounds;
    const double window[2] = {box_low(bounds, axis) - 2 * size, box_high(bounds, axis) + 2 * size};
    s->lines[axis].count = 0;
    for (int32_t i = onda_interval_of(roots, window[0]); i <= onda_interval_of(roots, window[1]); i++) {
        const double a = i >= 0 ? roots->at[i] : roots->at[0] - 3 * size;
        const double b = i + 1 < roots->count ? roots->at[i + 1] : roots->at[i] + 3 * size;
        ONDA_TRY(add_lines(&s->lines[axis], a, b, size, window, s->plan->ctx));
    }
    return ONDA_OK;
}

static bool is_even(const onda_staircase *s)
{
    const onda_box bounds = s->plan->arrangement->arcs[s->arc].bounds;
    double narrowest = INFINITY, widest = 0;
    for (int32_t axis = 0; axis < 2; axis++)
        for (int32_t i = 0; i + 1 < s->lines[axis].count; i++) {
            const double *x = &s->lines[axis].at[i];
            if (x[1] < box_low(bounds, axis) || x[0] > box_high(bounds, axis)) continue;
            narrowest = lesser(narrowest, x[1] - x[0]);
            widest = greater(widest, x[1] - x[0]);
        }
    return widest < 2.6 * narrowest;
}

/* The side by area fraction, which comes from a first-order Heaviside function of the distance at the
 * centres of the cell's quarters. A loop smaller than four cells takes those that hold an eighth of it. */
static int32_t classify(const onda_staircase *s, onda_box box, double t)
{
    const onda_arc *arc = &s->plan->arrangement->arcs[s->arc];
    const double area = s->plan->outline.totals[s->arc].area, width = box_span(box, 0),
                 height = box_span(box, 1);
    double left = 0;
    for (int32_t k = 0; k < 4; k++) {
        const onda_point at = halfway(box_center(box), box_corner(box, k));
        const onda_arc_point foot = onda_arc_project(arc, at, t);
        const double reach =
            0.5 * (width * fabs(foot.velocity.y) + height * fabs(foot.velocity.x)) / norm(foot.velocity);
        const double depth = cross(unit(foot.velocity), minus(at, foot.at)) - s->inset;
        left += clamp(0.5 + depth / reach, 0, 1) / 4;
    }
    const bool is_inside =
        (area > 0 ? left : 1 - left) > 1e-6 + s->majority * lesser(1, fabs(area) / (4 * width * height));
    return is_inside == (area > 0) ? ONDA_LEFT : ONDA_RIGHT;
}

static bool is_within_grid(const onda_staircase *s, int32_t i, int32_t j)
{
    return i > 0 && j > 0 && i + 1 < s->lines[0].count && j + 1 < s->lines[1].count;
}

/* Projects a grid vertex, from t, and classifies the cells around it. */
static onda_status visit(onda_staircase *s, int32_t i, int32_t j, double t, onda_stair *stair)
{
    *stair = (onda_stair){.i = i, .j = j};
    stair->foot = onda_arc_project(&s->plan->arrangement->arcs[s->arc], onda_staircase_point(s, i, j), t);
    for (int32_t k = 0; k < 4; k++) {
        onda_stair_cell cell = {i - 1 + k % 2, j - 1 + k / 2, 0};
        stair->cell[k] = onda_pairs_get(&s->cell_at, cell.i, cell.j);
        if (stair->cell[k] >= 0) continue;
        cell.side = classify(s, onda_staircase_box(s, cell.i, cell.j), stair->foot.t);
        stair->cell[k] = s->cells.count;
        ONDA_TRY(ONDA_APPEND(s->cells, cell, s->plan->ctx));
        ONDA_TRY(onda_pairs_set(&s->cell_at, cell.i, cell.j, stair->cell[k], s->plan->ctx));
    }
    return ONDA_OK;
}

/* The one direction (east, north, west, south) with a left cell on its left and a right one on its right;
 * -1 if there is none, or if two sides meet like the squares of a chessboard. */
static int32_t way_on(const onda_staircase *s, const onda_stair *stair)
{
    static const int32_t around[5] = {1, 3, 2, 0, 1}; /* from the cell on the right of east */
    int32_t way = -1, count = 0;
    for (int32_t d = 0; d < 4; d++) {
        if (s->cells.at[stair->cell[around[d]]].side != ONDA_RIGHT) continue;
        if (s->cells.at[stair->cell[around[d + 1]]].side != ONDA_LEFT) continue;
        way = d;
        count++;
    }
    return count == 1 ? way : -1;
}

static onda_status follow(onda_staircase *s, onda_stair stair, int32_t most_stairs)
{
    static const int32_t east[4] = {1, 0, -1, 0}, north[4] = {0, 1, 0, -1};
    const onda_arc *arc = &s->plan->arrangement->arcs[s->arc];
    const onda_stair first = stair;
    for (int32_t way = way_on(s, &stair); way >= 0 && s->stairs.count < most_stairs;
         way = way_on(s, &stair)) {
        ONDA_TRY(ONDA_APPEND(s->stairs, stair, s->plan->ctx));
        const int32_t i = stair.i + east[way], j = stair.j + north[way];
        if (!is_within_grid(s, i, j)) break;
        ONDA_TRY(visit(s, i, j, stair.foot.t, &stair));
        if (i != first.i || j != first.j) continue;
        if (fabs((stair.foot.t - first.foot.t) / (arc->t1 - arc->t0) - 1) < 1e-6) return ONDA_OK;
        break;
    }
    s->stairs.count = 0;
    return ONDA_OK;
}

onda_status onda_staircase_trace(onda_staircase *s, double size, double majority, int32_t most_stairs)
{
    s->stairs.count = s->cells.count = 0;
    s->majority = majority;
    onda_pairs_release(&s->cell_at);
    ONDA_TRY(lay_grid(s, 0, size));
    ONDA_TRY(lay_grid(s, 1, size));
    if (!is_even(s)) return ONDA_OK;
    const onda_arc *arc = &s->plan->arrangement->arcs[s->arc];
    const onda_point start = onda_arc_at(arc, arc->t0, NULL, NULL);
    const int32_t i0 = onda_interval_of(&s->lines[0], start.x), j0 = onda_interval_of(&s->lines[1], start.y);
    for (int32_t k = 0; k < 4; k++) {
        if (!is_within_grid(s, i0 + k % 2, j0 + k / 2)) continue;
        onda_stair stair;
        ONDA_TRY(visit(s, i0 + k % 2, j0 + k / 2, arc->t0, &stair));
        if (way_on(s, &stair) >= 0) return follow(s, stair, most_stairs);
    }
    return ONDA_OK;
}
