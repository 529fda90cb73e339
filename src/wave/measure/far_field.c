#include "wave/measure/far_field.h"

#include <float.h>

#include "base/threads.h"

enum { ANGLES_AT_ONCE = 16 };

/* The factors of the surface's values, then of its fluxes. */
static void fill_kernel(const onda_background *background, const onda_cauchy *cauchy, double angle,
                        onda_complex *kernel)
{
    enum { BATCH = 256 };
    for (int32_t first = 0; first < cauchy->count; first += BATCH) {
        const int32_t end = onda_min(first + BATCH, cauchy->count);
        onda_jet v[BATCH];
        background->calls->far_kernel(background, angle, (size_t)(end - first), cauchy->at + first, v);
        for (int32_t i = first; i < end; i++) {
            kernel[i] = onda_flux_of(cauchy, i, v[i - first]);
            kernel[cauchy->count + i] = -v[i - first].value;
        }
    }
}

onda_status onda_far_field(const onda_background *background, const onda_cauchy *cauchy, int32_t count,
                           const double *angles, onda_complex *out, onda_context *ctx)
{
    cauchy = onda_radiating(cauchy);
    const int32_t threads = onda_blas_threads(1);
#pragma omp parallel for schedule(dynamic) if (count > ANGLES_AT_ONCE)
    for (int32_t first = 0; first < count; first += ANGLES_AT_ONCE) {
        onda_matrix kernel = {0};
        if (onda_progress(ctx, "far field", (double)first / count) != ONDA_OK ||
            onda_matrix_init(&kernel, 2 * cauchy->count, onda_min(ANGLES_AT_ONCE, count - first), 2, ctx) !=
                ONDA_OK)
            continue;
        for (int32_t a = 0; a < kernel.columns; a++)
            fill_kernel(background, cauchy, angles[first + a], (onda_complex *)onda_matrix_at(&kernel, 0, a));
        onda_matrix_apply(&kernel, true, 2 * cauchy->columns, (const double *)cauchy->value, 0,
                          onda_row((double *)out, 2 * cauchy->columns, first));
        onda_matrix_clear(&kernel);
    }
    onda_blas_threads(threads);
    return onda_status_of(ctx);
}

/* J_n(ka) falls below 10^-d at about n = ka + 1.8 d^(2/3) (ka)^(1/3). */
onda_bandwidth onda_bandwidth_of(const onda_background *background, const onda_cauchy *cauchy,
                                 double tolerance)
{
    if (cauchy->count == 0) return (onda_bandwidth){0};
    onda_box box = {INFINITY, -INFINITY, INFINITY, -INFINITY};
    for (const onda_point *at = cauchy->at; at < cauchy->at + cauchy->count; at++)
        box = (onda_box){fmin(box.x0, at->x), fmax(box.x1, at->x), fmin(box.y0, at->y), fmax(box.y1, at->y)};
    const onda_point center = {(box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2};
    const double k = onda_largest_wavenumber(background);
    double phase = 0;
    for (const onda_point *at = cauchy->at; at < cauchy->at + cauchy->count; at++)
        phase = fmax(phase, k * hypot(at->x - center.x, at->y - center.y));
    const double digits = -log10(tolerance);
    return (onda_bandwidth){center, (int32_t)ceil(phase + 1.8 * cbrt(digits * digits * phase)) + 3};
}

static onda_status integrate_powers(const onda_background *background, const onda_cauchy *cauchy,
                                    const onda_analytic *incident, onda_cross_sections *out,
                                    onda_arena *arena)
{
    /* The trapezoidal rule is exact for |F|^2, whose orders are at most twice those of F. */
    const int32_t count = 2 * onda_bandwidth_of(background, cauchy, DBL_EPSILON).order + 1;
    double *angles = ONDA_TAKE(arena, double, count);
    onda_complex *far = ONDA_TAKE(arena, onda_complex, count);
    onda_jet *jets = ONDA_TAKE(arena, onda_jet, cauchy->count);
    if (!angles || !far || !jets) return ONDA_EMEMORY;
    for (int32_t a = 0; a < count; a++) angles[a] = 2 * ONDA_PI * a / count;
    ONDA_TRY(onda_far_field(background, cauchy, count, angles, far, arena->ctx));
    ONDA_TRY(incident->sample(incident->state, (size_t)cauchy->count, cauchy->at, jets, arena->ctx));
    *out = (onda_cross_sections){.absorption = cauchy->absorbed / background->unit_power};
    for (int32_t a = 0; a < count; a++) out->scattering += onda_abs2(far[a]) * (2 * ONDA_PI / count);
    onda_complex forward = 0;
    for (int32_t i = 0; i < cauchy->count; i++)
        forward +=
            conj(jets[i].value) * cauchy->flux[i] - cauchy->value[i] * conj(onda_flux_of(cauchy, i, jets[i]));
    /* For a small or weak body the optical theorem takes a small part of the forward wave, and loses digits.
     */
    out->extinction = fabs(creal(forward)) <= 3 * fabs(cimag(forward))
                          ? cimag(forward) / background->unit_power
                          : out->scattering + out->absorption;
    return ONDA_OK;
}

onda_status onda_find_cross_sections(const onda_background *background, const onda_cauchy *cauchy,
                                     const onda_analytic *incident, onda_cross_sections *out,
                                     onda_context *ctx)
{
    onda_arena arena = {.ctx = ctx};
    const onda_status status = integrate_powers(background, onda_radiating(cauchy), incident, out, &arena);
    onda_arena_release(&arena);
    return status;
}
