/* coarse_space.h: which unknowns on the clusters' boundaries are primal, and which are dual.
 *
 * Primal unknowns are shared, and are the rows of K: vertices, hanging edges, and modes 2..l of matching
 * edges. Each higher mode is dual: both sides have a copy, and a multiplier closes the jump. */
#ifndef ONDA_SOLVER_DUAL_PRIMAL_COARSE_SPACE_H
#define ONDA_SOLVER_DUAL_PRIMAL_COARSE_SPACE_H

#include "solver/dual_primal/options.h"

typedef struct {
    int32_t *primal_count; /* by entity: how many of its first unknowns are primal; all, inside a cluster */
    int32_t *first_row;    /* entity i has the rows of K from first_row[i] to first_row[i + 1] */
    int32_t size;          /* of K, without retained modes */
    int32_t (*sides)[2];   /* by edge: the two elements of a matching edge */
    int32_t *colour;       /* by element: +1 or -1 for the Robin modification; NULL without it */
    onda_arena arena;
} onda_coarse_space;

/* The largest nodes are the clusters. Collective. Clear *space afterwards, also on failure. */
onda_status onda_coarse_space_init(onda_coarse_space *space, const onda_solver_input *input,
                                   const onda_assembly_tree *tree, const onda_solver_options *options,
                                   onda_context *ctx);
void onda_coarse_space_clear(onda_coarse_space *space);

/* The part of the unknowns on a cut across the domain that would be primal. */
double onda_primal_share(const onda_solver_input *input, const onda_solver_options *options);

#endif
