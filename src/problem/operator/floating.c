#include "problem/operator/floating.h"

#include "base/ranks.h"
#include "problem/operator/quadrature.h"

/* Only doubles, so that ranks can sum them. */
typedef struct {
    double area, alpha, load_size;
    onda_complex integral, load;
} totals;

static onda_status add_element(const onda_discrete *d, const onda_piecewise *field, int32_t e, totals *sum,
                               onda_context *ctx)
{
    onda_quadrature q;
    const onda_status status =
        onda_quadrature_init(&q, d->space, e, field->coefficients + field->offset[e], ctx);
    for (int32_t i = 0; status == ONDA_OK && i < q.count; i++) {
        sum->area += q.weight[i];
        sum->alpha += q.weight[i] * cabs(d->space->media[e].mean.value[ONDA_XX]);
        sum->integral += q.weight[i] * q.u[i].value;
    }
    onda_quadrature_clear(&q);
    return status;
}

/* The vertices' functions sum to 1, so their loads sum to the whole. */
static void add_loads(const onda_discrete *d, const onda_trace *trace, int32_t *component_of, totals *sums)
{
    const onda_mesh *mesh = d->space->mesh;
    const onda_complex *load = (const onda_complex *)trace->load;
    for (int32_t edge = 0; edge < mesh->edge_count; edge++)
        for (int32_t k = 0; k <= onda_edge_degree(&d->skeleton, edge); k++)
            component_of[onda_edge_unknown(&d->skeleton, edge, k)] =
                d->components.of[mesh->edges[edge].element];
    for (int32_t unknown = 0; unknown < d->skeleton.first[d->skeleton.entity_count]; unknown++) {
        sums[component_of[unknown]].load_size += cabs(load[unknown]);
        if (unknown < mesh->vertex_count) sums[component_of[unknown]].load += load[unknown];
    }
}

static onda_status level(const onda_discrete *d, const onda_trace *trace, onda_piecewise *field,
                         onda_imbalance *imbalance, onda_arena *scratch)
{
    const onda_mesh *mesh = d->space->mesh;
    const onda_components *parts = &d->components;
    totals *sums = ONDA_TAKE(scratch, totals, parts->count);
    int32_t *component_of = ONDA_TAKE(scratch, int32_t, d->skeleton.unknown_count);
    if (!sums || !component_of) return ONDA_EMEMORY;
    for (int32_t e = 0; e < mesh->element_count; e++)
        if (d->placements[e].op && !parts->list[parts->of[e]].is_anchored)
            ONDA_TRY(add_element(d, field, e, &sums[parts->of[e]], scratch->ctx));
    add_loads(d, trace, component_of, sums);
    ONDA_TRY(
        onda_ranks_sum((double *)sums, (size_t)parts->count * sizeof *sums / sizeof(double), scratch->ctx));
    for (int32_t e = 0; e < mesh->element_count; e++) {
        const totals *sum = &sums[parts->of[e]];
        if (parts->list[parts->of[e]].is_anchored) continue;
        if (d->placements[e].op) field->coefficients[field->offset[e]] -= sum->integral / sum->area;
        imbalance->shift = fmax(imbalance->shift, cabs(sum->load) * sum->area / sum->alpha);
        if (cabs(sum->load) <= imbalance->share * sum->load_size) continue;
        imbalance->share = cabs(sum->load) / sum->load_size;
        imbalance->place = mesh->elements[e].center;
    }
    return ONDA_OK;
}

onda_status onda_level_floating(const onda_discrete *discrete, const onda_trace *trace, onda_piecewise *field,
                                onda_imbalance *imbalance, onda_context *ctx)
{
    *imbalance = (onda_imbalance){0};
    bool floats = false;
    for (int32_t c = 0; c < discrete->components.count; c++)
        floats = floats || !discrete->components.list[c].is_anchored;
    if (!floats) return ONDA_OK;
    onda_arena scratch = {.ctx = ctx};
    const onda_status status = level(discrete, trace, field, imbalance, &scratch);
    onda_arena_release(&scratch);
    return status;
}
