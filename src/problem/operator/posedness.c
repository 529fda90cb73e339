#include "problem/operator/posedness.h"

static int32_t find_root(int32_t *parent, int32_t e)
{
    while (parent[e] != e) e = parent[e] = parent[parent[e]];
    return e;
}

onda_status onda_check_anchored(const onda_space *space, const bool *edge_is_fixed, const onda_surface *robin,
                                const onda_complex *gamma, onda_context *ctx)
{
    const onda_mesh *mesh = space->mesh;
    const int32_t anchor = mesh->element_count; /* one more set, joined by whatever fixes the level */
    int32_t *parent = ONDA_NEW(int32_t, anchor + 1, ctx);
    if (!parent) return ONDA_EMEMORY;
    for (int32_t e = 0; e <= anchor; e++) parent[e] = e;
    for (int32_t e = 0; e < anchor; e++) {
        if (space->media[e].mean.value[ONDA_BETA] != 0 || space->media[e].samples[ONDA_BETA])
            parent[find_root(parent, e)] = find_root(parent, anchor);
        for (int32_t side = 0; side < 4; side++) {
            const int32_t edge = mesh->elements[e].side[side].edge,
                          other = find_root(parent, edge_is_fixed[edge] ? anchor : mesh->edges[edge].element);
            parent[find_root(parent, e)] = other;
        }
    }
    for (const onda_surface_edge *piece = robin->edges; piece < robin->edges + robin->edge_count; piece++)
        if (onda_largest_part((const double *)(gamma + piece->first), 2 * (size_t)piece->rule->n) > 0)
            parent[find_root(parent, mesh->edges[piece->edge].element)] = find_root(parent, anchor);
    int32_t loose = 0;
    while (loose < anchor && find_root(parent, loose) == find_root(parent, anchor)) loose++;
    onda_free(parent);
    if (loose == anchor) return ONDA_OK;
    return onda_fail(ctx, ONDA_ESINGULAR,
                     "the problem is singular: any constant can be added to the solution around (%g, %g); "
                     "give that part of the domain a Dirichlet edge, a gamma or a beta",
                     mesh->elements[loose].center.x, mesh->elements[loose].center.y);
}

static bool is_definite_at(const onda_medium *medium, int32_t point)
{
    double c[ONDA_TERMS];
    for (int32_t term = 0; term < ONDA_TERMS; term++) {
        const onda_complex value =
            medium->samples[term] ? medium->samples[term][point] : medium->mean.value[term];
        if (cimag(value) != 0) return false;
        c[term] = creal(value);
    }
    return c[ONDA_XX] > 0 && c[ONDA_XX] * c[ONDA_YY] > c[ONDA_XY] * c[ONDA_XY] && c[ONDA_BETA] >= 0;
}

bool onda_is_positive_definite(const onda_space *space, int32_t gamma_count, const onda_complex *gamma)
{
    for (int32_t i = 0; i < gamma_count; i++)
        if (cimag(gamma[i]) != 0 || creal(gamma[i]) < 0) return false;
    for (const onda_medium *medium = space->media; medium < space->media + space->mesh->element_count;
         medium++)
        for (int32_t point = 0; point < (onda_medium_operator_varies(medium) ? medium->n * medium->n : 1);
             point++)
            if (!is_definite_at(medium, point)) return false;
    return true;
}
