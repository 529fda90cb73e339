/* cluster.h: divides a large group into subdomains that are joined by primal unknowns alone.
 *
 * A dual unknown belongs to one group only, so it can be eliminated in a small group at once, rather than be
 * carried through every larger one. The larger groups then act on primal unknowns. The dual operator is the
 * same, and only its preconditioner sees the smaller subdomains. */
#ifndef ONDA_CLUSTER_H
#define ONDA_CLUSTER_H

#include "solver/grouping.h"

/* Moves the unions with more than `most_dual` dual unknowns out of `grouping` into `clusters`, from the top
 * down. There the single elements are the subdomains that remain, in their order, and sizes count primal
 * unknowns. `clusters` borrows from the grouping. Clear it afterwards, also on failure. */
onda_status onda_split_clusters(onda_grouping *grouping, const int32_t *primal_count, int32_t most_dual,
                                onda_grouping *clusters, onda_context *ctx);

#endif
