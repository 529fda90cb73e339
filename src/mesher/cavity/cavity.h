/* cavity.h: the mesh along arcs that neither root lines nor pillows take. */
#ifndef ONDA_MESHER_CAVITY_CAVITY_H
#define ONDA_MESHER_CAVITY_CAVITY_H

#include "mesher/plan/plan.h"

/* Meshes along the loose arcs, and settles the cells. */
onda_status onda_plan_cavities(onda_plan *plan);

#endif
