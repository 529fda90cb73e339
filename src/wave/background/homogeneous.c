#include "wave/background/homogeneous.h"

#include "wave/background/radiation.h"

static onda_status add_source(const onda_background *background, const onda_source *source, size_t count,
                              const onda_point *at, onda_jet *sum, onda_context *ctx)
{
    return onda_source_add(source, background->k[0], count, at, sum, ctx);
}

/* v = sqrt(j/(8 pi k)) exp(jk d.x) / (j alpha), and the unit power is k alpha. */
static void far_kernel(const onda_background *background, double angle, size_t count, const onda_point *at,
                       onda_jet *out)
{
    const double k = background->k[0], kx = k * cos(angle), ky = k * sin(angle);
    const onda_complex constant = onda_complex_of(1, -1) * sqrt(k / ONDA_PI) / (4 * background->unit_power);
    for (size_t i = 0; i < count; i++) {
        const double phase = kx * at[i].x + ky * at[i].y;
        const onda_complex v = constant * onda_complex_of(cos(phase), sin(phase)), turned = v * I;
        out[i] = (onda_jet){v, kx * turned, ky * turned};
    }
}

static onda_status continue_field(const onda_background *background, const onda_cauchy *cauchy,
                                  const onda_core *core, onda_continuation **out, onda_context *ctx)
{
    return onda_radiation_new(background->k[0], cauchy, core, out, ctx);
}

static bool is_scalar(const onda_property *property)
{
    const onda_tensor *t = &property->constant;
    return !property->sample && t->xy == 0 && t->yy == t->xx && t->zz == t->xx;
}

onda_status onda_homogeneous_background(const onda_material *material, onda_background *out,
                                        onda_context *ctx)
{
    static const onda_background_calls calls = {add_source, far_kernel, continue_field};
    if (material->is_conductor || !is_scalar(&material->eps) || !is_scalar(&material->mu))
        return onda_fail(ctx, ONDA_EINPUT,
                         "scene: the 'background' must be a homogeneous, isotropic dielectric");
    const onda_complex eps = material->eps.constant.xx, mu = material->mu.constant.xx;
    if (cimag(eps) != 0 || cimag(mu) != 0 || creal(eps) <= 0 || creal(mu) <= 0)
        return onda_fail(ctx, ONDA_EINPUT,
                         "scene: the 'background' must be lossless, with positive eps and mu, but has "
                         "eps = %g%+gj and mu = %g%+gj",
                         creal(eps), cimag(eps), creal(mu), cimag(mu));
    const double k = material->k * sqrt(creal(eps) * creal(mu));
    *out = (onda_background){&calls, {k, k, k, k}, k / creal(material->is_te ? eps : mu), true};
    return ONDA_OK;
}
