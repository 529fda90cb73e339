/* singular.h: point sources inside a region of constant isotropic medium. Their field u_s in that medium,
 * unbounded, is known, so the region's polynomials hold the smooth rest, u - u_s. */
#ifndef ONDA_PROBLEM_OPERATOR_SINGULAR_H
#define ONDA_PROBLEM_OPERATOR_SINGULAR_H

#include "problem/operator/trace.h"

/* own[label] is u_s there, or has no `sample`. Adds the loads on those regions' boundaries to a trace of one
 * column, and gives their elements offsets. Collective. */
onda_status onda_subtract_singular(const onda_analytic *own, onda_trace *trace, const onda_discrete *discrete,
                                   onda_context *ctx);

#endif
