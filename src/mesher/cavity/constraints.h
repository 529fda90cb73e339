/* constraints.h: the edges that bound and cross the cavities, and Steiner points within them. */
#ifndef ONDA_MESHER_CAVITY_CONSTRAINTS_H
#define ONDA_MESHER_CAVITY_CONSTRAINTS_H

#include "mesher/plan/plan.h"

/* A piece of an arc, a facet, or an edge between a removed cell and one that stays. */
typedef struct {
    onda_box bounds;
    int32_t vertex[2];
    int32_t label[2]; /* to fill on its left and on its right; ONDA_OUTSIDE for nothing */
    const onda_bend *bend;
    int32_t arc; /* -1 along a cell or a block */
    double t0, t1;
} onda_constraint;

typedef struct {
    onda_plan *plan;
    ONDA_LIST(onda_constraint) constraints;
    onda_boxtree search;         /* over the constraints */
    onda_indices steiner_points; /* vertices that may be moved or left out */
} onda_cavities;

/* From the settled cells and the breakpoints. It replaces what the lists held. */
onda_status onda_cavities_find(onda_cavities *cavities);

void onda_cavities_release(onda_cavities *cavities);

#endif
