/* smooth.h: moving the vertices of a small mesh of straight-sided quadrilaterals to improve it.
 *
 * Each sweep moves every vertex from the old positions of the others, so a symmetric mesh stays symmetric. */
#ifndef ONDA_MESHER_PILLOW_SMOOTH_H
#define ONDA_MESHER_PILLOW_SMOOTH_H

#include "base/numbers.h"

typedef enum {
    ONDA_KNOT_FIXED,
    ONDA_KNOT_FREE,
    ONDA_KNOT_SLIDING /* on an interface: it is smoothed, and its owner then projects it back */
} onda_knot_kind;

typedef struct {
    onda_point at;
    onda_knot_kind kind;
    onda_point pull; /* sums over a sweep */
    double weight, xx, xy, yy;
} onda_knot;

/* A free knot must be surrounded by the quadrilaterals, whose corners run counter-clockwise. */
typedef struct {
    int32_t knot_count, quad_count;
    onda_knot *knots;
    int32_t (*quads)[4];
} onda_submesh;

/* Laplacian smoothing: each free or sliding knot moves halfway to the mean of its neighbours. */
void onda_submesh_smooth(onda_submesh *submesh);

/* Moves the free knots until the triangle at every corner has a positive area. False if that fails. */
bool onda_submesh_untangle(onda_submesh *submesh);

/* Moves the free knots of an untangled submesh to lower the corners' condition numbers. */
void onda_submesh_optimize(onda_submesh *submesh);

#endif
