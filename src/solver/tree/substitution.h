/* substitution.h: takes loads up through the nodes to the subdomains' boundaries, and solutions back down. */
#ifndef ONDA_SOLVER_TREE_SUBSTITUTION_H
#define ONDA_SOLVER_TREE_SUBSTITUTION_H

#include "solver/tree/substructure.h"

/* Moves the loads in x to the subdomains' boundaries, and leaves inside what the next call needs. */
onda_status onda_substitute_forward(const onda_substructure *substructure, int32_t width, double *x,
                                    onda_context *ctx);

/* Completes the solution in x from its values on the subdomains' boundaries. */
onda_status onda_substitute_backward(const onda_substructure *substructure, int32_t width, double *x,
                                     onda_context *ctx);

#endif
