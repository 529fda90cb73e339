#include "spectral/resolution.h"

#include <cblas.h>

#include "base/memory.h"
#include "spectral/legendre.h"

/* analysis[k + n i] = (k + 1/2) w_i P_k(x_i). The two work arrays hold n numbers each. */
static void fill_analysis(int32_t n, double *analysis, double *node, double *weight)
{
    onda_gauss(n, node, weight);
    for (int32_t i = 0; i < n; i++) {
        double *column = analysis + (size_t)n * i;
        onda_legendre(n - 1, node[i], column, NULL);
        for (int32_t k = 0; k < n; k++) column[k] *= (k + 0.5) * weight[i];
    }
}

/* out = in analysis^T. A complex n x n matrix is a real 2n x n one. */
static void analyse_rows(int32_t n, const double *analysis, const onda_complex *in, onda_complex *out)
{
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, 2 * n, n, n, 1, (const double *)in, 2 * n, analysis,
                n, 0, (double *)out, 2 * n);
}

onda_status onda_resolved_degrees(int32_t n, const onda_complex *samples, double threshold, int32_t degree[2],
                                  double *tail, onda_context *ctx)
{
    const size_t size = (size_t)n, count = size * size;
    double variation = 0;
    degree[0] = degree[1] = 0;
    *tail = 0;
    for (size_t i = 0; i < count; i++) {
        const onda_complex change = samples[i] - samples[0];
        const double distance = fabs(creal(change)) + fabs(cimag(change));
        if (!isfinite(distance)) return onda_fail(ctx, ONDA_EINPUT, "a sampled value is not finite");
        if (distance > variation) variation = distance;
    }
    if (variation == 0) return ONDA_OK;

    onda_complex *a = ONDA_NEW(onda_complex, 3 * count + size, ctx);
    if (!a) return ONDA_EMEMORY;
    onda_complex *b = a + count;
    double *analysis = (double *)(b + count);
    fill_analysis(n, analysis, analysis + count, analysis + count + size);

    /* Less a constant, so that rounding scales with the variation, and scaled, so that squares are in range.
     */
    for (size_t i = 0; i < count; i++) a[i] = (samples[i] - samples[0]) / variation;
    analyse_rows(n, analysis, a, b);
    for (size_t l = 0; l < size; l++)
        for (size_t i = 0; i < size; i++) a[l + size * i] = b[i + size * l];
    analyse_rows(n, analysis, a, b);
    b[0] = 0;

    const double level = (threshold / variation) * (threshold / variation);
    double last = 0;
    for (int32_t k = 0; k < n; k++) {
        for (int32_t l = 0; l < n; l++) {
            const double square = onda_abs2(b[l + size * k]);
            if (square > level) {
                degree[0] = k;
                degree[1] = onda_max(degree[1], l);
            }
            if (onda_max(k, l) >= n - 2 && square > last) last = square;
        }
    }
    *tail = sqrt(last) * variation;
    onda_free(a);
    return ONDA_OK;
}
