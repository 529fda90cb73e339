/* demand.h: how finely a stretch of an arc must be divided. */
#ifndef ONDA_MESHER_PLAN_DEMAND_H
#define ONDA_MESHER_PLAN_DEMAND_H

#include "mesher/plan/plan.h"

typedef struct {
    double load;    /* how many pieces its length and turning call for */
    double split;   /* the t that divides those pieces most evenly */
    bool is_uneven; /* its speed or its curvature varies too much for one piece */
} onda_demand;

onda_demand onda_piece_demand(const onda_plan *plan, int32_t arc, double t0, double t1);

#endif
