/* quadtree.h: cells, made by halving the roots of a rectilinear grid.
 *
 * A square cell is quartered, and any other is halved across its longer side. So the cells that are just
 * within a given size form a tensor grid, whatever the shapes of the roots. */
#ifndef ONDA_MESHER_PLAN_QUADTREE_H
#define ONDA_MESHER_PLAN_QUADTREE_H

#include "mesh/draft.h"

typedef enum {
    ONDA_CELL_UNKNOWN, /* not yet labelled */
    ONDA_CELL_PLAIN,   /* has one label, and becomes a rectangle */
    ONDA_CELL_CLAIMED, /* is deformed by a pillow; its sides toward other cells stay where they are */
    ONDA_CELL_REMOVED  /* is part of a cavity */
} onda_cell_state;

typedef struct {
    onda_box box;
    int32_t vertex[4]; /* in the order of an element's */
    int32_t child;     /* the first of two, or 0 in a leaf */
    int32_t label;
    onda_cell_state state;
} onda_cell;

typedef struct {
    onda_draft *draft;
    onda_reals lines[2];        /* of the roots: the values of x, and of y, ascending */
    ONDA_LIST(onda_cell) cells; /* the roots come first */
} onda_quadtree;

/* The i with lines[i] <= x < lines[i + 1]; -1 before the first line. */
int32_t onda_interval_of(const onda_reals *lines, double x);

/* Makes the roots from the lines. The draft must have no vertices yet: (i, j) gets i + j lines[0].count. */
onda_status onda_quadtree_plant(onda_quadtree *tree);
void onda_quadtree_release(onda_quadtree *tree);

/* Splits a leaf. Its children are appended to the cells, with its state and label. */
onda_status onda_quadtree_split(onda_quadtree *tree, int32_t cell);

/* Whether a cell of the hierarchy, which need not have been made yet, overlaps no claimed one. */
bool onda_quadtree_can_claim(const onda_quadtree *tree, onda_box box);
onda_status onda_quadtree_claim(onda_quadtree *tree, onda_box box, int32_t *cell);

/* Replaces the list by the leaves that touch a box. */
onda_status onda_quadtree_leaves(const onda_quadtree *tree, onda_box box, onda_indices *leaves);

#endif
