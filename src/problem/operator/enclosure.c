#include "problem/operator/enclosure.h"

#include "problem/operator/quadrature.h"

/* The integrals of u dv/dn - v du/dn round a component's background, and the size of their terms. By Green's
 * theorem they vanish unless the incident wave u has a source there. */
typedef struct {
    onda_complex moment[ONDA_TEST_WAVES];
    double size;
} balance;

static onda_status add_edge(const onda_discrete *d, const onda_analytic *incident,
                            const onda_surface_edge *piece, balance *sum, onda_context *ctx)
{
    const onda_surface *surface = &d->surface[ONDA_OBJECT_SURFACE];
    onda_jet u[ONDA_MAX_POINTS];
    ONDA_TRY(incident->sample(incident->state, (size_t)piece->rule->n, surface->at + piece->first, u, ctx));
    for (int32_t wave = 0; wave < ONDA_TEST_WAVES; wave++) {
        const onda_point k = onda_test_wave_vector(d->space->problem, surface->at[piece->first], wave);
        for (int32_t i = 0, point = piece->first; i < piece->rule->n; i++, point++) {
            const onda_point at = surface->at[point], n = surface->normal[point];
            const onda_complex by_value = u[i].value * I * (k.x * n.x + k.y * n.y),
                               by_slope = n.x * u[i].dx + n.y * u[i].dy;
            sum->moment[wave] +=
                surface->length[point] * cexp(I * (k.x * at.x + k.y * at.y)) * (by_value - by_slope);
            sum->size += surface->length[point] * (cabs(by_value) + cabs(by_slope)) / ONDA_TEST_WAVES;
        }
    }
    return ONDA_OK;
}

onda_status onda_find_dark(const onda_discrete *discrete, const onda_analytic *incident, bool *is_dark,
                           onda_context *ctx)
{
    const onda_components *parts = &discrete->components;
    const onda_surface *surface = &discrete->surface[ONDA_OBJECT_SURFACE];
    balance *sums = ONDA_NEW(balance, parts->count, ctx);
    onda_status status = sums ? ONDA_OK : ONDA_EMEMORY;
    for (int32_t i = 0; i < surface->edge_count && status == ONDA_OK; i++) {
        const int32_t c = parts->of[discrete->space->mesh->edges[surface->edges[i].edge].element];
        if (!parts->list[c].is_open) status = add_edge(discrete, incident, &surface->edges[i], &sums[c], ctx);
    }
    /* A source close to the wall is nearly cancelled by its image, but not in these integrals. */
    const double negligible = fmin(fmax(discrete->space->accuracy, 1e-11), 1e-8);
    for (int32_t c = 0; c < parts->count && status == ONDA_OK; c++)
        is_dark[c] = !parts->list[c].is_open &&
                     onda_largest_part((const double *)sums[c].moment, 2 * (size_t)ONDA_TEST_WAVES) <=
                         negligible * sums[c].size;
    onda_free(sums);
    return status;
}

void onda_darken(const onda_discrete *discrete, const bool *is_dark, int32_t columns, onda_complex *column)
{
    const onda_surface *surface = &discrete->surface[ONDA_OBJECT_SURFACE];
    for (const onda_surface_edge *piece = surface->edges; piece < surface->edges + surface->edge_count;
         piece++) {
        if (!is_dark[discrete->components.of[discrete->space->mesh->edges[piece->edge].element]]) continue;
        for (int32_t k = 0; k <= onda_edge_degree(&discrete->skeleton, piece->edge); k++)
            column[(size_t)columns * (size_t)onda_edge_unknown(&discrete->skeleton, piece->edge, k)] = 0;
    }
}

static onda_status project(const onda_quadrature *q, const onda_analytic *incident, const int32_t degree[2],
                           onda_complex *legendre, onda_context *ctx)
{
    ONDA_TRY(incident->sample(incident->state, (size_t)q->count, q->at, q->u, ctx));
    onda_complex *samples = ONDA_NEW(onda_complex, 3 * (size_t)q->count, ctx);
    if (!samples) return ONDA_EMEMORY;
    for (int32_t i = 0; i < q->count; i++) samples[i] = -q->u[i].value;
    const int32_t nu = q->rule[0]->n, nv = q->rule[1]->n;
    onda_tensor_apply((onda_factor){q->rule[0]->analysis, degree[0] + 1, nu, nu, true},
                      (onda_factor){q->rule[1]->analysis, degree[1] + 1, nv, nv, true}, samples,
                      samples + q->count, legendre);
    onda_free(samples);
    return ONDA_OK;
}

onda_status onda_fill_dark(const onda_discrete *discrete, const bool *is_dark, const onda_analytic *incident,
                           onda_piecewise *field, onda_context *ctx)
{
    const onda_space *space = discrete->space;
    for (int32_t e = 0; e < space->mesh->element_count; e++) {
        if (!is_dark[discrete->components.of[e]] || !discrete->placements[e].op ||
            !onda_in_background(space, e))
            continue;
        onda_quadrature q;
        onda_status status = onda_quadrature_init(&q, space, e, NULL, ctx);
        if (status == ONDA_OK)
            status = project(&q, incident, space->degree[e], field->coefficients + field->offset[e], ctx);
        onda_quadrature_clear(&q);
        ONDA_TRY(status);
    }
    return ONDA_OK;
}
