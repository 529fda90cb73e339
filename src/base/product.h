/* product.h: products of dense matrices, real or complex, that are as fast when small as when large. */
#ifndef ONDA_PRODUCT_H
#define ONDA_PRODUCT_H

#include "base/numbers.h"

/* For a static function with loops to vectorise. The loader picks the version for the processor, so the build
 * stays portable. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define ONDA_FOR_EACH_PROCESSOR __attribute__((target_clones("avx2", "default")))
#else
#define ONDA_FOR_EACH_PROCESSOR
#endif

/* A column-major matrix from one of its entries on. An entry is `parts` doubles. */
typedef struct {
    double *entry;
    int32_t stride, parts;
} onda_submatrix;

static inline onda_submatrix onda_submatrix_from(onda_submatrix a, int32_t i, int32_t j)
{
    a.entry += ((size_t)i + (size_t)a.stride * (size_t)j) * (size_t)a.parts;
    return a;
}

enum {
    ONDA_TRANSPOSED = 1, /* b^T in place of b */
    ONDA_LOWER = 2,      /* the entries above c's diagonal may get anything */
    ONDA_OVERWRITE = 4   /* c = a b */
};

/* c += a b, all of one kind, varied by the flags in `form`. c has m rows and n columns, and a has `depth`
 * columns. */
void onda_product(onda_submatrix c, onda_submatrix a, onda_submatrix b, int32_t m, int32_t n, int32_t depth,
                  int32_t form);

#endif
