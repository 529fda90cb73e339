#include "spectral/series.h"

#include <float.h>

#include "base/memory.h"
#include "spectral/chebyshev.h"
#include "spectral/fourier.h"

/* Chopping leaves a residual at the samples. Between them, at a kink, the error can be this much larger. */
static const double BETWEEN_SAMPLES = 4;

/* A residual that has stopped falling is taken for the function's own rounding only below this level. */
static const double LOUDEST_NOISE = 1e-10;

onda_status onda_formula_at(const onda_formula *f, double x, double y, onda_complex *value, onda_context *ctx)
{
    *value = f->constant;
    return f->evaluate ? f->evaluate(f->state, x, y, value, ctx) : ONDA_OK;
}

double onda_chebyshev_point(double a, double b, int32_t n, int32_t i)
{
    const double inset = fmin(2 * DBL_EPSILON * fmax(fabs(a), fabs(b)), (b - a) / 2);
    const double x = (a / 2 + b / 2) + (b - a) / 2 * sin(ONDA_PI * (n - 2 * i) / (2.0 * n));
    return fmax(a + inset, fmin(x, b - inset));
}

double onda_scattered_point(double a, double b, int32_t axis, int32_t i)
{
    return a + (b - a) * fmod(i * (axis == 0 ? sqrt(2) : sqrt(3)), 1);
}

double onda_sampling_error(double a, double b, int32_t n, const onda_complex *samples, size_t stride)
{
    double scale = cabs(samples[0]), slope = 0; /* against t */
    for (size_t i = 1; i <= (size_t)n; i++) {
        const double step = ONDA_PI / n * sin(ONDA_PI * ((double)i - 0.5) / n);
        scale = fmax(scale, cabs(samples[i * stride]));
        slope = fmax(slope, DBL_EPSILON * cabs(samples[i * stride] - samples[(i - 1) * stride]) / step);
    }
    return 3 * DBL_EPSILON * scale + 3 * slope * (2 * fmax(fabs(a), fabs(b)) / (b - a));
}

/* The Chebyshev coefficients of samples / scale, and the means to chop them. */
typedef struct {
    int32_t n;
    onda_complex *coefficient, *work;
    onda_fourier *cosine;
} interpolant;

/* The largest value, on the grid, of the terms above this degree. */
static double residual(const interpolant *p, int32_t degree)
{
    double largest = 0;
    for (int32_t k = 0; k <= p->n; k++) p->work[k] = k <= degree ? 0 : p->coefficient[k] / (k < p->n ? 2 : 1);
    onda_fourier_run(p->cosine);
    for (int32_t i = 0; i <= p->n; i++) largest = fmax(largest, onda_abs2(p->work[i]));
    return sqrt(largest);
}

typedef struct {
    double allowed; /* residual, relative to the scale */
    int32_t max_degree;
    bool accept_noise;
} chop_rule;

/* The least degree that obeys the rule, or -1. A quarter of the coefficients at least must be negligible. */
static int32_t chop(const interpolant *p, chop_rule rule, onda_series *series)
{
    int32_t enough = onda_min(rule.max_degree, p->n / 4 * 3), too_few = -1;
    const double least = residual(p, enough);
    series->error = BETWEEN_SAMPLES * least * series->scale;
    if (least > rule.allowed) {
        const double earlier =
            rule.accept_noise && least < LOUDEST_NOISE ? residual(p, enough / 2) : INFINITY;
        if (earlier > 2 * least) return -1;
        series->noise = rule.allowed = 1.5 * fmax(least, earlier);
    }
    while (enough - too_few > 1) {
        const int32_t middle = (enough + too_few + 1) / 2;
        if (residual(p, middle) <= rule.allowed)
            enough = middle;
        else
            too_few = middle;
    }
    series->error = BETWEEN_SAMPLES * residual(p, enough) * series->scale;
    return enough;
}

static onda_status keep_terms(const interpolant *p, int32_t degree, onda_series *series, onda_context *ctx)
{
    ONDA_TRY(onda_chebyshev_to_legendre(degree, p->coefficient, ctx));
    series->coefficient = ONDA_NEW(onda_complex, degree + 1, ctx);
    if (!series->coefficient) return ONDA_EMEMORY;
    series->degree = degree;
    for (int32_t k = 0; k <= degree; k++)
        series->coefficient[k] =
            series->scale * (series->real ? creal(p->coefficient[k]) : p->coefficient[k]);
    return ONDA_OK;
}

static onda_series describe(double a, double b, int32_t n, const onda_complex *samples)
{
    onda_series series = {.a = a, .b = b, .real = true};
    for (int32_t i = 0; i <= n; i++) {
        series.scale = fmax(series.scale, cabs(samples[i]));
        if (cimag(samples[i]) != 0) series.real = false;
    }
    return series;
}

/* Completes a described series. rule.allowed is absolute here. */
static onda_status fit(int32_t n, const onda_complex *samples, chop_rule rule, onda_series *series,
                       onda_context *ctx)
{
    const double scale = series->scale > 0 ? series->scale : 1;
    interpolant p = {.n = n, .coefficient = ONDA_NEW(onda_complex, 2 * (n + 1), ctx)};
    if (!p.coefficient) return ONDA_EMEMORY;
    p.work = p.coefficient + n + 1;
    p.cosine = onda_fourier_new(ONDA_FOURIER_COSINE, n + 1, p.work, ctx);
    onda_status status = onda_status_of(ctx);
    if (p.cosine) {
        for (int32_t i = 0; i <= n; i++) p.work[i] = samples[i] / scale;
        onda_fourier_run(p.cosine);
        for (int32_t k = 0; k <= n; k++) p.coefficient[k] = p.work[k] / (k == 0 || k == n ? 2 * n : n);
        rule.allowed /= scale;
        const int32_t degree = chop(&p, rule, series);
        if (degree >= 0) status = keep_terms(&p, degree, series, ctx);
    }
    onda_fourier_release(p.cosine);
    onda_free(p.coefficient);
    return status;
}

onda_status onda_series_fit(double a, double b, int32_t n, const onda_complex *samples, double allowed,
                            onda_series *series, onda_context *ctx)
{
    *series = describe(a, b, n, samples);
    return fit(n, samples, (chop_rule){allowed, n, false}, series, ctx);
}

/* Fills the grid of n. If `nested`, the array starts with the grid of n/2, which is every other point. */
static onda_status sample(const onda_formula *f, double a, double b, int32_t n, bool nested,
                          onda_complex *samples, onda_context *ctx)
{
    for (int32_t i = n; i >= 0; i--) {
        if (i % 16 == 0) ONDA_TRY(onda_progress(ctx, "expanding", -1));
        if (nested && i % 2 == 0)
            samples[i] = samples[i / 2];
        else
            ONDA_TRY(onda_formula_at(f, onda_chebyshev_point(a, b, n, i), 0, &samples[i], ctx));
    }
    return ONDA_OK;
}

/* Compares the series with f off the grid, where an alias shows, and at the ends, where the rounding of the
 * coefficients adds up. Drops a series that is off by more than `allowed`. */
static onda_status verify(const onda_formula *f, double allowed, onda_series *series, onda_context *ctx)
{
    enum { POINTS = 8 };
    allowed = fmax(allowed, series->error) + 8 * DBL_EPSILON * series->scale * sqrt(series->degree + 1.0);
    for (int32_t i = -1; i <= POINTS && series->coefficient; i++) {
        const double x = i > 0 ? onda_scattered_point(series->a, series->b, 0, i)
                               : onda_chebyshev_point(series->a, series->b, 1, -i);
        onda_complex value;
        ONDA_TRY(onda_formula_at(f, x, 0, &value, ctx));
        const double error = cabs(value - onda_series_at(series, x));
        series->error = fmax(series->error, 2 * error);
        if (i > 0 && error > allowed) onda_series_clear(series);
    }
    return ONDA_OK;
}

static onda_status expand_on_grid(const onda_formula *f, const onda_series_goal *goal, int32_t n,
                                  onda_complex *samples, onda_series *series, onda_context *ctx)
{
    const double a = series->a, b = series->b;
    ONDA_TRY(sample(f, a, b, n, n > goal->first_grid, samples, ctx));
    *series = describe(a, b, n, samples);
    const double wanted = goal->tolerance * fmax(series->scale, goal->least_scale);
    const chop_rule rule = {fmax(wanted / BETWEEN_SAMPLES, onda_sampling_error(a, b, n, samples, 1)),
                            goal->max_degree, n == goal->last_grid};
    ONDA_TRY(fit(n, samples, rule, series, ctx));
    return verify(f, BETWEEN_SAMPLES * rule.allowed, series, ctx);
}

onda_status onda_series_expand(const onda_formula *f, double a, double b, const onda_series_goal *goal,
                               onda_series *series, onda_context *ctx)
{
    if (!f->evaluate) {
        *series = describe(a, b, 0, &f->constant);
        series->coefficient = ONDA_NEW(onda_complex, 1, ctx);
        if (!series->coefficient) return ONDA_EMEMORY;
        series->coefficient[0] = f->constant;
        return ONDA_OK;
    }
    *series = (onda_series){.a = a, .b = b};
    onda_complex *samples = NULL;
    size_t capacity = 0;
    onda_status status = ONDA_OK;
    for (int32_t n = goal->first_grid; n <= goal->last_grid && !series->coefficient && status == ONDA_OK;
         n *= 2) {
        status = ONDA_RESERVE(samples, capacity, n + 1, ctx);
        if (status == ONDA_OK) status = expand_on_grid(f, goal, n, samples, series, ctx);
    }
    onda_free(samples);
    if (status != ONDA_OK) onda_series_clear(series);
    return status;
}

/* sum_{k >= order} coefficient[k] d^order P_k / dt^order for order 0 or 1, by the recurrence upward. */
static onda_complex sum_terms(const onda_series *series, int32_t order, double x)
{
    const double t = fmax(-1, fmin(((x - series->a) - (series->b - x)) / (series->b - series->a), 1));
    double below = 0, current = 1;
    onda_complex sum = 0;
    for (int32_t k = order; k <= series->degree; k++) {
        const double product = t * current, ratio = (double)(k + order) / (k + 1 - order);
        const double next = product + ratio * (product - below);
        sum += series->coefficient[k] * current;
        below = current;
        current = next;
    }
    return sum;
}

onda_complex onda_series_at(const onda_series *series, double x)
{
    return sum_terms(series, 0, x);
}

onda_complex onda_series_slope(const onda_series *series, double x)
{
    return sum_terms(series, 1, x) * (2 / (series->b - series->a));
}

void onda_series_clear(onda_series *series)
{
    onda_free(series->coefficient);
    series->coefficient = NULL;
}
