/* refinement.h: refines a space where the estimate asks: in p where the solution is smooth, and in h where
 * not. */
#ifndef ONDA_PROBLEM_ADAPTIVE_REFINEMENT_H
#define ONDA_PROBLEM_ADAPTIVE_REFINEMENT_H

#include "problem/adaptive/estimate.h"

/* *changed is false if no refinement would help. */
onda_status onda_adapt(onda_space *space, const onda_estimate *estimate, double tolerance, bool *changed,
                       onda_context *ctx);

#endif
