#include "wave/measure/far_field.h"

#include <float.h>

#include "base/threads.h"

enum { ANGLES_AT_ONCE = 16 };

/* F = sqrt(j/(8 pi k)) (1/j) times the integral of w dv/dn - v dw/dn, with v = exp(jk d.x). */
static void fill_kernel(const onda_cauchy *cauchy, double k, double angle, onda_complex *kernel)
{
    const onda_complex constant = onda_complex_of(1, -1) / (4 * sqrt(ONDA_PI * k));
    const double kx = k * cos(angle), ky = k * sin(angle);
    for (int32_t i = 0; i < cauchy->count; i++) {
        const double phase = kx * cauchy->at[i].x + ky * cauchy->at[i].y;
        const onda_complex v = constant * onda_complex_of(cos(phase), sin(phase));
        kernel[i] = v * onda_complex_of(0, kx * cauchy->normal[i].x + ky * cauchy->normal[i].y);
        kernel[cauchy->count + i] = -v;
    }
}

onda_status onda_far_field(const onda_cauchy *cauchy, double k, int32_t count, const double *angles,
                           onda_complex *out, onda_context *ctx)
{
    const int32_t threads = onda_blas_threads(1);
#pragma omp parallel for schedule(dynamic) if (count > ANGLES_AT_ONCE)
    for (int32_t first = 0; first < count; first += ANGLES_AT_ONCE) {
        onda_matrix kernel = {0};
        if (onda_progress(ctx, "far field", (double)first / count) != ONDA_OK ||
            onda_matrix_init(&kernel, 2 * cauchy->count, onda_min(ANGLES_AT_ONCE, count - first), 2, ctx) !=
                ONDA_OK)
            continue;
        for (int32_t a = 0; a < kernel.columns; a++)
            fill_kernel(cauchy, k, angles[first + a], (onda_complex *)onda_matrix_at(&kernel, 0, a));
        onda_matrix_apply(&kernel, true, 2 * cauchy->columns, (const double *)cauchy->value, 0,
                          onda_row((double *)out, 2 * cauchy->columns, first));
        onda_matrix_clear(&kernel);
    }
    onda_blas_threads(threads);
    return onda_status_of(ctx);
}

/* J_n(ka) falls below 10^-d at about n = ka + 1.8 d^(2/3) (ka)^(1/3). */
onda_bandwidth onda_bandwidth_of(const onda_cauchy *cauchy, double k, double tolerance)
{
    if (cauchy->count == 0) return (onda_bandwidth){0};
    onda_box box = {INFINITY, -INFINITY, INFINITY, -INFINITY};
    for (const onda_point *at = cauchy->at; at < cauchy->at + cauchy->count; at++)
        box = (onda_box){fmin(box.x0, at->x), fmax(box.x1, at->x), fmin(box.y0, at->y), fmax(box.y1, at->y)};
    const onda_point center = {(box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2};
    double phase = 0;
    for (const onda_point *at = cauchy->at; at < cauchy->at + cauchy->count; at++)
        phase = fmax(phase, k * hypot(at->x - center.x, at->y - center.y));
    const double digits = -log10(tolerance);
    return (onda_bandwidth){center, (int32_t)ceil(phase + 1.8 * cbrt(digits * digits * phase)) + 3};
}

static onda_status integrate_powers(const onda_scene *scene, const onda_cauchy *cauchy,
                                    const onda_analytic *incident, onda_cross_sections *out,
                                    onda_arena *arena)
{
    /* The trapezoidal rule is exact for |F|^2, whose orders are at most twice those of F. */
    const int32_t count = 2 * onda_bandwidth_of(cauchy, scene->k, DBL_EPSILON).order + 1;
    double *angles = ONDA_TAKE(arena, double, count);
    onda_complex *far = ONDA_TAKE(arena, onda_complex, count);
    onda_jet *jets = ONDA_TAKE(arena, onda_jet, cauchy->count);
    if (!angles || !far || !jets) return ONDA_EMEMORY;
    for (int32_t a = 0; a < count; a++) angles[a] = 2 * ONDA_PI * a / count;
    ONDA_TRY(onda_far_field(cauchy, scene->k, count, angles, far, arena->ctx));
    ONDA_TRY(incident->sample(incident->state, (size_t)cauchy->count, cauchy->at, jets, arena->ctx));
    *out = (onda_cross_sections){.absorption = cauchy->absorbed / onda_scene_unit_power(scene)};
    for (int32_t a = 0; a < count; a++) out->scattering += onda_abs2(far[a]) * (2 * ONDA_PI / count);
    for (int32_t i = 0; i < cauchy->count; i++) {
        const onda_complex slope = cauchy->normal[i].x * jets[i].dx + cauchy->normal[i].y * jets[i].dy;
        out->extinction +=
            cimag(conj(jets[i].value) * cauchy->slope[i] - cauchy->value[i] * conj(slope)) / scene->k;
    }
    return ONDA_OK;
}

onda_status onda_find_cross_sections(const onda_scene *scene, const onda_cauchy *cauchy,
                                     const onda_analytic *incident, onda_cross_sections *out,
                                     onda_context *ctx)
{
    onda_arena arena = {.ctx = ctx};
    const onda_status status = integrate_powers(scene, cauchy, incident, out, &arena);
    onda_arena_release(&arena);
    return status;
}
