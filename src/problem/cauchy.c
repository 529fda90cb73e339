#include "problem/cauchy.h"

#include <string.h>

#include "base/ranks.h"

static bool touches(const onda_skeleton *skeleton, int32_t e, const bool *on_surface)
{
    for (size_t t = skeleton->first_term[skeleton->first_row[e]];
         t < skeleton->first_term[skeleton->first_row[e + 1]]; t++)
        if (on_surface[skeleton->terms[t].unknown]) return true;
    return false;
}

/* On the surface's unknowns, the background's residual is minus the moments of alpha dw/dn. */
static onda_status sum_residuals(onda_cauchy *out, const onda_discrete *d, const onda_trace *trace,
                                 double *residual, onda_arena *scratch)
{
    const onda_surface *surface = &d->surface[ONDA_OBJECT_SURFACE];
    const int32_t width = 2 * trace->columns, most = onda_most_rows(d) + 4;
    bool *on_surface = ONDA_TAKE(scratch, bool, d->skeleton.unknown_count);
    double *local = ONDA_TAKE(scratch, double, 2 * most * width);
    if (!on_surface || !local) return ONDA_EMEMORY;
    double *product = onda_row(local, width, most);
    for (int32_t i = 0; i < surface->edge_count; i++)
        for (int32_t k = 0; k <= onda_edge_degree(&d->skeleton, surface->edges[i].edge); k++)
            on_surface[onda_edge_unknown(&d->skeleton, surface->edges[i].edge, k)] = true;
    const double alpha = creal(d->space->problem->regions[0].constant.value[ONDA_XX]);
    for (int32_t e = 0; e < d->space->mesh->element_count; e++) {
        const bool is_object = d->space->mesh->elements[e].region > 0;
        if (!d->placements[e].op ||
            !(is_object ? d->pieces[e].schur->parts == 2 : touches(&d->skeleton, e, on_surface)))
            continue;
        onda_trace_gather(trace, d, e, local);
        onda_matrix_apply(d->pieces[e].schur, false, width, local, 0, product);
        if (!is_object) onda_skeleton_scatter(&d->skeleton, e, width, -1 / alpha, product, residual);
        for (int32_t i = 0; is_object && i < onda_element_rows(&d->skeleton, e); i++)
            out->absorbed += cimag(conj(*(onda_complex *)onda_row(local, width, i)) *
                                   *(onda_complex *)onda_row(product, width, i));
    }
    return ONDA_OK;
}

onda_status onda_cauchy_init(onda_cauchy *out, const onda_discrete *discrete, const onda_trace *trace,
                             onda_context *ctx)
{
    const onda_surface *surface = &discrete->surface[ONDA_OBJECT_SURFACE];
    const size_t points = (size_t)surface->point_count, entries = points * (size_t)trace->columns;
    const int32_t width = 2 * trace->columns;
    *out = (onda_cauchy){.count = surface->point_count,
                         .columns = trace->columns,
                         .at = ONDA_NEW(onda_point, 2 * points, ctx),
                         .value = ONDA_NEW(onda_complex, 2 * entries + 4, ctx)};
    if (!out->at || !out->value) return ONDA_EMEMORY;
    out->normal = out->at + points;
    out->slope = out->value + entries;
    memcpy(out->at, surface->at, sizeof(onda_point) * points);
    memcpy(out->normal, surface->normal, sizeof(onda_point) * points);

    onda_arena scratch = {.ctx = ctx};
    double *residual = ONDA_TAKE(&scratch, double, (size_t)discrete->skeleton.unknown_count *(size_t)width);
    const onda_status status =
        residual ? sum_residuals(out, discrete, trace, residual, &scratch) : ONDA_EMEMORY;
    for (int32_t i = 0; i < surface->edge_count && status == ONDA_OK; i++) {
        onda_surface_transpose(surface, i, ONDA_PROJECTION, width, residual, (double *)out->slope);
        if (discrete->placements[discrete->space->mesh->edges[surface->edges[i].edge].element].op)
            onda_surface_transpose(surface, i, ONDA_MOMENTS, width, trace->outer, (double *)out->value);
    }
    onda_arena_release(&scratch);
    ONDA_TRY(status);
    ONDA_TRY(onda_ranks_sum((double *)out->value, 4 * entries, ctx));
    return onda_ranks_sum(&out->absorbed, 1, ctx);
}

void onda_cauchy_clear(onda_cauchy *cauchy)
{
    onda_free(cauchy->at);
    onda_free(cauchy->value);
    *cauchy = (onda_cauchy){0};
}
