#include "problem/operator/load.h"

#include <string.h>

#include "base/ranks.h"
#include "element/assembly.h"
#include "problem/operator/point_load.h"
#include "problem/operator/singular.h"

static onda_status add_boundary_data(onda_trace *trace, const onda_discrete *d, onda_arena *scratch)
{
    for (int32_t kind = 0; kind < 2; kind++) {
        const onda_surface *surface = &d->surface[kind];
        onda_complex *data = ONDA_TAKE(scratch, onda_complex, surface->point_count);
        if (!data) return ONDA_EMEMORY;
        ONDA_TRY(onda_discrete_sample(d, surface, false, data, scratch->ctx));
        if (kind == ONDA_DIRICHLET_SURFACE)
            onda_surface_add(surface, ONDA_PROJECTION, 2, (double *)data, trace->outer);
        else
            onda_surface_add(surface, ONDA_MOMENTS, 2, (double *)data, trace->load);
    }
    memcpy(trace->inner, trace->outer, sizeof(onda_complex) * (size_t)d->skeleton.unknown_count);
    return ONDA_OK;
}

/* A standing wave may vanish all along the surface, as on a groove's mouth; then its slope gives its size. */
static double mean_slope(const onda_surface *surface, const onda_jet *jets)
{
    double sum = 0, perimeter = 0;
    for (int32_t i = 0; i < surface->point_count; i++) {
        sum += surface->length[i] * sqrt(onda_abs2(jets[i].dx) + onda_abs2(jets[i].dy));
        perimeter += surface->length[i];
    }
    return perimeter > 0 ? sum / perimeter : 0;
}

/* Across the surface, the field jumps by u_i and its flux by alpha du_i/dn. Where the surface is fixed,
 * the total field is 0, so the scattered field is -u_i. */
static onda_status add_incident_waves(const void *state, onda_trace *trace, const onda_discrete *d,
                                      onda_arena *scratch)
{
    const onda_analytic *incident = state;
    const onda_surface *surface = &d->surface[ONDA_OBJECT_SURFACE];
    const size_t points = (size_t)surface->point_count, columns = (size_t)trace->columns;
    const int32_t width = 2 * trace->columns;
    onda_complex *alpha = ONDA_TAKE(scratch, onda_complex, points);
    onda_jet *jets = ONDA_TAKE(scratch, onda_jet, points);
    onda_complex *value = ONDA_TAKE(scratch, onda_complex, points * columns),
                 *flux = ONDA_TAKE(scratch, onda_complex, points * columns);
    if (!alpha || !jets || !value || !flux) return ONDA_EMEMORY;
    onda_background_alpha(d, alpha);
    trace->incident = incident;
    for (size_t c = 0; c < columns; c++) {
        ONDA_TRY(incident[c].sample(incident[c].state, points, surface->at, jets, scratch->ctx));
        for (size_t i = 0; i < points; i++) {
            value[c + columns * i] = jets[i].value;
            flux[c + columns * i] =
                alpha[i] * (surface->normal[i].x * jets[i].dx + surface->normal[i].y * jets[i].dy);
            if (!isfinite(onda_abs2(jets[i].value) + onda_abs2(flux[c + columns * i])))
                return onda_fail(scratch->ctx, ONDA_EINPUT,
                                 "the source's field is not finite at (%g, %g), on an object",
                                 surface->at[i].x, surface->at[i].y);
        }
    }
    ONDA_TRY(onda_ranks_match_numbers((double *)value, 2 * points * columns, scratch->ctx));
    trace->incident_peak = fmax(onda_largest_part((double *)value, 2 * points * columns),
                                d->space->problem->length / (4 * ONDA_PI) * mean_slope(surface, jets));
    onda_surface_add(surface, ONDA_PROJECTION, width, (double *)value, trace->inner);
    onda_surface_add(surface, ONDA_MOMENTS, width, (double *)flux, trace->load);
    for (int32_t unknown = 0; unknown < d->skeleton.unknown_count; unknown++) {
        if (!onda_unknown_is_fixed(&d->skeleton, unknown)) continue;
        onda_row_add(onda_row(trace->outer, width, unknown), -1, onda_row(trace->inner, width, unknown),
                     width);
        memset(onda_row(trace->inner, width, unknown), 0, sizeof(double) * (size_t)width);
    }
    return ONDA_OK;
}

static onda_status find_moments(onda_trace *trace, const onda_discrete *d, int32_t e, onda_context *ctx)
{
    const onda_space *space = d->space;
    const onda_medium *medium = &space->media[e];
    if (!d->placements[e].op || (medium->mean.value[ONDA_F] == 0 && !medium->samples[ONDA_F])) return ONDA_OK;
    const int32_t size = onda_tensor_size(space->degree[e]);
    int32_t n[2];
    onda_quadrature_size(space->degree[e], medium, n);
    onda_effective effective = {0};
    onda_complex *own = ONDA_NEW(onda_complex, size, ctx);
    trace->moments[e] = ONDA_NEW(onda_complex, size, ctx);
    onda_status status = own && trace->moments[e]
                             ? onda_effective_init(&effective, medium, space->mesh, e, n, space->tables, ctx)
                             : ONDA_EMEMORY;
    if (status == ONDA_OK) status = onda_assemble_load(space->degree[e], &effective, space->tables, own, ctx);
    if (status == ONDA_OK) onda_placement_to_operator(&d->placements[e], own, trace->moments[e]);
    onda_effective_clear(&effective);
    onda_free(own);
    return status;
}

static onda_status add_volume_loads(onda_trace *trace, const onda_discrete *d, onda_arena *scratch)
{
    const int32_t count = d->space->mesh->element_count;
    trace->moments = onda_alloc((size_t)count, sizeof(onda_complex *), scratch->ctx);
    onda_complex *work = ONDA_TAKE(scratch, onda_complex, ONDA_OPERATOR_SCRATCH),
                 *local = ONDA_TAKE(scratch, onda_complex, onda_most_rows(d));
    if (!trace->moments || !work || !local) return ONDA_EMEMORY;
    trace->element_count = count;
#pragma omp parallel for schedule(dynamic, 4)
    for (int32_t e = 0; e < count; e++)
        if (onda_progress(scratch->ctx, "integrating loads", (double)e / count) == ONDA_OK)
            find_moments(trace, d, e, scratch->ctx);
    ONDA_TRY(onda_status_of(scratch->ctx));
    for (int32_t e = 0; e < count; e++) {
        if (!trace->moments[e]) continue;
        onda_operator_condense(d->placements[e].op, trace->moments[e], local, work);
        onda_skeleton_scatter(&d->skeleton, e, 2, 1, (double *)local, trace->load);
    }
    return ONDA_OK;
}

static onda_status add_own_data(const void *state, onda_trace *trace, const onda_discrete *d,
                                onda_arena *scratch)
{
    (void)state;
    ONDA_TRY(add_boundary_data(trace, d, scratch));
    ONDA_TRY(onda_add_point_loads(trace, d, scratch));
    return d->space->problem->has_source ? add_volume_loads(trace, d, scratch) : ONDA_OK;
}

onda_load onda_own_load(void)
{
    return (onda_load){1, add_own_data, NULL};
}

onda_load onda_incident_load(int32_t count, const onda_analytic *waves)
{
    return (onda_load){count, add_incident_waves, waves};
}

static onda_status add_excitation(const void *state, onda_trace *trace, const onda_discrete *d,
                                  onda_arena *scratch)
{
    const onda_excitation *excitation = state;
    ONDA_TRY(add_incident_waves(&excitation->incident, trace, d, scratch));
    return excitation->own ? onda_subtract_singular(excitation->own, trace, d, scratch->ctx) : ONDA_OK;
}

onda_load onda_excitation_load(const onda_excitation *excitation)
{
    return (onda_load){1, add_excitation, excitation};
}
