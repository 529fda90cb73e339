/* delaunay.h: constrained Delaunay triangulation.
 *
 * Half-edge h belongs to triangle h / 3, and runs counter-clockwise from origin[h]. */
#ifndef ONDA_MESHER_CAVITY_DELAUNAY_H
#define ONDA_MESHER_CAVITY_DELAUNAY_H

#include "base/list.h"
#include "mesh/plane.h"

typedef struct {
    int32_t point_count; /* three far points follow these, and enclose them */
    int32_t half_count;
    int32_t *origin, *twin; /* by half-edge; -1 has no twin */
    int32_t *tag;           /* by half-edge: that of the constraint along it, or -1 */
    int32_t *leaving;       /* by point: some half-edge from it, or -1 if it repeats another point */
    onda_point *points;     /* rounded to integers, so that orientations are exact */
    onda_indices pending;
    onda_arena arena;
} onda_delaunay;

static inline int32_t onda_next_half(int32_t h)
{
    return h % 3 == 2 ? h - 2 : h + 1;
}

/* Release it whether or not this succeeds. */
onda_status onda_delaunay_build(onda_delaunay *d, int32_t count, const onda_point *points, onda_context *ctx);
void onda_delaunay_release(onda_delaunay *d);

/* The half-edge from a to b, or -1. */
int32_t onda_delaunay_find(const onda_delaunay *d, int32_t a, int32_t b);

/* Makes the segment from a to b an edge, with a tag >= 0. *blocker is -1 if that is done. Otherwise it is the
 * tag of a constraint that crosses or repeats it, or its own tag if it passes through a point. */
onda_status onda_delaunay_constrain(onda_delaunay *d, int32_t a, int32_t b, int32_t tag, int32_t *blocker);

/* Restores the Delaunay property after constraints. */
onda_status onda_delaunay_relax(onda_delaunay *d);

#endif
