/* chebyshev.h: from Chebyshev coefficients to Legendre coefficients. */
#ifndef ONDA_CHEBYSHEV_H
#define ONDA_CHEBYSHEV_H

#include "base/context.h"
#include "base/numbers.h"

/* Rewrites the coefficients of T_0..T_degree as those of P_0..P_degree: by quadrature when short, and in
 * O(degree log^2 degree) when long. */
onda_status onda_chebyshev_to_legendre(int32_t degree, onda_complex *coefficient, onda_context *ctx);

#endif
