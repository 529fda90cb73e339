#include "solver/cluster.h"

typedef struct {
    bool is_moved;
    int32_t in_grouping, in_clusters; /* its new index in each */
} fate;

static int32_t count_primal(const int32_t *primal_count, const onda_use *uses, int32_t count)
{
    int32_t sum = 0;
    for (int32_t i = 0; i < count; i++) sum += primal_count[uses[i].entity];
    return sum;
}

/* From the top down, since a group comes after its children. Gives the number of groups in the clusters. */
static int32_t choose_moved(const onda_grouping *grouping, const int32_t *primal_count, int32_t most_dual,
                            fate *fates)
{
    int32_t count = 0;
    for (int32_t g = grouping->count - 1; g >= 0; g--) {
        const onda_group *group = &grouping->groups[g];
        if (group->parent >= 0 && !fates[group->parent].is_moved) continue;
        const int32_t dual = group->open_size - count_primal(primal_count, group->uses, group->open_count);
        fates[g].is_moved = group->depth > 0 && dual > most_dual;
        count++;
    }
    return count;
}

/* The group's children have their new indices. */
static int32_t add_group(onda_grouping *grouping, onda_group group)
{
    if (group.depth > 0) {
        onda_group *a = &grouping->groups[group.child[0]], *b = &grouping->groups[group.child[1]];
        a->parent = b->parent = grouping->count;
        group.element = a->element;
        group.depth = onda_max(a->depth, b->depth) + 1;
    }
    group.parent = -1;
    grouping->groups[grouping->count] = group;
    return grouping->count++;
}

static void deal_groups(onda_grouping *grouping, onda_grouping *clusters, fate *fates)
{
    const int32_t count = grouping->count;
    grouping->count = 0;
    for (int32_t g = 0, subdomains = 0; g < count; g++) {
        onda_group group = grouping->groups[g];
        fate *own = &fates[g];
        for (int32_t c = 0; c < 2 && group.depth > 0; c++)
            group.child[c] =
                own->is_moved ? fates[group.child[c]].in_clusters : fates[group.child[c]].in_grouping;
        if (own->is_moved) {
            own->in_clusters = add_group(clusters, group);
            continue;
        }
        own->in_grouping = add_group(grouping, group);
        if (group.parent < 0 || fates[group.parent].is_moved)
            own->in_clusters = add_group(clusters, (onda_group){.element = subdomains++,
                                                                .child = {-1, -1},
                                                                .parts = group.parts,
                                                                .uses = group.uses,
                                                                .open_count = group.open_count});
    }
}

onda_status onda_split_clusters(onda_grouping *grouping, const int32_t *primal_count, int32_t most_dual,
                                onda_grouping *clusters, onda_context *ctx)
{
    *clusters = (onda_grouping){.arena = {.ctx = ctx}};
    fate *fates = ONDA_NEW(fate, grouping->count, ctx);
    if (!fates) return ONDA_EMEMORY;
    clusters->groups =
        ONDA_TAKE(&clusters->arena, onda_group, choose_moved(grouping, primal_count, most_dual, fates));
    if (clusters->groups) deal_groups(grouping, clusters, fates);
    onda_free(fates);
    for (int32_t g = 0; g < clusters->count; g++) {
        onda_group *group = &clusters->groups[g];
        group->open_size = count_primal(primal_count, group->uses, group->open_count);
    }
    return clusters->groups ? ONDA_OK : ONDA_EMEMORY;
}
