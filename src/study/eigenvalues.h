/* eigenvalues.h: -div(alpha grad u) + beta u = lambda u, with a problem's conditions and zero data. */
#ifndef ONDA_STUDY_EIGENVALUES_H
#define ONDA_STUDY_EIGENVALUES_H

#include "problem/eigen/eigensolver.h"

/* The `count` nearest to `near`, with lambda in the place of z. An error is relative to |lambda|, or to a
 * hundredth of their spacing if that is more. Collective. Clear *out afterwards, also on failure. */
onda_status onda_find_eigenvalues(const onda_problem *problem, onda_mesh *mesh, int32_t count,
                                  onda_complex near, double tolerance, onda_eigenmodes *out,
                                  onda_context *ctx);

#endif
