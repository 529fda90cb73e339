/* triple.h: integrals of three Legendre polynomials, which turn a coefficient's series into a banded matrix.
 */
#ifndef ONDA_TRIPLE_H
#define ONDA_TRIPLE_H

#include "spectral/series.h"

/* band[i (K + 1) + d] = the integral over (-1, 1) of c P_i P_{i+d}, for i = 0..degree and d = 0..K, where
 * c = sum_{k <= K} c_k P_k is the series. The integral vanishes for d > K. O(degree K^2). */
onda_status onda_triple_band(const onda_series *c, int32_t degree, onda_complex *band, onda_context *ctx);

#endif
