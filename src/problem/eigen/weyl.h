/* weyl.h: about how many eigenvalues a problem has, by Weyl's law: the integral of k^2 / (4 pi). */
#ifndef ONDA_PROBLEM_EIGEN_WEYL_H
#define ONDA_PROBLEM_EIGEN_WEYL_H

#include "problem/space/space.h"

/* Of -div(alpha grad u) + beta u = lambda u, below `lambda`. The space must be sampled. The PML adds
 * nothing, and nor do the labels that are marked in `is_left_out`, unless that is NULL. */
double onda_weyl_count(const onda_space *space, double lambda, const bool *is_left_out);

#endif
