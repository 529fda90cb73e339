#include "geometry/curve/spline.h"

#include "base/memory.h"

enum { MAX_PANELS = 8192 };

double onda_panel_node(int32_t j)
{
    const double half_angle_sine = sin(ONDA_PI * (j + 0.5) / (2 * ONDA_PANEL_SAMPLES));
    return half_angle_sine * half_angle_sine;
}

/* c_k = (2/n) sum_j f_j cos(k theta_j), halved for k = 0. Subtracting one sample first makes the rounding
 * error follow the panel's size instead of its position. */
static void cosine_transform(const onda_point *samples, onda_point *terms)
{
    enum { N = ONDA_PANEL_SAMPLES };
    double cosine[4 * N];
    for (int32_t i = 0; i <= N; i++) {
        cosine[i] = cosine[(4 * N - i) % (4 * N)] = sin(ONDA_PI * (N - i) / (2 * N));
        cosine[2 * N - i] = cosine[2 * N + i] = -cosine[i];
    }
    const onda_point middle = samples[N / 2];
    for (int32_t k = 0; k < N; k++) {
        onda_point sum = {0, 0};
        for (int32_t j = 0; j < N; j++)
            sum = advance(sum, cosine[k * (2 * j + 1) % (4 * N)], minus(samples[N - 1 - j], middle));
        terms[k] = k == 0 ? advance(middle, 1.0 / N, sum) : times(2.0 / N, sum);
    }
}

/* c'_{k-1} = c'_{k+1} + 2 k c_k, halved for k = 1, and scaled from x to t. */
void onda_panel_differentiate(onda_panel *panel)
{
    const double stretch = 2 / (panel->t1 - panel->t0);
    for (int32_t order = 1; order < ONDA_PANEL_ORDERS; order++) {
        const onda_point *from = panel->coefficient[order - 1];
        onda_point *to = panel->coefficient[order];
        for (int32_t k = panel->term_count - 1; k >= 1; k--)
            to[k - 1] =
                advance(k + 1 < panel->term_count ? to[k + 1] : (onda_point){0, 0}, 2 * k * stretch, from[k]);
        to[0] = times(0.5, to[0]);
    }
}

double onda_panel_fit(onda_panel *panel, double t0, double t1, const onda_point *samples, double tolerance)
{
    onda_point terms[ONDA_PANEL_SAMPLES];
    cosine_transform(samples, terms);
    double error = 0;
    for (int32_t k = ONDA_PANEL_TERMS; k < ONDA_PANEL_SAMPLES; k++) error = greater(error, norm(terms[k]));
    *panel = (onda_panel){.t0 = t0, .t1 = t1, .term_count = ONDA_PANEL_TERMS};
    const double negligible = greater(2 * error, tolerance / 16);
    while (panel->term_count > 2 && norm(terms[panel->term_count - 1]) <= negligible) panel->term_count--;
    for (int32_t k = 0; k < panel->term_count; k++) panel->coefficient[0][k] = terms[k];
    onda_panel_differentiate(panel);
    return error;
}

/* Clenshaw's recurrence. */
void onda_panel_at(const onda_panel *panel, double t, int32_t order_count, onda_point *derivative)
{
    const double x = ((t - panel->t0) - (panel->t1 - t)) / (panel->t1 - panel->t0);
    for (int32_t order = 0; order < order_count; order++) {
        const onda_point *c = panel->coefficient[order];
        onda_point last = {0, 0}, before = {0, 0};
        for (int32_t k = panel->term_count - 1; k >= 1; k--) {
            const onda_point next = advance(minus(c[k], before), 2 * x, last);
            before = last;
            last = next;
        }
        derivative[order] = plus(c[0], minus(times(x, last), before));
    }
}

const onda_panel *onda_panel_holding(const onda_panel *panels, int32_t count, double t)
{
    int32_t low = 0, high = count;
    while (high - low > 1) {
        const int32_t middle = (low + high) / 2;
        *(panels[middle].t0 <= t ? &low : &high) = middle;
    }
    return &panels[low];
}

onda_status onda_spline_sample(const onda_spline_options *options, double t0, double t1, onda_panel *panel,
                               double *error, onda_context *ctx)
{
    onda_point samples[ONDA_PANEL_SAMPLES];
    for (int32_t j = 0; j < ONDA_PANEL_SAMPLES; j++)
        ONDA_TRY(options->path(options->state, t0 + (t1 - t0) * onda_panel_node(j), &samples[j], ctx));
    *error = onda_panel_fit(panel, t0, t1, samples, options->tolerance);
    return onda_progress(ctx, "fitting a curve", t0);
}

typedef struct {
    const onda_spline_options *options;
    onda_spline *spline;
    size_t capacity;
    double trouble;
} fitter;

static onda_status fit_between(fitter *f, double t0, double t1, onda_context *ctx)
{
    onda_spline *spline = f->spline;
    ONDA_TRY(ONDA_RESERVE(spline->panels, f->capacity, spline->panel_count + 1, ctx));
    double error;
    onda_panel *panel = &spline->panels[spline->panel_count];
    ONDA_TRY(onda_spline_sample(f->options, t0, t1, panel, &error, ctx));
    /* Eight panels at least, so that the first samples are dense enough to see a narrow bump. */
    if (error <= f->options->tolerance + onda_panel_jitter(panel) && t1 - t0 <= 0.125) {
        spline->panel_count++;
        return ONDA_OK;
    }
    const double middle = f->trouble = 0.5 * (t0 + t1);
    if (t1 - t0 < f->options->least_width || spline->panel_count >= MAX_PANELS) return ONDA_ECONVERGE;
    ONDA_TRY(fit_between(f, t0, middle, ctx));
    return fit_between(f, middle, t1, ctx);
}

onda_status onda_spline_fit(const onda_spline_options *options, onda_spline **out, double *trouble,
                            onda_context *ctx)
{
    *out = NULL;
    fitter f = {.options = options, .spline = ONDA_NEW(onda_spline, 1, ctx)};
    if (!f.spline) return ONDA_EMEMORY;
    *f.spline = (onda_spline){.references = 1, .is_closed = options->is_closed};
    const onda_status status = fit_between(&f, 0, 1, ctx);
    *trouble = f.trouble;
    if (status == ONDA_OK)
        *out = f.spline;
    else
        onda_spline_release(f.spline);
    return status;
}

/* A point and a velocity. */
typedef struct {
    onda_point d[2];
} motion;

static motion panel_end(const onda_panel *panel, int end)
{
    motion m;
    onda_panel_at(panel, end ? panel->t1 : panel->t0, 2, m.d);
    return m;
}

/* Adds a multiple of (1 - x)/2 or (1 + x)/2. */
static void move_end(onda_panel *panel, int end, onda_point to)
{
    const onda_point shift = minus(to, panel_end(panel, end).d[0]);
    panel->coefficient[0][0] = advance(panel->coefficient[0][0], 0.5, shift);
    panel->coefficient[0][1] = advance(panel->coefficient[0][1], end ? 0.5 : -0.5, shift);
    onda_panel_differentiate(panel);
}

/* T_n - T_(n-2) vanishes at both ends, with slopes of 4 (n - 1) (+-1)^(n+1). Two of them change the velocity
 * at one end alone, and with n high they hardly move the curve. */
static void steer_end(onda_panel *panel, int end, onda_point velocity)
{
    const onda_point change =
        times(0.5 * (panel->t1 - panel->t0), minus(velocity, panel_end(panel, end).d[1]));
    panel->term_count = onda_max(panel->term_count, 4);
    for (int32_t n = panel->term_count - 2; n < panel->term_count; n++) {
        const double amount = (end || n % 2 ? 1 : -1) / (8.0 * (n - 1));
        panel->coefficient[0][n] = advance(panel->coefficient[0][n], amount, change);
        panel->coefficient[0][n - 2] = advance(panel->coefficient[0][n - 2], -amount, change);
    }
    onda_panel_differentiate(panel);
}

void onda_spline_weld(onda_spline *spline, const onda_point *ends)
{
    onda_panel *panels = spline->panels, *last = &panels[spline->panel_count - 1];
    for (int k = 0; k < 2 && ends; k++) move_end(k ? last : panels, k, ends[k]);
    for (int order = 0; order < 2; order++)
        for (int32_t i = !spline->is_closed; i < spline->panel_count; i++) {
            onda_panel *before = i > 0 ? &panels[i - 1] : last;
            const onda_point mean = halfway(panel_end(before, 1).d[order], panel_end(&panels[i], 0).d[order]);
            (order ? steer_end : move_end)(before, 1, mean);
            (order ? steer_end : move_end)(&panels[i], 0, mean);
        }
}

onda_spline *onda_spline_retain(onda_spline *spline)
{
    if (spline) __atomic_add_fetch(&spline->references, 1, __ATOMIC_RELAXED);
    return spline;
}

void onda_spline_release(onda_spline *spline)
{
    if (!spline || __atomic_sub_fetch(&spline->references, 1, __ATOMIC_ACQ_REL) > 0) return;
    onda_free(spline->panels);
    onda_free(spline);
}
