#include "spectral/adaptive_rule.h"

#include "spectral/legendre.h"

enum { N = ONDA_PANEL_POINTS, MOST_POINTS = 20000000 };

static const double RESOLVED = 2e-11;

typedef struct {
    const onda_integrands *f;
    double node[N], weight[N];
    double analysis[N][2]; /* from samples to the last two Legendre coefficients */
    onda_complex *samples; /* of function c at node i: [c + count i] */
    onda_abscissae *out;
    onda_context *ctx;
} divider;

static onda_status start(divider *d, const onda_integrands *f, onda_abscissae *out, onda_context *ctx)
{
    *d = (divider){
        .f = f, .samples = ONDA_NEW(onda_complex, N * (size_t)f->count, ctx), .out = out, .ctx = ctx};
    onda_gauss(N, d->node, d->weight);
    for (int32_t i = 0; i < N; i++) {
        double legendre[N];
        onda_legendre(N - 1, d->node[i], legendre, NULL);
        for (int32_t k = 0; k < 2; k++) d->analysis[i][k] = N * d->weight[i] * legendre[N - 2 + k];
    }
    return d->samples ? ONDA_OK : ONDA_EMEMORY;
}

/* The last coefficients of the function that is worst resolved, relative to its size; 1 if the panel is too
 * long for the waves. */
static double tail_over(const divider *d, double from, double to)
{
    const onda_integrands *f = d->f;
    if (f->phase && f->phase(f->state, from, to) > ONDA_PANEL_PHASE) return 1;
    for (int32_t i = 0; i < N; i++)
        f->sample(f->state, from + (to - from) * (1 + d->node[i]) / 2,
                  d->samples + (size_t)f->count * (size_t)i);
    double worst = 0;
    for (int32_t c = 0; c < f->count; c++) {
        onda_complex tail[2] = {0, 0};
        double largest = 1e-180;
        for (int32_t i = 0; i < N; i++) {
            const onda_complex value = d->samples[c + f->count * i];
            largest = fmax(largest, onda_abs2(value));
            for (int32_t k = 0; k < 2; k++) tail[k] += d->analysis[i][k] * value;
        }
        worst = fmax(worst, (onda_abs2(tail[0]) + onda_abs2(tail[1])) / largest);
    }
    return sqrt(worst);
}

/* A panel is as short as its distance from a pole, and rounding errors grow as the inverse of that. A small
 * tail that halving does not lessen is rounding too. */
static onda_status divide(const divider *d, double from, double to, int32_t depth, double parents_tail)
{
    const double middle = (from + to) / 2, half = (to - from) / 2;
    d->out->depth = onda_max(d->out->depth, depth);
    if (depth == ONDA_MOST_HALVINGS) return ONDA_OK;
    if (d->out->count > MOST_POINTS)
        return onda_fail(d->ctx, ONDA_ELIMIT, "an integral over plane waves needs more than %d of them",
                         MOST_POINTS);
    const double tail = tail_over(d, from, to);
    if (tail > RESOLVED + ldexp(1e-14, depth) && (tail > 1e-7 || tail < 0.3 * parents_tail)) {
        ONDA_TRY(onda_progress(d->ctx, NULL, -1));
        ONDA_TRY(divide(d, from, middle, depth + 1, tail));
        return divide(d, middle, to, depth + 1, tail);
    }
    for (int32_t i = 0; i < N; i++)
        ONDA_TRY(
            ONDA_APPEND(*d->out, ((onda_abscissa){middle + half * d->node[i], half * d->weight[i]}), d->ctx));
    return ONDA_OK;
}

onda_status onda_is_one_panel(const onda_integrands *f, double from, double to, bool *is_enough,
                              onda_context *ctx)
{
    divider d;
    ONDA_TRY(start(&d, f, NULL, ctx));
    *is_enough = tail_over(&d, from, to) <= RESOLVED;
    onda_free(d.samples);
    return ONDA_OK;
}

onda_status onda_adaptive_rule(const onda_integrands *f, double from, double to, onda_abscissae *out,
                               onda_context *ctx)
{
    divider d;
    ONDA_TRY(start(&d, f, out, ctx));
    const onda_status status = divide(&d, from, to, 0, 1);
    onda_free(d.samples);
    return status;
}
