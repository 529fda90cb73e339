/* affine.h: the element basis under an affine change of variable, which ties a short edge to a long one. */
#ifndef ONDA_AFFINE_H
#define ONDA_AFFINE_H

#include <stdint.h>

/* N_i(a x + b) = sum_j matrix[i (degree + 1) + j] N_j(x), in the basis of legendre.h, for
 * 1 <= degree <= ONDA_MAX_DEGREE and |a| + |b| <= 1. Entries with j > max(i, 1) are zero, and column
 * j >= 2 keeps its accuracy relative to its own size, about |a|^j. O(degree^2). */
void onda_affine_basis(int32_t degree, double a, double b, double *matrix);

#endif
