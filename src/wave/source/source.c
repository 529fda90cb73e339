#include "wave/source/source.h"

#include "spectral/bessel.h"

/* What a source needs at every point. */
typedef struct {
    const onda_source *source;
    double k, cosine, sine;
    double rayleigh;    /* a beam's b */
    onda_complex scale; /* the amplitude, with the source's constant factors */
} prepared;

static prepared prepare(const onda_source *source, double k)
{
    prepared p = {
        source,           k, cos(source->angle), sin(source->angle), k * source->waist * source->waist / 2,
        source->amplitude};
    if (source->kind == ONDA_LINE_SOURCE) p.scale *= onda_complex_of(0, -0.25);
    if (source->kind == ONDA_BEAM) {
        onda_complex scaled_i0;
        onda_bessel_j_scaled(0, onda_complex_of(0, k * p.rayleigh), &scaled_i0);
        p.scale /= creal(scaled_i0);
    }
    return p;
}

static onda_jet plane_wave(const prepared *p, double s)
{
    const onda_complex value = p->scale * onda_complex_of(cos(p->k * s), -sin(p->k * s)),
                       slope = onda_complex_of(0, -p->k) * value;
    return (onda_jet){value, p->cosine * slope, p->sine * slope};
}

static onda_jet line_source(const prepared *p, double x, double y)
{
    const double r = hypot(x, y), phase = p->k * r;
    if (phase == 0) return (onda_jet){NAN, NAN, NAN};
    onda_complex h[2];
    onda_hankel2_scaled(1, phase, h);
    const onda_complex scale = p->scale * onda_complex_of(cos(phase), -sin(phase)),
                       slope = -p->k / r * scale * h[1];
    return (onda_jet){scale * h[0], x * slope, y * slope};
}

/* |Im R| <= b, so the two scalings together never overflow. */
static onda_jet beam(const prepared *p, double s, double t)
{
    const onda_complex along = onda_complex_of(p->k * s, p->k * p->rayleigh),
                       phase = csqrt(along * along + p->k * t * p->k * t);
    onda_complex j[2];
    onda_bessel_j_scaled(1, phase, j);
    const onda_complex scale = p->scale * exp(fabs(cimag(phase)) - p->k * p->rayleigh);
    const onda_complex slope = -p->k * scale * (onda_abs2(phase) < 1e-18 ? 0.5 : j[1] / phase),
                       ds = slope * along, dt = slope * (p->k * t);
    return (onda_jet){scale * j[0], p->cosine * ds - p->sine * dt, p->sine * ds + p->cosine * dt};
}

static onda_jet evaluate(const prepared *p, onda_point at)
{
    const double x = at.x - p->source->position.x, y = at.y - p->source->position.y,
                 s = p->cosine * x + p->sine * y;
    if (p->source->kind == ONDA_PLANE_WAVE) return plane_wave(p, s);
    return p->source->kind == ONDA_LINE_SOURCE ? line_source(p, x, y)
                                               : beam(p, s, p->cosine * y - p->sine * x);
}

onda_status onda_source_add(const onda_source *source, double k, size_t count, const onda_point *at,
                            onda_jet *sum, onda_context *ctx)
{
    const prepared p = prepare(source, k);
    for (size_t i = 0; i < count; i++) {
        onda_jet term;
        if (source->kind == ONDA_GIVEN_FIELD)
            ONDA_TRY(source->given.sample(source->given.state, 1, &at[i], &term, ctx));
        else
            term = evaluate(&p, at[i]);
        sum[i] = (onda_jet){sum[i].value + term.value, sum[i].dx + term.dx, sum[i].dy + term.dy};
    }
    return ONDA_OK;
}
