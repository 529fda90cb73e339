/* banded.h: Gaussian elimination with row pivoting on a banded matrix. Unlike LAPACK's, it can stop part of
 * the way, and leave the Schur complement of the remaining unknowns in place. */
#ifndef ONDA_ODE_BANDED_H
#define ONDA_ODE_BANDED_H

#include "base/memory.h"
#include "base/numbers.h"

typedef struct {
    int32_t size,
        width; /* entry (i, j) starts as zero for |i - j| > width, and fills up to j = i + 2 width */
    int32_t eliminated;
    onda_complex *entries;
    int32_t *pivots;
} onda_banded;

/* A zero matrix, unless the arena has failed. */
onda_banded onda_banded_take(onda_arena *arena, int32_t size, int32_t width);

/* For -width <= j - i <= 2 width. */
static inline onda_complex *onda_banded_at(const onda_banded *band, int32_t i, int32_t j)
{
    return band->entries + (size_t)i * (3 * (size_t)band->width + 1) + (j - i + band->width);
}

/* Eliminates the first `count` unknowns. ONDA_ESINGULAR, with nothing recorded, if a column has no pivot. */
onda_status onda_banded_eliminate(onda_banded *band, int32_t count, onda_context *ctx);

/* Applies the elimination to a right-hand side. */
void onda_banded_forward(const onda_banded *band, onda_complex *x);

/* Given the remaining unknowns, in their places in x, finds the eliminated ones. */
void onda_banded_backward(const onda_banded *band, onda_complex *x);

#endif
