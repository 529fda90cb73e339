/* polynomial.h: polynomials of low degree in powers of z, and their ratios. */
#ifndef ONDA_SPECTRAL_POLYNOMIAL_H
#define ONDA_SPECTRAL_POLYNOMIAL_H

#include "base/context.h"
#include "base/numbers.h"

enum { ONDA_MAX_POWER = 48 };

/* The sum of c[i] z^i. The coefficients past the degree are zero. */
typedef struct {
    int32_t degree;
    onda_complex c[ONDA_MAX_POWER + 1];
} onda_polynomial;

typedef struct {
    onda_polynomial numerator, denominator;
} onda_fraction;

/* a + factor b, and a b, whose degree must be within the limit. */
onda_polynomial onda_polynomial_sum(const onda_polynomial *a, onda_complex factor, const onda_polynomial *b);
onda_polynomial onda_polynomial_product(const onda_polynomial *a, const onda_polynomial *b);

/* Writes its finite roots, and how many they are. */
onda_status onda_polynomial_roots(const onda_polynomial *p, onda_complex roots[ONDA_MAX_POWER],
                                  int32_t *count, onda_context *ctx);

/* Its value, and unless that is NULL its slope. */
onda_complex onda_fraction_at(const onda_fraction *f, onda_complex z, onda_complex *slope);

/* (f(z) / f(0) - 1) / z, with a denominator that is 1 at 0. */
onda_fraction onda_relative_secant(const onda_fraction *f);

#endif
