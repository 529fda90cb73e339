/* traversal.h: visits the nodes of a tree on threads, depth first, with no barrier but the last. */
#ifndef ONDA_SOLVER_TREE_TRAVERSAL_H
#define ONDA_SOLVER_TREE_TRAVERSAL_H

#include "solver/tree/assembly_tree.h"

typedef void onda_node_visitor(void *state, int32_t node);

/* Each node after its children. */
onda_status onda_tree_ascend(const onda_assembly_tree *tree, onda_node_visitor *visit, void *state,
                             onda_context *ctx);

/* Each node before its children. */
void onda_tree_descend(const onda_assembly_tree *tree, onda_node_visitor *visit, void *state);

/* How many of a list of nodes, in the tree's order, a thread takes at a time: whole subtrees, for the most
 * part.
 */
int32_t onda_traversal_chunk(int32_t count);

#endif
