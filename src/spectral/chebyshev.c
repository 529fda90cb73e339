/* The long conversion is that of Townsend, Webb and Olver (Math. Comp. 87, 2018). For 0 < i <= k, the
 * coefficient of P_i in T_k is -(i + 1/2) k T(k - i) H(k + i), where
 *
 *   T(m) = Gamma((m - 1)/2) / (2 Gamma(m/2 + 1)) for even m, and 0 for odd m;
 *   H(s) = Gamma(s/2) / (2 Gamma((s + 3)/2)).
 *
 * The Hankel matrix H is positive definite, of low numerical rank. Each of its rank-one terms turns the
 * product into one with the Toeplitz matrix T, which is a convolution. */
#include "spectral/chebyshev.h"

#include <string.h>

#include "base/memory.h"
#include "spectral/fourier.h"
#include "spectral/legendre.h"

enum { SHORT_DEGREE = 32, MAX_RANK = 160 };

static const long double ROOT_PI = 1.7724538509055160272981674833411452L;

/* T_0 = P_0 and T_1 = P_1 stay out of the sums, so that they add no rounding. */
static void convert_by_quadrature(int32_t degree, onda_complex *coefficient)
{
    double node[SHORT_DEGREE + 1], weight[SHORT_DEGREE + 1], legendre[SHORT_DEGREE + 1];
    onda_complex sum[SHORT_DEGREE + 1] = {0};
    onda_gauss(degree + 1, node, weight);
    for (int32_t q = 0; q <= degree; q++) {
        onda_complex value = 0;
        double below = 1, current = node[q];
        for (int32_t k = 2; k <= degree; k++) {
            const double next = 2 * node[q] * current - below;
            below = current;
            current = next;
            value += coefficient[k] * current;
        }
        onda_legendre(degree, node[q], legendre, NULL);
        for (int32_t i = 0; i <= degree; i++) sum[i] += value * (weight[q] * legendre[i]);
    }
    for (int32_t i = 0; i <= degree; i++) coefficient[i] = (i < 2 ? coefficient[i] : 0) + (i + 0.5) * sum[i];
}

/* H(i + k) = sum_r column[r][i] column[r][k], for i, k = 1..degree. */
typedef struct {
    int32_t rank;
    double *column[MAX_RANK];
} hankel_factors;

/* hankel[s] = H(s) for s = 2..last. In long double, since noise in H would raise its rank. */
static void fill_hankel(int32_t last, double *hankel)
{
    long double value[2] = {2 / (3 * ROOT_PI), ROOT_PI / 8};
    for (int32_t s = 2; s <= last; s++) {
        hankel[s] = (double)value[s % 2];
        value[s % 2] *= s / (s + 3.0L);
    }
}

/* Cholesky's method, pivoting on what is left of the diagonal relative to the whole of it. */
static onda_status factor_hankel(int32_t degree, hankel_factors *factors, onda_arena *arena)
{
    double *hankel = ONDA_TAKE(arena, double, 2 * degree + 1), *left = ONDA_TAKE(arena, double, degree + 1);
    if (arena->failed) return ONDA_EMEMORY;
    fill_hankel(2 * degree, hankel);
    for (int32_t i = 1; i <= degree; i++) left[i] = 1;
    for (factors->rank = 0; factors->rank < MAX_RANK; factors->rank++) {
        int32_t pivot = 1;
        for (int32_t i = 2; i <= degree; i++)
            if (left[i] > left[pivot]) pivot = i;
        if (left[pivot] < 3e-15) break;
        ONDA_TRY(onda_progress(arena->ctx, "expanding", -1));
        double *column = factors->column[factors->rank] = ONDA_TAKE(arena, double, degree + 1);
        if (!column) return ONDA_EMEMORY;
        memcpy(column + 1, hankel + 1 + pivot, (size_t)degree * sizeof *column);
        for (int32_t r = 0; r < factors->rank; r++) {
            const double *earlier = factors->column[r], weight = earlier[pivot];
            for (int32_t i = 1; i <= degree; i++) column[i] -= weight * earlier[i];
        }
        if (column[pivot] <= 0) break;
        const double scale = 1 / sqrt(column[pivot]);
        for (int32_t i = 1; i <= degree; i++) {
            column[i] *= scale;
            left[i] -= column[i] * column[i] / hankel[i + i];
        }
    }
    return ONDA_OK;
}

/* A circulant matrix that holds T in its corner. */
typedef struct {
    int32_t size;
    onda_complex *work, *spectrum;
    onda_fourier *forward, *backward;
} circulant;

static onda_status embed_toeplitz(int32_t degree, circulant *c, onda_arena *arena)
{
    c->size = 2;
    while (c->size < 2 * degree) c->size *= 2;
    c->work = ONDA_TAKE(arena, onda_complex, c->size);
    c->spectrum = ONDA_TAKE(arena, onda_complex, c->size);
    if (arena->failed) return ONDA_EMEMORY;
    c->forward = onda_fourier_new(ONDA_FOURIER_FORWARD, c->size, c->work, arena->ctx);
    c->backward = onda_fourier_new(ONDA_FOURIER_BACKWARD, c->size, c->work, arena->ctx);
    if (!c->forward || !c->backward) return onda_status_of(arena->ctx);
    long double value = -ROOT_PI;
    for (int32_t m = 0; m < degree; m += 2) {
        c->work[(c->size - m) % c->size] = (double)value / c->size;
        value *= (m - 1) / (m + 2.0L);
    }
    onda_fourier_run(c->forward);
    memcpy(c->spectrum, c->work, (size_t)c->size * sizeof *c->work);
    return ONDA_OK;
}

static onda_status convert_by_convolution(int32_t degree, onda_complex *coefficient, circulant *c,
                                          onda_arena *arena)
{
    hankel_factors factors;
    onda_complex *sum = ONDA_TAKE(arena, onda_complex, degree + 1);
    if (!sum) return ONDA_EMEMORY;
    ONDA_TRY(factor_hankel(degree, &factors, arena));
    ONDA_TRY(embed_toeplitz(degree, c, arena));
    for (int32_t r = 0; r < factors.rank; r++) {
        ONDA_TRY(onda_progress(arena->ctx, "expanding", -1));
        const double *column = factors.column[r];
        for (int32_t k = 0; k < c->size; k++)
            c->work[k] = k > 0 && k <= degree ? k * column[k] * coefficient[k] : 0;
        onda_fourier_run(c->forward);
        for (int32_t k = 0; k < c->size; k++) c->work[k] *= c->spectrum[k];
        onda_fourier_run(c->backward);
        for (int32_t i = 1; i <= degree; i++) sum[i] += column[i] * c->work[i];
    }
    for (int32_t k = 2; k <= degree; k += 2) coefficient[0] += coefficient[k] / (1 - (double)k * k);
    for (int32_t i = 1; i <= degree; i++) coefficient[i] = -(i + 0.5) * sum[i];
    return ONDA_OK;
}

onda_status onda_chebyshev_to_legendre(int32_t degree, onda_complex *coefficient, onda_context *ctx)
{
    if (degree <= SHORT_DEGREE) {
        convert_by_quadrature(degree, coefficient);
        return ONDA_OK;
    }
    onda_arena arena = {.ctx = ctx};
    circulant c = {0};
    const onda_status status = convert_by_convolution(degree, coefficient, &c, &arena);
    onda_fourier_release(c.forward);
    onda_fourier_release(c.backward);
    onda_arena_release(&arena);
    return status;
}
