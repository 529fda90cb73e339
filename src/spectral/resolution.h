/* resolution.h: the polynomial degree that a sampled function needs, from its Legendre coefficients. */
#ifndef ONDA_RESOLUTION_H
#define ONDA_RESOLUTION_H

#include "base/context.h"
#include "base/numbers.h"

/* samples[i + n j] = f(x_i, x_j) at the nodes of onda_gauss(n), and f = sum c_kl P_k(x) P_l(y).
 * degree: the largest k and the largest l with some |c_kl| > threshold; (0, 0) for a constant.
 * *tail: the largest |c_kl|, other than c_00, with k or l in the last two degrees. While it is above the
 * threshold, n is too small to resolve f. Rounding puts about 1e-16 n^(3/2) times the variation of f in
 * every c_kl, and nothing for a constant. A sample that is not finite is an error. */
onda_status onda_resolved_degrees(int32_t n, const onda_complex *samples, double threshold, int32_t degree[2],
                                  double *tail, onda_context *ctx);

#endif
