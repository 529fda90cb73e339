#include "wave/vector/section.h"

#include <stdio.h>

#include "geometry/arrangement/boundary.h"
#include "geometry/plane.h"

static onda_principal principal_of(onda_tensor t)
{
    return (onda_principal){.xx = t.xx, .xy = t.xy, .yy = t.yy, .zz = t.zz};
}

/* NULL if there is none. */
static const char *fault_of(const onda_principal *t)
{
    const onda_complex det = (t->xx * t->yy - t->xy * t->xy) * t->zz;
    return isnan(creal(det)) ? "needs its entries xx, yy and zz, since the field is a vector"
           : det == 0        ? "is zero or singular; give it a small loss"
                             : NULL;
}

static onda_status sample_eps(const void *state, onda_point at, onda_principal *eps, onda_context *ctx)
{
    const onda_material *material = state;
    onda_tensor given;
    ONDA_TRY(material->eps.sample(material->eps.state, at, &given, ctx));
    *eps = principal_of(given);
    const char *fault = fault_of(eps);
    if (!fault && !material->allows_gain && onda_has_gain(&given))
        fault =
            "has gain: with the time factor exp(+j omega t), loss is a negative imaginary part. Conjugate "
            "it, or add gain = true";
    return fault ? onda_fail(ctx, ONDA_EINPUT, "'eps' at (%g, %g) %s", at.x, at.y, fault) : ONDA_OK;
}

/* Of a function, the value on a grid over its shape that has the largest real part. */
static onda_status find_typical(const onda_shape *shape, onda_box box, onda_vector_medium *medium,
                                onda_context *ctx)
{
    enum { POINTS = 41 };
    bool is_first = true;
    medium->eps = (onda_principal){1, 0, 1, 1};
    for (int32_t j = 0; j < POINTS; j++)
        for (int32_t i = 0; i < POINTS; i++) {
            const onda_point at = {box.x0 + (box.x1 - box.x0) * (i + 0.5) / POINTS,
                                   box.y0 + (box.y1 - box.y0) * (j + 0.5) / POINTS};
            onda_vector_medium here = *medium;
            if (onda_shape_value(shape, at) >= 0) continue;
            ONDA_TRY(medium->sample(medium->state, at, &here.eps, ctx));
            if (is_first || creal(onda_medium_index2(&here)) > creal(onda_medium_index2(medium)))
                *medium = here;
            is_first = false;
        }
    return ONDA_OK;
}

static onda_status find_medium(const onda_vector_section *section, int32_t label, onda_context *ctx)
{
    const onda_material *material = &section->materials[label];
    const onda_principal mu = principal_of(material->mu.constant), eps = principal_of(material->eps.constant);
    char name[40] = "the background";
    if (label >= section->layer_count)
        (void)snprintf(name, sizeof name, "'objects[%d]'", label - section->layer_count + 1);
    if (material->mu.sample)
        return onda_fail(ctx, ONDA_EINPUT,
                         "'mu' of %s is a function, but for vector fields it must be constant", name);
    if (material->eps.sample && label < section->layer_count)
        return onda_fail(ctx, ONDA_EINPUT, "'eps' of the background must be constant, and not a function");
    if (fault_of(&mu)) return onda_fail(ctx, ONDA_EINPUT, "'mu' of %s %s", name, fault_of(&mu));
    if (!material->eps.sample && fault_of(&eps))
        return onda_fail(ctx, ONDA_EINPUT, "'eps' of %s %s", name, fault_of(&eps));
    const onda_complex det = mu.xx * mu.yy - mu.xy * mu.xy;
    section->media[label] = (onda_vector_medium){eps,
                                                 {mu.yy / det, -mu.xy / det, mu.xx / det, 1 / mu.zz},
                                                 material->eps.sample ? sample_eps : NULL,
                                                 material,
                                                 label};
    return ONDA_OK;
}

static onda_status add_object(onda_vector_section *section, int32_t i, onda_context *ctx)
{
    onda_vector_medium *medium = &section->media[section->layer_count + i];
    onda_box box;
    ONDA_TRY(onda_shape_bounds(section->shapes[i], &box, ctx));
    if (!box_is_empty(box) && box_is_unbounded(box))
        return onda_fail(ctx, ONDA_EINPUT, "'objects[%d]' is unbounded; intersect it with a rectangle%s",
                         i + 1, section->is_axial ? "" : ", or make it a layer of a stack");
    if (section->is_axial && !box_is_empty(box) && box.x1 <= 0)
        return onda_fail(ctx, ONDA_EINPUT,
                         "'objects[%d]' has no part with x > 0, which is what is turned about the axis",
                         i + 1);
    if (medium->sample)
        ONDA_TRY(find_typical(section->shapes[i],
                              section->is_axial ? (onda_box){fmax(box.x0, 0), box.x1, box.y0, box.y1} : box,
                              medium, ctx));
    if (box_is_empty(box)) return ONDA_OK;
    if (section->is_axial) box.x0 = 0;
    section->extent = box_union(section->extent, box);
    return ONDA_OK;
}

onda_status onda_section_init(onda_vector_section *section, onda_context *ctx)
{
    section->extent = EMPTY_BOX;
    for (int32_t label = 0; label < onda_section_labels(section); label++)
        ONDA_TRY(find_medium(section, label, ctx));
    for (int32_t i = 0; i < section->object_count; i++) ONDA_TRY(add_object(section, i, ctx));
    if (box_is_empty(section->extent))
        return onda_fail(ctx, ONDA_EINPUT, "'objects' must hold a shape that is not empty");
    if (section->is_axial && (section->materials[0].is_conductor || !onda_medium_is_clear(section->media)))
        return onda_fail(
            ctx, ONDA_EINPUT,
            "the 'background' of a body of revolution must be lossless and isotropic, with eps and mu "
            "above 0; material:lossless() drops a loss");
    return ONDA_OK;
}

static onda_complex largest_entry(const onda_principal *t, bool is_inverse)
{
    const onda_complex mean = (t->xx + t->yy) / 2,
                       spread = csqrt((t->xx - t->yy) * (t->xx - t->yy) / 4 + t->xy * t->xy);
    const onda_complex values[3] = {mean + spread, mean - spread, t->zz};
    onda_complex largest = 0;
    for (int32_t i = 0; i < 3; i++) {
        const onda_complex value = is_inverse ? 1 / values[i] : values[i];
        if (cabs(value) > cabs(largest)) largest = value;
    }
    return largest;
}

onda_complex onda_medium_index2(const onda_vector_medium *medium)
{
    return largest_entry(&medium->eps, false) * largest_entry(&medium->nu, true);
}

static bool is_positive_number(const onda_principal *t)
{
    return t->xy == 0 && t->yy == t->xx && cabs(t->zz - t->xx) < 1e-15 * creal(t->xx) && cimag(t->xx) == 0;
}

bool onda_medium_is_clear(const onda_vector_medium *medium)
{
    return !medium->sample && is_positive_number(&medium->eps) && is_positive_number(&medium->nu);
}
