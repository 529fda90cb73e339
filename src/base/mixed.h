/* mixed.h: a real matrix times one complex vector, which BLAS can only do by reading the matrix twice. */
#ifndef ONDA_MIXED_H
#define ONDA_MIXED_H

#include "base/product.h"

/* y += A x, or A^T x, with A column-major. */
void onda_mixed_apply(int32_t rows, int32_t columns, const double *a, int32_t stride, bool transposed,
                      const onda_complex *x, onda_complex *y);

#endif
