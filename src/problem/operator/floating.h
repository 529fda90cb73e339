/* floating.h: parts of a problem whose level nothing fixes, as with pure Neumann data. They have a solution
 * only if their loads sum to zero, and then the one of mean zero is returned. */
#ifndef ONDA_PROBLEM_OPERATOR_FLOATING_H
#define ONDA_PROBLEM_OPERATOR_FLOATING_H

#include "problem/operator/trace.h"

/* Of the floating part whose loads are furthest from summing to zero. */
typedef struct {
    double share; /* their sum, over the sum of their magnitudes */
    double shift; /* about what that sum does to the solution */
    onda_point place;
} onda_imbalance;

/* Takes the mean out of each floating part of the trace's field. Collective. */
onda_status onda_level_floating(const onda_discrete *discrete, const onda_trace *trace, onda_piecewise *field,
                                onda_imbalance *imbalance, onda_context *ctx);

#endif
