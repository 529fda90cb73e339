/* moments.h: a load that is any functional of the polynomials, gathered element by element. */
#ifndef ONDA_STUDY_DESIGN_MOMENTS_H
#define ONDA_STUDY_DESIGN_MOMENTS_H

#include "problem/operator/trace.h"

/* For a trace of one column. */
onda_status onda_moments_begin(onda_trace *trace, const onda_discrete *discrete, onda_context *ctx);

/* Adds the functional that pairs weights with the value and the gradient, in the mesh's axes, on a tensor
 * grid of an element. Another rank's element is passed over. Threads may add to different elements. */
onda_status onda_moments_add(onda_trace *trace, const onda_discrete *discrete, int32_t element, int32_t nu,
                             const double *u, int32_t nv, const double *v, const onda_jet *weights,
                             onda_context *ctx);

/* Makes them the trace's moments, and adds them to its load. */
onda_status onda_moments_end(onda_trace *trace, const onda_discrete *discrete, onda_arena *scratch);

/* load += the condensed moments of the chosen elements, or of all if is_chosen is NULL. */
onda_status onda_moments_condense(const onda_trace *trace, const onda_discrete *discrete,
                                  const bool *is_chosen, double *load, onda_arena *scratch);

#endif
