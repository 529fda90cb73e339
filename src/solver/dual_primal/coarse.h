/* coarse.h: the problem on the primal unknowns. Each cluster is condensed to its boundary, and K joins those.
 */
#ifndef ONDA_SOLVER_DUAL_PRIMAL_COARSE_H
#define ONDA_SOLVER_DUAL_PRIMAL_COARSE_H

#include "solver/dual_primal/closed.h"
#include "solver/dual_primal/subdomain.h"

typedef struct {
    onda_substructure clusters; /* its unknowns start with this rank's primal ones */
    int32_t size;               /* rows of K, on all ranks */
    int32_t *unknown;           /* by row of K; -1 if this rank does not have it */
    onda_sparse *factors;       /* NULL if K waits for a closure */
    /* With one: K without it, the row of each held unknown of the skeleton, and the factors. */
    onda_sparse_matrix open;
    int32_t *row_of;
    onda_closed closed;
    onda_arena arena;
} onda_coarse;

/* Takes the subdomains' Schur complements, and borrows the clusters. If the skeleton holds entities open, K
 * is kept and not factored. Collective. Clear *coarse afterwards, also on failure. */
onda_status onda_coarse_init(onda_coarse *coarse, const onda_skeleton *skeleton, onda_subdomains *subdomains,
                             const onda_assembly_tree *clusters, const onda_coarse_space *space,
                             const onda_solver_options *options, bool is_positive_definite,
                             onda_context *ctx);
void onda_coarse_clear(onda_coarse *coarse);

/* Factors the K that was kept, with this closure in place of any other. Collective. */
onda_status onda_coarse_close(onda_coarse *coarse, const onda_closure *closure, onda_backend backend,
                              onda_context *ctx);

static inline const char *onda_coarse_library(const onda_coarse *coarse)
{
    return onda_sparse_library(coarse->factors ? coarse->factors : coarse->closed.factors);
}

/* x has a row for each unknown of the clusters. It holds this rank's share of the loads, and gets the
 * solution. Collective. */
onda_status onda_coarse_solve(const onda_coarse *coarse, int32_t width, double *x, onda_context *ctx);

#endif
