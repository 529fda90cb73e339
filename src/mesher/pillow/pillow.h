/* pillow.h: the mesh along smooth loops. */
#ifndef ONDA_MESHER_PILLOW_PILLOW_H
#define ONDA_MESHER_PILLOW_PILLOW_H

#include "mesher/plan/plan.h"

/* Meshes each loop that pillows suit. */
onda_status onda_plan_pillows(onda_plan *plan);

#endif
