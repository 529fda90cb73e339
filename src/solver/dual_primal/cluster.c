#include "solver/dual_primal/cluster.h"

typedef struct {
    bool is_moved;
    int32_t in_tree, in_clusters; /* its new index in each */
} fate;

static int32_t count_primal(const int32_t *primal_count, const onda_use *uses, int32_t count)
{
    int32_t sum = 0;
    for (int32_t i = 0; i < count; i++) sum += primal_count[uses[i].entity];
    return sum;
}

/* From the top down, since a node comes after its children. Gives the number of nodes in the clusters. */
static int32_t choose_moved(const onda_assembly_tree *tree, const int32_t *primal_count, int32_t most_dual,
                            fate *fates)
{
    int32_t count = 0;
    for (int32_t g = tree->count - 1; g >= 0; g--) {
        const onda_tree_node *node = &tree->nodes[g];
        if (node->parent >= 0 && !fates[node->parent].is_moved) continue;
        const int32_t dual = node->open_size - count_primal(primal_count, node->uses, node->open_count);
        fates[g].is_moved = node->depth > 0 && dual > most_dual;
        count++;
    }
    return count;
}

/* The node's children have their new indices. */
static int32_t add_node(onda_assembly_tree *tree, onda_tree_node node)
{
    if (node.depth > 0) {
        onda_tree_node *a = &tree->nodes[node.child[0]], *b = &tree->nodes[node.child[1]];
        a->parent = b->parent = tree->count;
        node.element = a->element;
        node.depth = onda_max(a->depth, b->depth) + 1;
    }
    node.parent = -1;
    tree->nodes[tree->count] = node;
    return tree->count++;
}

static void deal_nodes(onda_assembly_tree *tree, onda_assembly_tree *clusters, fate *fates)
{
    const int32_t count = tree->count;
    tree->count = 0;
    for (int32_t g = 0, subdomains = 0; g < count; g++) {
        onda_tree_node node = tree->nodes[g];
        fate *own = &fates[g];
        for (int32_t c = 0; c < 2 && node.depth > 0; c++)
            node.child[c] = own->is_moved ? fates[node.child[c]].in_clusters : fates[node.child[c]].in_tree;
        if (own->is_moved) {
            own->in_clusters = add_node(clusters, node);
            continue;
        }
        own->in_tree = add_node(tree, node);
        if (node.parent < 0 || fates[node.parent].is_moved)
            own->in_clusters = add_node(clusters, (onda_tree_node){.element = subdomains++,
                                                                   .child = {-1, -1},
                                                                   .parts = node.parts,
                                                                   .uses = node.uses,
                                                                   .open_count = node.open_count});
    }
}

onda_status onda_split_clusters(onda_assembly_tree *tree, const int32_t *primal_count, int32_t most_dual,
                                onda_assembly_tree *clusters, onda_context *ctx)
{
    *clusters = (onda_assembly_tree){.arena = {.ctx = ctx}};
    fate *fates = ONDA_NEW(fate, tree->count, ctx);
    if (!fates) return ONDA_EMEMORY;
    clusters->nodes =
        ONDA_TAKE(&clusters->arena, onda_tree_node, choose_moved(tree, primal_count, most_dual, fates));
    if (clusters->nodes) deal_nodes(tree, clusters, fates);
    onda_free(fates);
    for (int32_t g = 0; g < clusters->count; g++) {
        onda_tree_node *node = &clusters->nodes[g];
        node->open_size = count_primal(primal_count, node->uses, node->open_count);
    }
    return clusters->nodes ? ONDA_OK : ONDA_EMEMORY;
}
