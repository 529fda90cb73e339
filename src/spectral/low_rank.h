/* low_rank.h: a function of two variables as a short sum of products of Legendre series. */
#ifndef ONDA_LOW_RANK_H
#define ONDA_LOW_RANK_H

#include "spectral/series.h"

enum { ONDA_MAX_SERIES_RANK = 512 };

/* f(x, y) = sum_r across[r](x) up[r](y) */
typedef struct {
    int32_t rank;
    onda_series across[ONDA_MAX_SERIES_RANK], up[ONDA_MAX_SERIES_RANK];
    bool real;
    double scale, error; /* as of a series */
} onda_low_rank;

/* To within tolerance times the largest magnitude, or the rounding of the samples if that is more: by the SVD
 * where a small grid resolves f, and by cross approximation otherwise. Fails if f is too rough. */
onda_status onda_low_rank_new(const onda_formula *f, onda_box box, double tolerance, onda_low_rank **out,
                              onda_context *ctx);
void onda_low_rank_release(onda_low_rank *sum); /* accepts NULL */

onda_complex onda_low_rank_at(const onda_low_rank *sum, double x, double y);

#endif
