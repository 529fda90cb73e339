/* roots.h: the rectilinear grid that the quadtree starts from. */
#ifndef ONDA_MESHER_GRID_ROOTS_H
#define ONDA_MESHER_GRID_ROOTS_H

#include "mesher/plan/plan.h"

/* Chooses the root lines, plants the tree, and gives each anchor its vertex. */
onda_status onda_plan_roots(onda_plan *plan);

#endif
