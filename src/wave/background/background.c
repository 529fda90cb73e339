#include "wave/background/background.h"

#include <string.h>

static onda_status sample_sum(const void *state, size_t count, const onda_point *at, onda_jet *out,
                              onda_context *ctx)
{
    const onda_incident *incident = state;
    const onda_background *background = incident->background;
    memset(out, 0, sizeof *out * count);
    for (int32_t i = 0; i < incident->count; i++)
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
