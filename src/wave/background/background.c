#include "wave/background/background.h"

#include <string.h>

static onda_status sample_sum(const void *state, size_t count, const onda_point *at, onda_jet *out,
                              onda_context *ctx)
{
    const onda_incident *incident = state;
    const onda_background *background = incident->background;
    memset(out, 0, sizeof *out * count);
    for (int32_t i = 0; i < incident->count; i++)
        if (!incident->sources[i].is_enclosed)
            ONDA_TRY(background->calls->add_source(background, &incident->sources[i], count, at, out, ctx));
    return ONDA_OK;
}

onda_analytic onda_incident_field(const onda_incident *incident)
{
    bool is_thread_safe = true;
    for (int32_t i = 0; i < incident->count; i++)
        if (incident->sources[i].kind == ONDA_GIVEN_FIELD && !incident->sources[i].given.is_thread_safe)
            is_thread_safe = false;
    return (onda_analytic){sample_sum, incident, is_thread_safe};
}

bool onda_has_reversed_field(const onda_incident *incident)
{
    for (const onda_source *source = incident->sources; source < incident->sources + incident->count;
         source++)
        if (incident->background->is_lossy && source->kind != ONDA_PLANE_WAVE && source->kind != ONDA_BEAM)
            return false;
    return incident->own == NULL;
}

static onda_status sample_reversed(const void *state, size_t count, const onda_point *at, onda_jet *out,
                                   onda_context *ctx)
{
    const onda_incident *incident = state;
    const onda_background *background = incident->background;
    if (!background->is_lossy) {
        ONDA_TRY(sample_sum(state, count, at, out, ctx));
        for (size_t i = 0; i < count; i++)
            out[i] = (onda_jet){conj(out[i].value), conj(out[i].dx), conj(out[i].dy)};
        return ONDA_OK;
    }
    memset(out, 0, sizeof *out * count);
    for (int32_t i = 0; i < incident->count; i++)
        ONDA_TRY(background->calls->add_reversed(background, &incident->sources[i], count, at, out, ctx));
    return ONDA_OK;
}

onda_analytic onda_reversed_field(const onda_incident *incident)
{
    onda_analytic field = onda_incident_field(incident);
    field.sample = sample_reversed;
    return field;
}

void onda_background_clear(onda_background *background)
{
    if (background->state) background->calls->release(background->state);
    *background = (onda_background){0};
}
