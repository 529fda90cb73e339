#include "wave/measure/emission.h"

/* What a source gives off is its own field's imaginary part where it lies, to which the rest of the field
 * adds. By reciprocity, the objects' part of that is their surface data against the source's own wave. */
static onda_status add_feedback(const onda_incident *incident, const onda_cauchy *cauchy,
                                onda_complex *feedback, onda_context *ctx)
{
    const onda_source *source = incident->sources;
    const onda_background *background = incident->background;
    onda_jet echo = {0};
    if (background->calls->add_echo)
        ONDA_TRY(background->calls->add_echo(background, source, 1, &source->position, &echo, ctx));
    const onda_analytic wave = onda_incident_field(incident);
    ONDA_TRY(onda_reaction(onda_radiating(cauchy), &wave, feedback, ctx));
    const onda_pole pole = onda_source_pole(source);
    *feedback += source->alpha * onda_pole_applied(&pole, echo);
    return ONDA_OK;
}

onda_status onda_emission(const onda_incident *incident, const onda_cauchy *cauchy, double *out,
                          onda_context *ctx)
{
    const onda_source *source = incident->sources;
    if (incident->count != 1 || !onda_is_point_source(source) || source->amplitude == 0)
        return onda_fail(ctx, ONDA_EINPUT, "emission is for a scene lit by one line source or one dipole");
    const double index = source->k / source->vacuum_k;
    const double unbounded = source->alpha * (source->kind == ONDA_DIPOLE ? index * index / 8 : 0.25);
    if (source->is_enclosed) {
        *out = (cauchy->outflow + cauchy->absorbed) / (unbounded * onda_abs2(source->amplitude));
        return ONDA_OK;
    }
    onda_complex feedback;
    ONDA_TRY(add_feedback(incident, cauchy, &feedback, ctx));
    *out = 1 - cimag(feedback / (source->amplitude * source->amplitude)) / unbounded;
    return ONDA_OK;
}

void onda_add_bare_radiation(const onda_incident *incident, int32_t count, const double *angles,
                             onda_complex *sum)
{
    const onda_background *background = incident->background;
    for (const onda_source *source = incident->sources; source < incident->sources + incident->count;
         source++) {
        if (!onda_is_point_source(source) || source->is_enclosed) continue;
        const onda_pole pole = onda_source_pole(source);
        for (int32_t a = 0; a < count; a++) {
            onda_jet v;
            background->calls->far_kernel(background, angles[a], 1, &pole.at, &v);
            sum[a] += source->alpha * onda_pole_applied(&pole, v);
        }
    }
}
