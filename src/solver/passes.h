/* passes.h: takes loads up through the groups to the subdomains' boundaries, and solutions back down. */
#ifndef ONDA_PASSES_H
#define ONDA_PASSES_H

#include "solver/substructure.h"

/* Moves the loads in x to the subdomains' boundaries, and leaves their particular solutions inside. */
onda_status onda_pass_up(const onda_substructure *substructure, int32_t width, double *x, onda_context *ctx);

/* Completes the solution in x from its values on the subdomains' boundaries. */
onda_status onda_pass_down(const onda_substructure *substructure, int32_t width, double *x,
                           onda_context *ctx);

#endif
