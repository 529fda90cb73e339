/* staircase.h: the path along a uniform grid that separates the cells inside a smooth loop from the rest. */
#ifndef ONDA_MESHER_PILLOW_STAIRCASE_H
#define ONDA_MESHER_PILLOW_STAIRCASE_H

#include "mesher/plan/plan.h"

/* Sides of a loop. */
enum { ONDA_LEFT, ONDA_RIGHT };

typedef struct {
    int32_t i, j; /* of its lower left corner */
    int32_t side; /* that holds the most of its area */
} onda_stair_cell;

typedef struct {
    int32_t i, j;
    onda_arc_point foot; /* the nearest point of the loop; t grows along the path */
    int32_t cell[4];     /* around it, in the order of an element's vertices */
} onda_stair;

typedef struct {
    const onda_plan *plan;
    int32_t arc;
    double inset;                 /* the path follows the loop this far to its left */
    double majority;              /* the area fraction that puts a cell inside */
    onda_reals lines[2];          /* of the grid around the loop, which may reach beyond the roots */
    ONDA_LIST(onda_stair) stairs; /* the path's vertices, with the loop's left on their left */
    ONDA_LIST(onda_stair_cell) cells;
    onda_pairs cell_at;
} onda_staircase;

/* Lays the grid of the quadtree's cells of at most `size`, and follows the loop. It leaves no stairs unless
 * the cells are of even size and the path is simple, with at most `most_stairs`. Its lists may be reused. */
onda_status onda_staircase_trace(onda_staircase *s, double size, double majority, int32_t most_stairs);
void onda_staircase_release(onda_staircase *s);

static inline onda_point onda_staircase_point(const onda_staircase *s, int32_t i, int32_t j)
{
    return (onda_point){s->lines[0].at[i], s->lines[1].at[j]};
}

static inline onda_box onda_staircase_box(const onda_staircase *s, int32_t i, int32_t j)
{
    return (onda_box){s->lines[0].at[i], s->lines[0].at[i + 1], s->lines[1].at[j], s->lines[1].at[j + 1]};
}

#endif
