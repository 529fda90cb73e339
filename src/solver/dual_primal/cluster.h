/* cluster.h: divides a large node into subdomains that are joined by primal unknowns alone.
 *
 * A dual unknown belongs to one node only, so it can be eliminated in a small node at once, rather than be
 * carried through every larger one. The larger nodes then act on primal unknowns. The dual operator is the
 * same, and only its preconditioner sees the smaller subdomains. */
#ifndef ONDA_SOLVER_DUAL_PRIMAL_CLUSTER_H
#define ONDA_SOLVER_DUAL_PRIMAL_CLUSTER_H

#include "solver/tree/assembly_tree.h"

/* Moves the unions with more than `most_dual` dual unknowns out of `tree` into `clusters`, from the top
 * down. There the single elements are the subdomains that remain, in their order, and sizes count primal
 * unknowns. `clusters` borrows from the tree. Clear it afterwards, also on failure. */
onda_status onda_split_clusters(onda_assembly_tree *tree, const int32_t *primal_count, int32_t most_dual,
                                onda_assembly_tree *clusters, onda_context *ctx);

#endif
