/* pairing.h: ties each copy of a dual unknown to the other subdomain's copy, on this rank or a neighbour. */
#ifndef ONDA_SOLVER_DUAL_PRIMAL_PAIRING_H
#define ONDA_SOLVER_DUAL_PRIMAL_PAIRING_H

#include "solver/dual_primal/subdomain.h"

typedef struct {
    int32_t slot_count;
    int32_t *partner;    /* by slot: the other copy's slot, or -1 if it is on another rank */
    int32_t *first_sent; /* by rank, into `sent` */
    int32_t *sent;       /* the slots whose partners are on each rank, in the order of their unknowns */
    onda_arena arena;
} onda_pairing;

/* Clear *pairing afterwards, also on failure. */
onda_status onda_pairing_init(onda_pairing *pairing, const onda_solver_input *input,
                              const onda_coarse_space *space, const onda_subdomains *subdomains,
                              onda_context *ctx);
void onda_pairing_clear(onda_pairing *pairing);

/* other[slot] = own[its partner]. Collective. */
onda_status onda_pairing_swap(const onda_pairing *pairing, int32_t width, const double *own, double *other,
                              onda_context *ctx);

#endif
