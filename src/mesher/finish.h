/* finish.h: from a plan's draft to a mesh that has passed its checks. */
#ifndef ONDA_MESHER_FINISH_H
#define ONDA_MESHER_FINISH_H

#include "mesher/plan/plan.h"

/* Adds the plain cells, connects the elements, and checks the result. */
onda_status onda_plan_finish(onda_plan *plan, onda_mesh **out);

#endif
