#include "wave/port/drive.h"

#include "problem/operator/singular.h"
#include "wave/port/sheet.h"

static onda_status add_sources(const void *state, onda_trace *trace, const onda_discrete *d,
                               onda_arena *scratch)
{
    const onda_lighting *sources = state;
    onda_complex *amplitude = ONDA_TAKE(scratch, onda_complex, sources->ports->mode_count);
    if (!amplitude) return ONDA_EMEMORY;
    onda_sheet_amplitudes(sources->ports, sources->surroundings->core, sources->incident, amplitude);
    const onda_sheets sheets = {sources->ports, sources->surroundings, 1, amplitude};
    ONDA_TRY(onda_sheet_load(&sheets).add(&sheets, trace, d, scratch));
    if (sources->incident->own)
        ONDA_TRY(onda_subtract_singular(sources->incident->own, trace, d, scratch->ctx));
    return onda_lighting_add(sources, trace, d, scratch);
}

onda_load onda_drive_load(const onda_lighting *sources)
{
    return (onda_load){.columns = 1, .add = add_sources, .state = sources};
}

/* The polynomials are what the scene sends back to the source. */
onda_status onda_drive_emission(const onda_incident *incident, const onda_piecewise *field, double *out,
                                onda_context *ctx)
{
    const onda_source *source = incident->sources;
    if (incident->count != 1 || !onda_is_point_source(source) || source->amplitude == 0)
        return onda_fail(ctx, ONDA_EINPUT, "emission is for a scene lit by one line source or one dipole");
    double u, v;
    const int32_t element = onda_mesh_locate(field->mesh, source->position, &u, &v);
    if (element < 0) return onda_fail(ctx, ONDA_EINTERNAL, "the source lies in no element");
    const onda_pole pole = onda_source_pole(source);
    const onda_complex echo = onda_pole_applied(&pole, onda_piecewise_at(field, element, u, v));
    const double unbounded =
        onda_abs2(pole.monopole) / 4 +
        source->k * source->k * (onda_abs2(pole.dipole[0]) + onda_abs2(pole.dipole[1])) / 8;
    *out = 1 - cimag(echo * conj(source->amplitude) / source->amplitude) / unbounded;
    return ONDA_OK;
}
