/* thin.h: refuses a mesh that would lack a sliver on which the solution depends. */
#ifndef ONDA_MESHER_PLAN_THIN_H
#define ONDA_MESHER_PLAN_THIN_H

#include "mesher/plan/plan.h"

/* ONDA_EINPUT names the part that is too thin, and a thickness that works. */
onda_status onda_plan_check_slivers(const onda_plan *plan);

/* After meshing has failed: refuses an ellipse that is too thin for elements to fit at its tips, if there is
 * one, and otherwise returns the failure. */
onda_status onda_plan_blame_needle(const onda_plan *plan, onda_status failure);

#endif
