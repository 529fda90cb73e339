/* fourier.h: FFTW's transforms, in place, planned safely on any thread. */
#ifndef ONDA_FOURIER_H
#define ONDA_FOURIER_H

#include "base/context.h"
#include "base/numbers.h"

typedef enum {
    ONDA_FOURIER_FORWARD,  /* y_k = sum_j x_j exp(-2 pi j jk / count) */
    ONDA_FOURIER_BACKWARD, /* its inverse, times count */
    ONDA_FOURIER_COSINE    /* y_k = x_0 + (-1)^k x_n + 2 sum_{0<j<n} x_j cos(pi jk / n), with n = count - 1 */
} onda_fourier_kind;

typedef struct fftw_plan_s onda_fourier;

/* A transform of the count >= 2 numbers at data, which planning leaves as they are. NULL on failure. */
onda_fourier *onda_fourier_new(onda_fourier_kind kind, int32_t count, onda_complex *data, onda_context *ctx);
void onda_fourier_run(onda_fourier *transform);
void onda_fourier_release(onda_fourier *transform); /* accepts NULL */

#endif
