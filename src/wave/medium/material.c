#include "wave/medium/material.h"

#include <stdio.h>

bool onda_has_gain(const onda_tensor *tensor)
{
    const double xx = cimag(tensor->xx), xy = hypot(cimag(tensor->xy), creal(tensor->skew)),
                 yy = cimag(tensor->yy);
    /* A lossless or rotated tensor may be off by rounding. */
    const double noise = 1e-14 * (cabs(tensor->xx) + cabs(tensor->yy));
    return (xx + yy) / 2 + hypot((xx - yy) / 2, xy) > noise || cimag(tensor->zz) > 1e-14 * cabs(tensor->zz);
}

static bool is_scalar(const onda_property *property)
{
    const onda_tensor *t = &property->constant;
    return !property->sample && t->xy == 0 && t->skew == 0 && t->yy == t->xx && t->zz == t->xx;
}

bool onda_material_is_scalar(const onda_material *material)
{
    return is_scalar(&material->eps) && is_scalar(&material->mu);
}

onda_complex onda_material_wavenumber(const onda_material *material)
{
    if (material->eps.sample || material->mu.sample) return NAN;
    const onda_tensor *in_plane = material->is_te ? &material->eps.constant : &material->mu.constant,
                      *axial = material->is_te ? &material->mu.constant : &material->eps.constant;
    const bool is_yy_larger = cabs(in_plane->xx) < cabs(in_plane->yy);
    onda_complex largest = is_yy_larger ? in_plane->yy : in_plane->xx;
    if (in_plane->skew != 0)
        largest += in_plane->skew * in_plane->skew / (is_yy_larger ? in_plane->xx : in_plane->yy);
    return material->k * csqrt(axial->zz * largest);
}

static double tensor_contrast(const onda_tensor *a, const onda_tensor *b)
{
    const double ratios[] = {cabs(a->xx / b->xx), cabs(a->yy / b->yy), cabs(a->zz / b->zz)};
    double most =
        1 + cabs((a->skew - b->skew) / b->xx); /* fmax passes over the entries that were not given */
    for (int32_t i = 0; i < 3; i++) most = fmax(most, fmax(ratios[i], 1 / ratios[i]));
    return most;
}

double onda_material_contrast(const onda_material *material, const onda_material *other)
{
    if (material->eps.sample || material->mu.sample || other->eps.sample || other->mu.sample) return INFINITY;
    return fmax(tensor_contrast(&material->eps.constant, &other->eps.constant),
                tensor_contrast(&material->mu.constant, &other->mu.constant));
}

static onda_status refuse(onda_context *ctx, const char *name, const onda_point *at, const char *fault)
{
    char place[80] = "";
    if (at) (void)snprintf(place, sizeof place, " at (%g, %g)", at->x, at->y);
    return onda_fail(ctx, ONDA_EINPUT, "'%s'%s %s", name, place, fault);
}

static onda_complex determinant(const onda_tensor *t)
{
    return t->xx * t->yy - t->xy * t->xy + t->skew * t->skew;
}

static onda_status convert(const onda_material *material, const onda_tensor tensor[2], const onda_point *at,
                           onda_coefficients *out, onda_context *ctx)
{
    const char *const name[2] = {"eps", "mu"};
    const int32_t in_plane = material->is_te ? 0 : 1, axial = 1 - in_plane;
    const onda_tensor *t = &tensor[in_plane];
    const onda_complex det = determinant(t);
    if (isnan(creal(det)))
        return refuse(ctx, name[in_plane], at, "needs its entries xx and yy for this polarization");
    if (isnan(creal(tensor[axial].zz)))
        return refuse(ctx, name[axial], at, "needs its entry zz for this polarization");
    if (onda_abs2(det) == 0)
        return refuse(ctx, name[in_plane], at,
                      "is zero or singular, and this polarization divides by it; give it a small loss");
    *out = (onda_coefficients){
        {t->xx / det, t->xy / det, t->yy / det, -material->k * material->k * tensor[axial].zz, 0}};
    return ONDA_OK;
}

static onda_status sample_material(const void *state, size_t count, const onda_point *at,
                                   onda_coefficients *out, onda_context *ctx)
{
    const onda_material *material = state;
    const onda_property *const property[2] = {&material->eps, &material->mu};
    onda_tensor tensor[2] = {material->eps.constant, material->mu.constant};
    for (size_t i = 0; i < count; i++) {
        const onda_point home =
            material->shape ? onda_lattice_home(&material->lattice, material->shape, at[i]) : at[i];
        for (int32_t p = 0; p < 2; p++) {
            if (!property[p]->sample) continue;
            ONDA_TRY(property[p]->sample(property[p]->state, home, &tensor[p], ctx));
            const bool is_real = cimag(tensor[p].xx) == 0 && cimag(tensor[p].xy) == 0 &&
                                 cimag(tensor[p].yy) == 0 && cimag(tensor[p].zz) == 0;
            if (!is_real && !material->allows_gain && onda_has_gain(&tensor[p]))
                return refuse(ctx, p == 0 ? "eps" : "mu", &home,
                              "has gain: with the time factor exp(+j omega t), loss is a negative imaginary "
                              "part. Conjugate it, or add gain = true");
        }
        ONDA_TRY(convert(material, tensor, &home, &out[i], ctx));
    }
    return ONDA_OK;
}

onda_status onda_material_region(const onda_material *material, onda_region *out, onda_context *ctx)
{
    *out = (onda_region){.state = material};
    if (material->is_conductor) return ONDA_OK;
    const onda_tensor *in_plane = material->is_te ? &material->eps.constant : &material->mu.constant;
    if (in_plane->skew != 0) out->gyration = -in_plane->skew / determinant(in_plane);
    if (material->eps.sample || material->mu.sample) {
        out->sample = sample_material;
        return ONDA_OK;
    }
    return convert(material, (onda_tensor[]){material->eps.constant, material->mu.constant}, NULL,
                   &out->constant, ctx);
}
