#include "mesher/cavity/delaunay.h"

#include <stdlib.h>

#include "mesh/search.h"

static int32_t previous_half(int32_t h)
{
    return h % 3 == 0 ? h + 2 : h - 1;
}

/* Positive if a, b, c turn left. The differences are exact, and Kahan's determinant has the exact sign. */
static double orientation(const onda_delaunay *d, int32_t a, int32_t b, int32_t c)
{
    const onda_point u = minus(d->points[b], d->points[a]), v = minus(d->points[c], d->points[a]);
    const double first = u.x * v.y, second = u.y * v.x;
    if (fabs(first - second) > 1e-15 * fabs(second)) return first - second;
    return fma(u.x, v.y, -second) - fma(u.y, v.x, -second);
}

/* A slightly skewed square of the length. It settles the ties of cocircular points, the same way in every
 * translated copy of a figure. */
static double lift(onda_point p)
{
    return p.x * (1.00003 * p.x + 0.00007 * p.y) + p.y * p.y;
}

/* Whether p lies inside the circle through a, b, c, beyond rounding. */
static bool is_in_circle(const onda_delaunay *d, const int32_t triangle[3], int32_t p)
{
    double sum = 0, size = 0;
    for (int32_t k = 0; k < 3; k++) {
        const onda_point u = minus(d->points[triangle[(k + 1) % 3]], d->points[p]);
        const onda_point v = minus(d->points[triangle[(k + 2) % 3]], d->points[p]);
        const double height = lift(minus(d->points[triangle[k]], d->points[p]));
        sum += height * cross(u, v);
        size += height * (fabs(u.x * v.y) + fabs(u.y * v.x));
    }
    return sum > 1e-14 * size;
}

static void join(onda_delaunay *d, int32_t h, int32_t origin, int32_t twin, int32_t tag)
{
    d->origin[h] = origin;
    d->leaving[origin] = h;
    d->tag[h] = tag;
    d->twin[h] = twin;
    if (twin >= 0) d->twin[twin] = h;
}

/* The vertex of h's triangle that is not on h. */
static int32_t apex(const onda_delaunay *d, int32_t h)
{
    return d->origin[previous_half(h)];
}

static bool can_flip(const onda_delaunay *d, int32_t h)
{
    if (d->twin[h] < 0 || d->tag[h] >= 0) return false;
    const int32_t near = apex(d, h), far = apex(d, d->twin[h]);
    return orientation(d, d->origin[h], far, near) > 0 &&
           orientation(d, d->origin[d->twin[h]], near, far) > 0;
}

/* Afterward h runs from the far apex to the near one. */
static void flip(onda_delaunay *d, int32_t h)
{
    const int32_t g = d->twin[h], near = apex(d, h), far = apex(d, g);
    const int32_t ring[4] = {onda_next_half(h), previous_half(h), onda_next_half(g), previous_half(g)};
    int32_t origin[4], twin[4], tag[4];
    for (int32_t k = 0; k < 4; k++) {
        origin[k] = d->origin[ring[k]];
        twin[k] = d->twin[ring[k]];
        tag[k] = d->tag[ring[k]];
    }
    for (int32_t k = 0; k < 4; k++) join(d, ring[(k + 3) % 4], origin[k], twin[k], tag[k]);
    join(d, h, far, g, -1);
    join(d, g, near, h, -1);
}

/* Lawson's flips, from the pending half-edges. A point that was put on an edge leaves a flat triangle. */
static onda_status flip_pending(onda_delaunay *d)
{
    while (d->pending.count > 0) {
        const int32_t h = d->pending.at[--d->pending.count], g = d->twin[h];
        if (g < 0) continue;
        const int32_t triangle[3] = {d->origin[h], d->origin[g], apex(d, h)};
        if (!is_in_circle(d, triangle, apex(d, g)) &&
            orientation(d, triangle[0], triangle[1], triangle[2]) != 0)
            continue;
        if (!can_flip(d, h)) continue;
        flip(d, h);
        const int32_t ring[4] = {onda_next_half(h), previous_half(h), onda_next_half(g), previous_half(g)};
        for (int32_t k = 0; k < 4; k++) ONDA_TRY(ONDA_APPEND(d->pending, ring[k], d->arena.ctx));
    }
    return ONDA_OK;
}

/* The first half-edge of the triangle that holds p. The walk's choices vary, so that it cannot circle. */
static int32_t walk(const onda_delaunay *d, int32_t first, int32_t p)
{
    for (uint32_t luck = 1;; luck = luck * 1664525U + 1013904223U) {
        int32_t exit = -1;
        for (uint32_t k = 0; k < 3 && exit < 0; k++) {
            const int32_t h = first + (int32_t)((k + (luck >> 16U)) % 3);
            if (orientation(d, d->origin[h], d->origin[onda_next_half(h)], p) < 0) exit = d->twin[h];
        }
        if (exit < 0) return first;
        first = exit - exit % 3;
    }
}

static onda_status insert(onda_delaunay *d, int32_t p)
{
    const int32_t old = walk(d, d->half_count - 3, p), base[3] = {old, d->half_count, d->half_count + 3};
    int32_t corner[3], twin[3];
    for (int32_t k = 0; k < 3; k++) {
        corner[k] = d->origin[old + k];
        twin[k] = d->twin[old + k];
        if (same_point(d->points[corner[k]], d->points[p])) return ONDA_OK;
    }
    d->half_count += 6;
    for (int32_t k = 0; k < 3; k++) {
        join(d, base[k], corner[k], twin[k], -1);
        join(d, base[k] + 1, corner[(k + 1) % 3], base[(k + 1) % 3] + 2, -1);
        join(d, base[k] + 2, p, base[(k + 2) % 3] + 1, -1);
        ONDA_TRY(ONDA_APPEND(d->pending, base[k], d->arena.ctx));
    }
    return flip_pending(d);
}

onda_status onda_delaunay_build(onda_delaunay *d, int32_t count, const onda_point *points, onda_context *ctx)
{
    *d = (onda_delaunay){.point_count = count, .half_count = 3, .arena = {.ctx = ctx}};
    const size_t halves = 6 * (size_t)count + 3;
    d->origin = ONDA_TAKE(&d->arena, int32_t, halves);
    d->twin = ONDA_TAKE(&d->arena, int32_t, halves);
    d->tag = ONDA_TAKE(&d->arena, int32_t, halves);
    d->leaving = ONDA_TAKE(&d->arena, int32_t, count + 3);
    d->points = ONDA_TAKE(&d->arena, onda_point, count + 3);
    onda_ranked *ranks = ONDA_TAKE(&d->arena, onda_ranked, count);
    if (d->arena.failed) return ONDA_EMEMORY;
    onda_box bounds = EMPTY_BOX;
    for (int32_t i = 0; i < count; i++) bounds = box_union(bounds, box_around(points[i], 0));
    const double scale = 0x1p50 / box_size(bounds);
    for (int32_t i = 0; i < count; i++) {
        const onda_point scaled = times(scale, minus(points[i], box_center(bounds)));
        d->points[i] = (onda_point){round(scaled.x), round(scaled.y)};
        d->leaving[i] = -1;
        /* A sparse sample goes first, which keeps the flips few; each round is along a curve, for the walks.
         */
        ranks[i] =
            (onda_ranked){onda_hilbert_key(bounds, points[i]) + 0x1p52 * ((i % 7 != 0) + (i % 49 != 0)), i};
    }
    const onda_point far[3] = {{-0x1p52, -0x1p51}, {0x1p52, -0x1p51}, {0, 0x1p52}};
    for (int32_t k = 0; k < 3; k++) {
        d->points[count + k] = far[k];
        join(d, k, count + k, -1, -1);
    }
    qsort(ranks, (size_t)count, sizeof *ranks, onda_compare_ranked);
    for (int32_t i = 0; i < count; i++) {
        if (i % 4096 == 0) ONDA_TRY(onda_progress(ctx, "meshing", -1));
        ONDA_TRY(insert(d, ranks[i].index));
    }
    return ONDA_OK;
}

void onda_delaunay_release(onda_delaunay *d)
{
    onda_free(d->pending.at);
    onda_arena_release(&d->arena);
    *d = (onda_delaunay){0};
}

int32_t onda_delaunay_find(const onda_delaunay *d, int32_t a, int32_t b)
{
    if (a >= d->point_count) { /* the far points are not surrounded */
        const int32_t back = onda_delaunay_find(d, b, a);
        return back < 0 ? -1 : d->twin[back];
    }
    for (int32_t h = d->leaving[a]; h >= 0;) {
        if (d->origin[onda_next_half(h)] == b) return h;
        h = d->twin[previous_half(h)];
        if (h == d->leaving[a]) break;
    }
    return -1;
}

/* Queues the ends of the edges that the segment from a to b crosses, unless something blocks it. */
static onda_status queue_crossings(onda_delaunay *d, int32_t a, int32_t b, int32_t tag, int32_t *blocker)
{
    int32_t h = d->leaving[a];
    *blocker = tag;
    while (orientation(d, a, b, d->origin[onda_next_half(h)]) >= 0 || orientation(d, a, b, apex(d, h)) <= 0) {
        h = d->twin[previous_half(h)];
        if (h == d->leaving[a]) return ONDA_OK;
    }
    for (h = onda_next_half(h);;) { /* h runs from the segment's right to its left */
        if (d->tag[h] >= 0) {
            *blocker = d->tag[h];
            return ONDA_OK;
        }
        const int32_t g = d->twin[h];
        ONDA_TRY(ONDA_APPEND(d->pending, d->origin[h], d->arena.ctx));
        ONDA_TRY(ONDA_APPEND(d->pending, d->origin[g], d->arena.ctx));
        if (apex(d, g) == b) break;
        const double side = orientation(d, a, b, apex(d, g));
        if (side == 0) return ONDA_OK;
        h = side > 0 ? onda_next_half(g) : previous_half(g);
    }
    *blocker = -1;
    return ONDA_OK;
}

/* Sloan's method: flips the queued edges in turn, and queues again those that cannot flip or still cross. */
static void clear_crossings(onda_delaunay *d, int32_t a, int32_t b)
{
    int32_t *ends = d->pending.at;
    for (int32_t count = d->pending.count; count > 0;) {
        int32_t kept = 0;
        for (int32_t i = 0; i < count; i += 2) {
            const int32_t h = onda_delaunay_find(d, ends[i], ends[i + 1]);
            if (can_flip(d, h)) flip(d, h);
            const int32_t from = d->origin[h], to = d->origin[d->twin[h]];
            if (orientation(d, a, b, from) * orientation(d, a, b, to) >= 0) continue;
            ends[kept++] = from;
            ends[kept++] = to;
        }
        count = kept;
    }
}

onda_status onda_delaunay_constrain(onda_delaunay *d, int32_t a, int32_t b, int32_t tag, int32_t *blocker)
{
    *blocker = tag;
    if (a == b || d->leaving[a] < 0 || d->leaving[b] < 0) return ONDA_OK;
    if (onda_delaunay_find(d, a, b) < 0) {
        ONDA_TRY(queue_crossings(d, a, b, tag, blocker));
        if (*blocker < 0) clear_crossings(d, a, b);
        d->pending.count = 0;
        if (*blocker >= 0) return ONDA_OK;
    }
    const int32_t h = onda_delaunay_find(d, a, b);
    *blocker = d->tag[h];
    if (*blocker < 0) d->tag[h] = d->tag[d->twin[h]] = tag;
    return ONDA_OK;
}

onda_status onda_delaunay_relax(onda_delaunay *d)
{
    for (int32_t h = 0; h < d->half_count; h++) {
        if (d->twin[h] < h) continue;
        ONDA_TRY(ONDA_APPEND(d->pending, h, d->arena.ctx));
        ONDA_TRY(flip_pending(d));
    }
    return ONDA_OK;
}
