#include "problem/operator/singular.h"

static bool is_in_region(const onda_space *space, int32_t e, int32_t label)
{
    return space->mesh->elements[e].region == label && space->scales[e].is_physical;
}

/* As onda_surface_init takes them. The region ends at the PML, and on both sides of a film. */
static void find_boundary(const onda_space *space, int32_t label, int8_t *side)
{
    const onda_mesh *mesh = space->mesh;
    for (int32_t edge = 0; edge < mesh->edge_count; edge++)
        side[edge] = (int8_t)(mesh->edges[edge].side_count == 1 &&
                              is_in_region(space, mesh->edges[edge].element, label) &&
                              mesh->edges[edge].beyond != label);
    for (int32_t e = 0; e < mesh->element_count; e++)
        for (int32_t s = 0; s < 4; s++) {
            const int32_t edge = mesh->elements[e].side[s].edge, owner = mesh->edges[edge].element;
            if (owner == e) continue;
            side[edge] = (int8_t)(is_in_region(space, owner, label) - is_in_region(space, e, label));
            if (mesh->edges[edge].film > 0 && side[edge] == 0 && is_in_region(space, e, label))
                side[edge] = ONDA_BOTH_SIDES;
        }
}

/* The skeleton keeps u on the region's boundary, so its elements see that less u_s. */
static onda_status give_offsets(int32_t label, const double *lift, onda_trace *trace, const onda_discrete *d,
                                onda_context *ctx)
{
    for (int32_t e = 0; e < trace->element_count; e++) {
        if (!d->placements[e].op || !is_in_region(d->space, e, label)) continue;
        trace->offset[e] = ONDA_NEW(onda_complex, onda_element_rows(&d->skeleton, e), ctx);
        if (!trace->offset[e]) return ONDA_EMEMORY;
        onda_skeleton_gather(&d->skeleton, e, 2, lift, (double *)trace->offset[e]);
    }
    return ONDA_OK;
}

/* With n out of the region, the flux of u - u_s falls short of that of u by alpha du_s/dn. */
static onda_status subtract(const onda_analytic *own, int32_t label, onda_surface *surface, onda_trace *trace,
                            const onda_discrete *d, onda_arena *scratch)
{
    const onda_mesh *mesh = d->space->mesh;
    int8_t *side = ONDA_TAKE(scratch, int8_t, mesh->edge_count);
    if (!side) return ONDA_EMEMORY;
    find_boundary(d->space, label, side);
    ONDA_TRY(onda_surface_init(surface, &d->skeleton, side, d->space->tables, scratch->ctx));
    const size_t points = (size_t)surface->point_count;
    onda_jet *jets = ONDA_TAKE(scratch, onda_jet, points);
    onda_complex *value = ONDA_TAKE(scratch, onda_complex, points),
                 *flux = ONDA_TAKE(scratch, onda_complex, points);
    double *lift = ONDA_TAKE(scratch, double, 2 * (size_t)d->skeleton.unknown_count);
    if (!jets || !value || !flux || !lift) return ONDA_EMEMORY;
    ONDA_TRY(own->sample(own->state, points, surface->at, jets, scratch->ctx));
    const onda_complex alpha = d->space->problem->regions[label].constant.value[ONDA_XX];
    for (size_t i = 0; i < points; i++) {
        value[i] = -jets[i].value;
        flux[i] = -alpha * (surface->normal[i].x * jets[i].dx + surface->normal[i].y * jets[i].dy);
    }
    trace->incident_peak = fmax(trace->incident_peak, onda_largest_part((double *)value, 2 * points));
    onda_surface_add(surface, ONDA_MOMENTS, 2, (double *)flux, trace->load);
    onda_surface_add(surface, ONDA_PROJECTION, 2, (double *)value, lift);
    return give_offsets(label, lift, trace, d, scratch->ctx);
}

onda_status onda_subtract_singular(const onda_analytic *own, onda_trace *trace, const onda_discrete *discrete,
                                   onda_context *ctx)
{
    const onda_mesh *mesh = discrete->space->mesh;
    trace->offset = onda_alloc((size_t)mesh->element_count, sizeof(onda_complex *), ctx);
    if (!trace->offset) return ONDA_EMEMORY;
    trace->element_count = mesh->element_count;
    for (int32_t label = 0; label <= mesh->region_count; label++) {
        if (!own[label].sample) continue;
        onda_surface surface = {0};
        onda_arena scratch = {.ctx = ctx};
        const onda_status status = subtract(&own[label], label, &surface, trace, discrete, &scratch);
        onda_surface_clear(&surface);
        onda_arena_release(&scratch);
        ONDA_TRY(status);
    }
    return ONDA_OK;
}
