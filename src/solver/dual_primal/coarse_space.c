#include "solver/dual_primal/coarse_space.h"

#include "base/ranks.h"

/* Ainsworth's criterion l > (kh + (kh)^(1/3) - 1)/2 bounds the phase error of one element. That error adds up
 * over the cuts that a wave crosses, a few wavelengths apart, and falls about fourfold with
 * each further degree; the constants are empirical. */
static int32_t coarse_degree(double phase, double wavelengths)
{
    const double criterion = (phase + cbrt(phase) - 1) / 2;
    const double margin = 0.5 * log2(1 + wavelengths) * cbrt(phase / 12);
    return onda_max(2, (int32_t)ceil(criterion + margin));
}

static void find_sides(onda_coarse_space *space, const onda_mesh *mesh)
{
    for (int32_t e = 0; e < mesh->element_count; e++)
        for (int32_t side = 0; side < 4; side++) {
            const int32_t edge = mesh->elements[e].side[side].edge;
            space->sides[edge][mesh->edges[edge].element != e] = e;
        }
}

/* A weak 2-colouring: along a breadth-first tree of matching edges, so every element meets the other colour.
 */
static onda_status colour_elements(onda_coarse_space *space, const onda_mesh *mesh)
{
    int32_t *queue = ONDA_TAKE(&space->arena, int32_t, mesh->element_count);
    space->colour = ONDA_TAKE(&space->arena, int32_t, mesh->element_count);
    if (!queue || !space->colour) return ONDA_EMEMORY;
    for (int32_t root = 0, head = 0, tail = 0; root < mesh->element_count; root++) {
        if (space->colour[root] != 0) continue;
        space->colour[queue[tail++] = root] = 1;
        for (; head < tail; head++)
            for (int32_t side = 0, e = queue[head]; side < 4; side++) {
                const int32_t edge = mesh->elements[e].side[side].edge,
                              other = space->sides[edge][space->sides[edge][0] == e];
                if (mesh->edges[edge].side_count == 2 && space->colour[other] == 0)
                    space->colour[queue[tail++] = other] = -space->colour[e];
            }
    }
    return ONDA_OK;
}

static int32_t count_primal(const onda_solver_input *input, const onda_solver_options *options,
                            double wavelengths, int32_t entity)
{
    const onda_mesh *mesh = input->skeleton->mesh;
    const int32_t size = onda_entity_size(input->skeleton, entity), edge = entity - mesh->vertex_count;
    if (options->is_direct || edge < 0 || mesh->edges[edge].side_count != 2) return size;
    if (input->skeleton->is_held && input->skeleton->is_held[entity]) return size;
    if (options->coarse_degree > 0) return onda_min(size, options->coarse_degree - 1);
    if (input->edges[edge].changes_sign) return size;
    return onda_min(size, coarse_degree(input->edges[edge].phase, wavelengths) - 1);
}

/* A straight cut meets an edge with a chance in proportion to its length. */
double onda_primal_share(const onda_solver_input *input, const onda_solver_options *options)
{
    const onda_mesh *mesh = input->skeleton->mesh;
    double primal = 0, all = 0;
    for (int32_t edge = 0, entity = mesh->vertex_count; edge < mesh->edge_count; edge++, entity++) {
        const onda_edge *own = &mesh->edges[edge];
        const double length = mesh->elements[own->element].length[onda_side_direction(own->side)];
        if (own->side_count == 1) continue;
        primal += length * (1 + count_primal(input, options, input->wavelengths, entity));
        all += length * (1 + onda_entity_size(input->skeleton, entity));
    }
    return all > 0 ? primal / all : 1;
}

onda_status onda_coarse_space_init(onda_coarse_space *space, const onda_solver_input *input,
                                   const onda_assembly_tree *tree, const onda_solver_options *options,
                                   onda_context *ctx)
{
    const onda_skeleton *skeleton = input->skeleton;
    *space = (onda_coarse_space){.arena = {.ctx = ctx}};
    space->primal_count = ONDA_TAKE(&space->arena, int32_t, skeleton->entity_count);
    space->first_row = ONDA_TAKE(&space->arena, int32_t, skeleton->entity_count + 1);
    space->sides = onda_arena_take(&space->arena, (size_t)skeleton->mesh->edge_count, sizeof *space->sides);
    double *is_open = ONDA_TAKE(&space->arena, double, skeleton->entity_count);
    if (!space->primal_count || !space->first_row || !space->sides || !is_open) return ONDA_EMEMORY;
    for (const onda_tree_node *node = tree->nodes; node < tree->nodes + tree->count; node++)
        for (int32_t i = 0; i < node->open_count && node->parent < 0; i++) is_open[node->uses[i].entity] = 1;
    double clusters = 0;
    for (int32_t g = 0; g < tree->count; g++) clusters += tree->nodes[g].parent < 0;
    ONDA_TRY(onda_ranks_sum(&clusters, 1, ctx));
    /* A wave crosses few cuts if there are few clusters. */
    const double wavelengths = fmin(input->wavelengths, 4 * sqrt(clusters));
    ONDA_TRY(onda_ranks_max(is_open, (size_t)skeleton->entity_count, ctx));
    for (int32_t entity = 0; entity < skeleton->entity_count; entity++) {
        space->primal_count[entity] = is_open[entity] > 0 ? count_primal(input, options, wavelengths, entity)
                                                          : onda_entity_size(skeleton, entity);
        if (is_open[entity] > 0) space->size += space->primal_count[entity];
        space->first_row[entity + 1] = space->size;
    }
    find_sides(space, skeleton->mesh);
    return options->has_robin ? colour_elements(space, skeleton->mesh) : ONDA_OK;
}

void onda_coarse_space_clear(onda_coarse_space *space)
{
    onda_arena_release(&space->arena);
    *space = (onda_coarse_space){0};
}
