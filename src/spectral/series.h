/* series.h: Legendre series of a function of one variable, found by sampling it at Chebyshev points. */
#ifndef ONDA_SERIES_H
#define ONDA_SERIES_H

#include "base/context.h"
#include "base/numbers.h"

enum { ONDA_MAX_SERIES_GRID = 1 << 17 };

/* A function of x, or of x and y. It is called on the calling thread only. */
typedef struct {
    /* Sets a finite value or fails. NULL for a constant. */
    onda_status (*evaluate)(void *state, double x, double y, onda_complex *value, onda_context *ctx);
    void *state;
    onda_complex constant;
} onda_formula;

onda_status onda_formula_at(const onda_formula *f, double x, double y, onda_complex *value,
                            onda_context *ctx);

/* sum coefficient[k] P_k(t), where t runs over (-1, 1) as x runs over (a, b). */
typedef struct {
    double a, b;
    int32_t degree;
    onda_complex *coefficient; /* owned; NULL if the function was not resolved */
    bool real;                 /* every sample was, and so every coefficient is */
    double scale;              /* the largest sampled magnitude */
    double error;              /* absolute, estimated; if not resolved, the least that was reached */
    double noise;              /* relative scatter of the samples, where that is what limited the error */
} onda_series;

/* The error to reach is tolerance max(scale, least_scale), or the rounding of the samples if that is more. */
typedef struct {
    double tolerance, least_scale;
    int32_t first_grid, last_grid; /* powers of two: the grid doubles from one to the other */
    int32_t max_degree;            /* besides three quarters of the grid */
} onda_series_goal;

/* Point i = 0..n of the Chebyshev grid, from b down to a. The ends are moved inside by a few ulps, so that a
 * function may jump there. */
double onda_chebyshev_point(double a, double b, int32_t n, int32_t i);

/* Point i >= 1 of a sequence that spreads evenly over (a, b) and avoids every grid; axis is 0 or 1. */
double onda_scattered_point(double a, double b, int32_t axis, int32_t i);

/* What rounding x and f(x) does to samples on that grid, `stride` apart. */
double onda_sampling_error(double a, double b, int32_t n, const onda_complex *samples, size_t stride);

/* The shortest series within `allowed` of the n + 1 samples, judged by the residual at the samples. */
onda_status onda_series_fit(double a, double b, int32_t n, const onda_complex *samples, double allowed,
                            onda_series *series, onda_context *ctx);

/* Not resolving f is no failure: see series->coefficient. */
onda_status onda_series_expand(const onda_formula *f, double a, double b, const onda_series_goal *goal,
                               onda_series *series, onda_context *ctx);

onda_complex onda_series_at(const onda_series *series, double x);
onda_complex onda_series_slope(const onda_series *series, double x);

void onda_series_clear(onda_series *series); /* frees the coefficients */

#endif
