/* legendre.h: Legendre polynomials P_k (with P_k(1) = 1), Gauss quadrature, and the element basis. */
#ifndef ONDA_LEGENDRE_H
#define ONDA_LEGENDRE_H

#include "base/numbers.h"

/* value[k] = P_k(x) and, unless it is NULL, slope[k] = P_k'(x), for k = 0..degree. */
void onda_legendre(int32_t degree, double x, double *value, double *slope);

/* The n-point Gauss rule on (-1, 1), ascending; exact to degree 2n - 1. O(n^2). */
void onda_gauss(int32_t n, double *node, double *weight);

/* The integrated Legendre basis, for degree >= 1:
 *   N_0 = (1 - x)/2,  N_1 = (1 + x)/2,  N_k = (P_k - P_{k-2}) / sqrt(4k - 2).
 * For k >= 2, N_k vanishes at both ends and the N_k' are orthonormal. slope may be NULL. */
void onda_basis(int32_t degree, double x, double *value, double *slope);

#endif
