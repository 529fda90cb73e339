/* davidson.h: takes eigenpairs that are nearly right, such as those of a coarser space, the rest of the way.
 *
 * Each step adds T(0)^-1 T(z) u for every pair to a basis, and projects onto that. It looks for no others,
 * and so takes a few solves for each pair where a search takes dozens. */
#ifndef ONDA_PROBLEM_EIGEN_DAVIDSON_H
#define ONDA_PROBLEM_EIGEN_DAVIDSON_H

#include "problem/eigen/pencil.h"

/* For a symmetric pencil with one linear term. The pairs come with room for their loads. error[j] is the
 * change of z that pair j is allowed, and gets an estimate of what is left. Collective. */
onda_status onda_pencil_improve(const onda_pencil *pencil, onda_eigenpairs *pairs, double *error,
                                onda_context *ctx);

#endif
