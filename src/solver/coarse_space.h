/* coarse_space.h: which unknowns on the subdomains' boundaries are primal, and which are dual.
 *
 * Primal unknowns are shared, and are the rows of K: vertices, hanging edges, and modes 2..l of matching
 * edges. Each higher mode is dual: both subdomains have a copy, and a multiplier closes the jump. */
#ifndef ONDA_COARSE_SPACE_H
#define ONDA_COARSE_SPACE_H

#include "solver/options.h"

typedef struct {
    int32_t *primal_count; /* by entity: how many of its first unknowns are primal; -1 inside a subdomain */
    int32_t *first_primal; /* by entity: their first row of K */
    int32_t size;          /* of K, without retained modes */
    int32_t (*sides)[2];   /* by edge: the two elements of a matching edge */
    int32_t *colour;       /* by element: +1 or -1 for the Robin modification; NULL without it */
    onda_arena arena;
} onda_coarse_space;

/* Collective. Clear *space afterwards, also on failure. */
onda_status onda_coarse_space_init(onda_coarse_space *space, const onda_solver_input *input,
                                   const onda_grouping *grouping, const onda_solver_options *options,
                                   onda_context *ctx);
void onda_coarse_space_clear(onda_coarse_space *space);

/* The part of the unknowns on a cut across the domain that would be primal. */
double onda_primal_share(const onda_solver_input *input, const onda_solver_options *options);

#endif
