#include "wave/measure/vectors.h"

static onda_complex component_of(const onda_complex vector[3], int32_t component)
{
    if (component < ONDA_MAGNITUDE) return vector[component];
    return hypot(hypot(cabs(vector[0]), cabs(vector[1])), cabs(vector[2]));
}

/* Re k (conj(e) . eps'' e + conj(h) . mu'' h). It is exactly 0 without loss. */
static double heat_of(const onda_vector_part *part, double own_k, const onda_complex *c,
                      onda_complex gyration, onda_jet u)
{
    const double in_plane = cimag(c[ONDA_XX]) * onda_abs2(u.dx) + cimag(c[ONDA_YY]) * onda_abs2(u.dy) +
                            2 * cimag(c[ONDA_XY]) * creal(conj(u.dx) * u.dy) +
                            2 * creal(gyration) * cimag(conj(u.dx) * u.dy);
    const double axial = cimag(c[ONDA_BETA]) * onda_abs2(u.value);
    return creal(part->k) * (in_plane / onda_abs2(part->k) + axial / (own_k * own_k)) / part->intensity + 0.0;
}

static bool is_axial(const onda_vector_part *part)
{
    return part->observable == (part->materials[0].is_te ? ONDA_MAGNETIC : ONDA_ELECTRIC);
}

/* For all but the field along z. `turn` is j/k. */
static onda_complex part_at(const onda_vector_part *part, const onda_material *material,
                            const onda_complex *c, onda_complex gyration, onda_complex turn, onda_jet u)
{
    if (part->observable == ONDA_HEAT) return heat_of(part, material->k, c, gyration, u);
    const onda_complex x = turn * (c[ONDA_XX] * u.dx + (c[ONDA_XY] + gyration) * u.dy),
                       y = turn * ((c[ONDA_XY] - gyration) * u.dx + c[ONDA_YY] * u.dy);
    if (part->observable == ONDA_POYNTING) {
        const onda_complex weight = conj(u.value) / part->intensity;
        return component_of((onda_complex[3]){creal(weight * x), creal(weight * y), 0}, part->component);
    }
    const double sign = material->is_te ? -1 : 1;
    return component_of((onda_complex[3]){sign * y, -sign * x, 0}, part->component);
}

static onda_status apply(const void *state, int32_t label, size_t count, const onda_point *at,
                         const onda_jet *jets, onda_complex *out, onda_context *ctx)
{
    const onda_vector_part *part = state;
    const onda_material *material = &part->materials[label];
    const onda_complex turn = I / part->k;
    onda_region region;
    ONDA_TRY(onda_material_region(material, &region, ctx));
    for (size_t i = 0; i < count; i++) {
        if (material->is_conductor) {
            out[i] = 0;
        } else if (is_axial(part)) {
            out[i] = component_of((onda_complex[3]){0, 0, jets[i].value}, part->component);
        } else {
            onda_coefficients c = region.constant;
            if (region.sample) ONDA_TRY(region.sample(region.state, 1, &at[i], &c, ctx));
            out[i] = part_at(part, material, c.value, region.gyration, turn, jets[i]);
        }
    }
    return ONDA_OK;
}

void onda_vector_derive(const onda_vector_part *part, onda_field *view)
{
    if (is_axial(part) && part->component == 2) return;
    bool is_constant = true;
    for (int32_t label = 0; label <= view->mesh->region_count; label++)
        is_constant &= !part->materials[label].eps.sample && !part->materials[label].mu.sample;
    const bool is_real = part->observable >= ONDA_POYNTING || part->component == ONDA_MAGNITUDE;
    view->derivation = (onda_derivation){apply, part, is_constant || is_axial(part), is_real};
}
