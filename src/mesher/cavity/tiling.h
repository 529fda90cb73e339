/* tiling.h: the cavities as curved triangles and quadrilaterals, and their improvement.
 *
 * A tile's cost is the number of its elements, plus penalties for their shapes. If every tile has a positive
 * Jacobian, then together they cover the cavities exactly once, whatever was done to reach them. */
#ifndef ONDA_MESHER_CAVITY_TILING_H
#define ONDA_MESHER_CAVITY_TILING_H

#include "mesher/cavity/constraints.h"

/* The cost of a tile whose corners are in order but whose curved sides cross it. */
#define ONDA_TILE_INVALID 1e9

typedef struct {
    onda_face face; /* with no corners once it is replaced */
    double cost;
    bool is_settled; /* no cheaper tiling was found around it */
} onda_tile;

typedef struct {
    const onda_cavities *cavities;
    ONDA_LIST(onda_tile) tiles;
    onda_pairs tile_at;       /* by the ends of each side, in order */
    onda_pairs constraint_at; /* 2 constraint + direction, by the ends, in either order */
} onda_tiling;

/* A side of a possible tile. */
typedef struct {
    onda_course course;
    onda_point from, chord;
    onda_point leaving, arriving; /* unit tangents */
    bool is_constraint;
} onda_tile_side;

onda_tile_side onda_tile_side_between(const onda_tiling *tiling, int32_t a, int32_t b);

/* Infinite if the chords are not convex. A cost above `limit` may be underestimated, down to the limit. */
double onda_tile_cost(int32_t count, const onda_tile_side *const *sides, double limit);

/* Starts with no tiles, and with the cavities' constraints. */
onda_status onda_tiling_reset(onda_tiling *tiling);
void onda_tiling_release(onda_tiling *tiling);

double onda_tiling_cost(const onda_tiling *tiling, int32_t count, const int32_t *vertex, double limit);
onda_status onda_tiling_add(onda_tiling *tiling, int32_t count, const int32_t *vertex, int32_t region);
onda_status onda_tiling_remove(onda_tiling *tiling, int32_t tile);

/* Lowers the cost: pairs triangles, divides small groups of tiles afresh, and moves or drops Steiner points.
 */
onda_status onda_tiling_improve(onda_tiling *tiling);

#endif
