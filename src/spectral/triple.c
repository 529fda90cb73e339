#include "spectral/triple.h"

#include "base/memory.h"

/* Adams's formula: where 2s = i + j + k is even and the three obey the triangle inequality,
 *   int P_i P_j P_k = 2/(2s + 1) A(s - i) A(s - j) A(s - k) / A(s),  A(m) = (2m - 1)!! / (2m)!!.
 * This A is 2^-m times the usual one, which cancels, and does not overflow. */
onda_status onda_triple_band(const onda_series *c, int32_t degree, onda_complex *band, onda_context *ctx)
{
    const int32_t width = c->degree, last = degree + width;
    double *a = ONDA_NEW(double, last + 1, ctx);
    if (!a) return ONDA_EMEMORY;
    a[0] = 1;
    for (int32_t m = 1; m <= last; m++) a[m] = a[m - 1] * (2 * m - 1) / (2 * m);
    for (int32_t i = 0; i <= degree; i++) {
        for (int32_t j = i; j <= i + width; j++) {
            onda_complex sum = 0;
            for (int32_t k = j - i; k <= onda_min(width, i + j); k += 2) {
                const int32_t s = (i + j + k) / 2;
                sum += c->coefficient[k] * (a[s - i] * a[s - j] * (a[s - k] / a[s]) / (s + 0.5));
            }
            *band++ = sum;
        }
    }
    onda_free(a);
    return ONDA_OK;
}
