#include "spectral/polynomial.h"

#include <lapacke.h>

onda_polynomial onda_polynomial_sum(const onda_polynomial *a, onda_complex factor, const onda_polynomial *b)
{
    onda_polynomial sum = {.degree = onda_max(a->degree, b->degree)};
    for (int32_t i = 0; i <= sum.degree; i++) sum.c[i] = a->c[i] + factor * b->c[i];
    return sum;
}

onda_polynomial onda_polynomial_product(const onda_polynomial *a, const onda_polynomial *b)
{
    onda_polynomial product = {.degree = a->degree + b->degree};
    for (int32_t i = 0; i <= a->degree; i++)
        for (int32_t j = 0; j <= b->degree; j++) product.c[i + j] += a->c[i] * b->c[j];
    return product;
}

/* They are the eigenvalues of the companion matrix, which LAPACK balances. */
onda_status onda_polynomial_roots(const onda_polynomial *p, onda_complex roots[ONDA_MAX_POWER],
                                  int32_t *count, onda_context *ctx)
{
    int32_t n = p->degree;
    while (n > 0 && p->c[n] == 0) n--;
    *count = n;
    if (n == 0) return ONDA_OK;
    onda_complex companion[ONDA_MAX_POWER * (ONDA_MAX_POWER + 1)] = {0}, work[4 * ONDA_MAX_POWER];
    double rwork[2 * ONDA_MAX_POWER];
    for (int32_t j = 0; j < n; j++) {
        companion[n * j] = -p->c[n - 1 - j] / p->c[n];
        if (j + 1 < n) companion[j + 1 + n * j] = 1;
    }
    if (LAPACKE_zgeev_work(LAPACK_COL_MAJOR, 'N', 'N', n, companion, n, roots, NULL, 1, NULL, 1, work,
                           4 * ONDA_MAX_POWER, rwork) != 0)
        return onda_fail(ctx, ONDA_EINTERNAL, "LAPACK found no roots of a polynomial of degree %d", n);
    return ONDA_OK;
}

static onda_complex horner(const onda_polynomial *p, onda_complex z, onda_complex *slope)
{
    onda_complex value = 0;
    *slope = 0;
    for (int32_t i = p->degree; i >= 0; i--) {
        *slope = *slope * z + value;
        value = value * z + p->c[i];
    }
    return value;
}

onda_complex onda_fraction_at(const onda_fraction *f, onda_complex z, onda_complex *slope)
{
    onda_complex above, below;
    const onda_complex denominator = horner(&f->denominator, z, &below),
                       value = horner(&f->numerator, z, &above) / denominator;
    if (slope) *slope = (above - value * below) / denominator;
    return value;
}

onda_fraction onda_relative_secant(const onda_fraction *f)
{
    const onda_polynomial *p = &f->numerator, *q = &f->denominator;
    onda_fraction secant = {{.degree = onda_max(onda_max(p->degree, q->degree) - 1, 0)},
                            {.degree = q->degree}};
    for (int32_t i = 0; i <= q->degree; i++) secant.denominator.c[i] = q->c[i] / q->c[0];
    for (int32_t i = 0; i <= secant.numerator.degree; i++)
        secant.numerator.c[i] = p->c[i + 1] / p->c[0] - q->c[i + 1] / q->c[0];
    return secant;
}
