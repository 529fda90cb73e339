#include "problem/operator/components.h"

#include "base/list.h"

static onda_status number(const onda_mesh *mesh, onda_components *out, onda_context *ctx)
{
    int32_t *parent = ONDA_NEW(int32_t, mesh->element_count, ctx);
    if (!parent) return ONDA_EMEMORY;
    for (int32_t e = 0; e < mesh->element_count; e++) parent[e] = e;
    for (int32_t e = 0; e < mesh->element_count; e++)
        for (int32_t side = 0; side < 4; side++) {
            const int32_t other =
                onda_find_set(parent, mesh->edges[mesh->elements[e].side[side].edge].element);
            parent[onda_find_set(parent, e)] = other;
        }
    for (int32_t e = 0; e < mesh->element_count; e++)
        if (parent[e] == e) out->of[e] = out->count++;
    for (int32_t e = 0; e < mesh->element_count; e++) out->of[e] = out->of[onda_find_set(parent, e)];
    onda_free(parent);
    return ONDA_OK;
}

onda_status onda_find_components(const onda_space *space, const bool *edge_is_fixed,
                                 const onda_surface *robin, const onda_complex *gamma, onda_components *out,
                                 onda_arena *arena)
{
    const onda_mesh *mesh = space->mesh;
    *out = (onda_components){.of = ONDA_TAKE(arena, int32_t, mesh->element_count)};
    if (!out->of) return ONDA_EMEMORY;
    ONDA_TRY(number(mesh, out, arena->ctx));
    out->list = ONDA_TAKE(arena, onda_component, out->count);
    if (!out->list) return ONDA_EMEMORY;
    for (int32_t e = 0; e < mesh->element_count; e++)
        if (space->media[e].mean.value[ONDA_BETA] != 0 || space->media[e].samples[ONDA_BETA])
            out->list[out->of[e]].is_anchored = true;
    for (int32_t index = 0; index < mesh->edge_count; index++) {
        const onda_edge *edge = &mesh->edges[index];
        onda_component *own = &out->list[out->of[edge->element]];
        if (edge->side_count > 1) continue;
        own->edge = index;
        own->is_open = own->is_open || edge->beyond == ONDA_OUTSIDE;
        own->is_anchored = own->is_anchored || edge_is_fixed[index];
    }
    for (const onda_surface_edge *piece = robin->edges; piece < robin->edges + robin->edge_count; piece++)
        if (onda_largest_part((const double *)(gamma + piece->first), 2 * (size_t)piece->rule->n) > 0)
            out->list[out->of[mesh->edges[piece->edge].element]].is_anchored = true;
    return ONDA_OK;
}
