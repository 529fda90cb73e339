#include "spectral/fourier.h"

#include <fftw3.h> /* after complex.h, so that fftw_complex is C's */

#include "base/memory.h"

onda_fourier *onda_fourier_new(onda_fourier_kind kind, int32_t count, onda_complex *data, onda_context *ctx)
{
    /* FFTW aborts when it cannot allocate. So see first that there is room for its tables and buffers. */
    void *room = onda_alloc((size_t)count + 4096, 4 * sizeof *data, ctx);
    if (!room) return NULL;
    onda_free(room);

    const fftw_r2r_kind cosine = FFTW_REDFT00;
    const int size = count, sign = kind == ONDA_FOURIER_FORWARD ? FFTW_FORWARD : FFTW_BACKWARD;
    double *parts = (double *)data;
    fftw_plan plan;
    /* Of FFTW's functions, only fftw_execute is thread-safe. */
#pragma omp critical(onda_fftw_planner)
    plan = kind == ONDA_FOURIER_COSINE
               ? fftw_plan_many_r2r(1, &size, 2, parts, NULL, 2, 1, parts, NULL, 2, 1, &cosine, FFTW_ESTIMATE)
               : fftw_plan_dft_1d(size, data, data, sign, FFTW_ESTIMATE);
    if (!plan) onda_record_failure(ctx, ONDA_EINTERNAL, "FFTW has no plan for %d points", count);
    return plan;
}

void onda_fourier_run(onda_fourier *transform)
{
    fftw_execute(transform);
}

void onda_fourier_release(onda_fourier *transform)
{
    if (!transform) return;
#pragma omp critical(onda_fftw_planner)
    fftw_destroy_plan(transform);
}
