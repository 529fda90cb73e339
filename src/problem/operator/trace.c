#include "problem/operator/trace.h"

#include <omp.h>
#include <string.h>

#include "base/ranks.h"
#include "element/assembly.h"

static bool is_fixed(const onda_skeleton *skeleton, int32_t unknown)
{
    return unknown < skeleton->first[skeleton->entity_count] &&
           skeleton->is_fixed[skeleton->entity_of[unknown]];
}

int32_t onda_most_rows(const onda_discrete *discrete)
{
    int32_t most = 0;
    for (int32_t e = 0; e < discrete->space->mesh->element_count; e++)
        most = onda_max(most, onda_element_rows(&discrete->skeleton, e));
    return most;
}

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

/* Across the surface, the field jumps by u_i and its flux by alpha du_i/dn. Where the surface is fixed,
 * the total field is 0, so the scattered field is -u_i. */
static onda_status add_incident_waves(onda_trace *trace, const onda_discrete *d,
                                      const onda_analytic *incident, onda_arena *scratch)
{
    const onda_surface *surface = &d->surface[ONDA_OBJECT_SURFACE];
    const size_t points = (size_t)surface->point_count, columns = (size_t)trace->columns;
    const int32_t width = 2 * trace->columns;
    const onda_complex alpha = d->space->problem->regions[0].constant.value[ONDA_XX];
    onda_jet *jets = ONDA_TAKE(scratch, onda_jet, points);
    onda_complex *value = ONDA_TAKE(scratch, onda_complex, points * columns),
                 *flux = ONDA_TAKE(scratch, onda_complex, points * columns);
    if (!jets || !value || !flux) return ONDA_EMEMORY;
    for (size_t c = 0; c < columns; c++) {
        ONDA_TRY(incident[c].sample(incident[c].state, points, surface->at, jets, scratch->ctx));
        for (size_t i = 0; i < points; i++) {
            value[c + columns * i] = jets[i].value;
            flux[c + columns * i] =
                alpha * (surface->normal[i].x * jets[i].dx + surface->normal[i].y * jets[i].dy);
            if (!isfinite(onda_abs2(jets[i].value) + onda_abs2(flux[c + columns * i])))
                return onda_fail(scratch->ctx, ONDA_EINPUT,
                                 "the source's field is not finite at (%g, %g), on an object",
                                 surface->at[i].x, surface->at[i].y);
        }
    }
    ONDA_TRY(onda_ranks_match_numbers((double *)value, 2 * points * columns, scratch->ctx));
    trace->incident_peak = onda_largest_part((double *)value, 2 * points * columns);
    onda_surface_add(surface, ONDA_PROJECTION, width, (double *)value, trace->inner);
    onda_surface_add(surface, ONDA_MOMENTS, width, (double *)flux, trace->load);
    for (int32_t unknown = 0; unknown < d->skeleton.unknown_count; unknown++) {
        if (!is_fixed(&d->skeleton, unknown)) continue;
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

void onda_trace_gather(const onda_trace *trace, const onda_discrete *discrete, int32_t element, double *local)
{
    const int32_t width = 2 * trace->columns;
    memset(local, 0, sizeof *local * (size_t)onda_element_rows(&discrete->skeleton, element) * (size_t)width);
    onda_skeleton_gather(&discrete->skeleton, element, width,
                         discrete->space->mesh->elements[element].region > 0 ? trace->inner : trace->outer,
                         local);
}

/* Threads form a batch of products, and then one of them adds those up, in a fixed order. */
onda_status onda_trace_add_forces(const onda_trace *trace, const onda_discrete *discrete,
                                  const bool *is_chosen, double factor, double *x, onda_context *ctx)
{
    enum { BATCH = 512 };
    const onda_skeleton *s = &discrete->skeleton;
    const int32_t width = 2 * trace->columns, most = onda_most_rows(discrete) + 4,
                  count = s->mesh->element_count, batch = onda_max(16, BATCH / trace->columns);
    double *products = onda_block_new((batch + omp_get_max_threads()) * most, width, ctx);
    if (!products) return ONDA_EMEMORY;
    bool is_nonzero[BATCH];
    for (int32_t first = 0; first < count; first += batch) {
        const int32_t size = onda_min(batch, count - first);
#pragma omp parallel for schedule(dynamic, 1 + size / 16)
        for (int32_t i = 0; i < size; i++) {
            const int32_t e = first + i;
            double *local = onda_row(products, width, (batch + omp_get_thread_num()) * most);
            is_nonzero[i] = false;
            if (is_chosen && !is_chosen[e]) continue;
            onda_trace_gather(trace, discrete, e, local);
            is_nonzero[i] = onda_largest_part(local, (size_t)onda_element_rows(s, e) * (size_t)width) != 0;
            if (is_nonzero[i])
                onda_matrix_apply(discrete->leaves[e].schur, false, width, local, 0,
                                  onda_row(products, width, i * most));
        }
        for (int32_t i = 0; i < size; i++)
            if (is_nonzero[i])
                onda_skeleton_scatter(s, first + i, width, factor, onda_row(products, width, i * most), x);
    }
    onda_free(products);
    return ONDA_OK;
}

onda_status onda_discrete_solve(const onda_discrete *discrete, int32_t columns, onda_goal goal, double *x,
                                onda_history *history, onda_context *ctx)
{
    const onda_skeleton *skeleton = &discrete->skeleton;
    const size_t count = (size_t)skeleton->unknown_count * (size_t)columns;
    for (int32_t unknown = 0; unknown < skeleton->unknown_count; unknown++)
        if (is_fixed(skeleton, unknown))
            memset(onda_row(x, 2 * columns, unknown), 0, sizeof(onda_complex) * (size_t)columns);
    double imaginary = discrete->system->subdomains.parts - 1;
    for (size_t i = 0; i < count && imaginary == 0; i++) imaginary = fabs(x[2 * i + 1]);
    ONDA_TRY(onda_ranks_max(&imaginary, 1, ctx));
    if (imaginary != 0) return onda_system_solve(discrete->system, columns, 2, goal, x, history, ctx);
    for (size_t i = 0; i < count; i++) x[i] = x[2 * i];
    ONDA_TRY(onda_system_solve(discrete->system, columns, 1, goal, x, history, ctx));
    for (size_t i = count; i-- > 0;) {
        x[2 * i] = x[i];
        x[2 * i + 1] = 0;
    }
    return ONDA_OK;
}

/* Solves for the trace's residual, and adds the result to it. */
static onda_status correct(onda_trace *trace, const onda_discrete *d, onda_goal goal, double *x,
                           onda_history *history, onda_context *ctx)
{
    const size_t length = 2 * (size_t)trace->columns * (size_t)d->skeleton.unknown_count;
    memcpy(x, trace->load, sizeof *x * length);
    ONDA_TRY(onda_trace_add_forces(trace, d, NULL, -1, x, ctx));
    ONDA_TRY(onda_discrete_solve(d, trace->columns, goal, x, history, ctx));
    for (size_t i = 0; i < length; i++) {
        trace->outer[i] += x[i];
        trace->inner[i] += x[i];
    }
    return ONDA_OK;
}

static onda_status solve(onda_trace *trace, const onda_discrete *d, const onda_analytic *incident,
                         onda_goal goal, onda_history *history, onda_arena *scratch)
{
    ONDA_TRY(incident ? add_incident_waves(trace, d, incident, scratch)
                      : add_boundary_data(trace, d, scratch));
    if (d->space->problem->has_source) ONDA_TRY(add_volume_loads(trace, d, scratch));
    onda_arena_release(scratch);
    double *x = ONDA_TAKE(scratch, double, 2 * (size_t)trace->columns * (size_t)d->skeleton.unknown_count);
    if (!x) return ONDA_EMEMORY;
    ONDA_TRY(correct(trace, d, goal, x, history, scratch->ctx));
    if (goal.accuracy == 0 || d->system->options.is_coarse_only || d->system->rounding <= 0.1 * goal.accuracy)
        return ONDA_OK;
    /* A front near a resonance has cost digits, which one step of iterative refinement gets back. */
    onda_history unreported = {0};
    const onda_status status = correct(trace, d, ONDA_ROUGH_GOAL, x, &unreported, scratch->ctx);
    onda_free(unreported.residuals);
    return status;
}

onda_status onda_trace_solve(onda_trace *trace, const onda_discrete *discrete, int32_t columns,
                             const onda_analytic *incident, onda_goal goal, onda_history *history,
                             onda_context *ctx)
{
    const int32_t rows = discrete->skeleton.unknown_count, width = 2 * columns;
    *trace = (onda_trace){.columns = columns,
                          .incident = incident,
                          .outer = onda_block_new(rows, width, ctx),
                          .inner = onda_block_new(rows, width, ctx),
                          .load = onda_block_new(rows, width, ctx)};
    if (!trace->outer || !trace->inner || !trace->load) return ONDA_EMEMORY;
    onda_arena scratch = {.ctx = ctx};
    const onda_status status = solve(trace, discrete, incident, goal, history, &scratch);
    onda_arena_release(&scratch);
    return status;
}

void onda_trace_clear(onda_trace *trace)
{
    for (int32_t e = 0; e < trace->element_count; e++) onda_free(trace->moments[e]);
    onda_free(trace->moments);
    onda_free(trace->outer);
    onda_free(trace->inner);
    onda_free(trace->load);
    *trace = (onda_trace){0};
}
