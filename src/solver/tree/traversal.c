#include "solver/tree/traversal.h"

#include <omp.h>

/* Fewer unknowns than this are not worth waking the threads for, nor a lower subtree a task. */
enum { THREADED_UNKNOWNS = 3000, TASK_DEPTH = 6 };

static bool is_worth_threads(const onda_assembly_tree *tree)
{
    int32_t unknowns = 0;
    for (int32_t g = 0; g < tree->count && unknowns <= THREADED_UNKNOWNS; g++)
        unknowns += tree->nodes[g].closed_size;
    return unknowns > THREADED_UNKNOWNS;
}

int32_t onda_traversal_chunk(int32_t count)
{
    return 1 + count / (64 * omp_get_max_threads());
}

/* The thread that finishes a node's second child goes on to the node. */
onda_status onda_tree_ascend(const onda_assembly_tree *tree, onda_node_visitor *visit, void *state,
                             onda_context *ctx)
{
    bool *is_half_done = ONDA_NEW(bool, tree->count, ctx);
    if (!is_half_done) return ONDA_EMEMORY;
#pragma omp parallel for schedule(dynamic, onda_traversal_chunk(tree->count)) if (is_worth_threads(tree))
    for (int32_t leaf = 0; leaf < tree->count; leaf++) {
        if (tree->nodes[leaf].depth > 0) continue;
        int32_t g = leaf;
        do {
            visit(state, g);
            g = tree->nodes[g].parent;
        } while (g >= 0 && __atomic_exchange_n(&is_half_done[g], true, __ATOMIC_ACQ_REL));
    }
    onda_free(is_half_done);
    return onda_status_of(ctx);
}

/* The nodes of a subtree follow each other, from its first leaf to its root. */
static void descend_alone(const onda_assembly_tree *tree, int32_t root, onda_node_visitor *visit, void *state)
{
    int32_t first = root;
    while (tree->nodes[first].depth > 0) first = tree->nodes[first].child[0];
    for (int32_t g = root; g >= first; g--) visit(state, g);
}

static void descend(const onda_assembly_tree *tree, int32_t g, onda_node_visitor *visit, void *state)
{
    while (tree->nodes[g].depth >= TASK_DEPTH) {
        const int32_t *child = tree->nodes[g].child;
        const bool deeper = tree->nodes[child[1]].depth > tree->nodes[child[0]].depth;
        visit(state, g);
#pragma omp task
        descend(tree, child[!deeper], visit, state);
        g = child[deeper];
    }
    descend_alone(tree, g, visit, state);
}

void onda_tree_descend(const onda_assembly_tree *tree, onda_node_visitor *visit, void *state)
{
#pragma omp parallel for schedule(dynamic, onda_traversal_chunk(tree->count)) if (is_worth_threads(tree))
    for (int32_t g = 0; g < tree->count; g++)
        if (tree->nodes[g].parent < 0) descend(tree, g, visit, state);
}
