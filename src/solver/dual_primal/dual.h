/* dual.h: the operators of the dual problem, C A^-1 C^T lambda = C A^-1 b, with A assembled at primal
 * unknowns.
 *
 * A dual vector has an entry for every slot. Jumps and multipliers have opposite signs on an unknown's two
 * slots, so C^T is the identity and C takes a slot's value less its partner's. */
#ifndef ONDA_SOLVER_DUAL_PRIMAL_DUAL_H
#define ONDA_SOLVER_DUAL_PRIMAL_DUAL_H

#include "solver/dual_primal/system.h"

/* A system with room for blocks of one width. */
typedef struct {
    const onda_system *system;
    int32_t width;
    double *primal; /* by unknown of the clusters */
    double *local;  /* each subdomain's slots and primal unknowns, in turn */
    double *slots[2];
} onda_dual;

/* Clear *dual afterwards, also on failure. */
onda_status onda_dual_init(onda_dual *dual, const onda_system *system, int32_t width, onda_context *ctx);
void onda_dual_clear(onda_dual *dual);

void onda_dual_zero_primal(onda_dual *dual);

/* Solves with A. dual->primal holds this rank's share of the primal loads, and gets the primal solution. */
onda_status onda_dual_solve(onda_dual *dual, const double *load, double *solution, onda_context *ctx);

/* y = C x; y may be x. */
onda_status onda_dual_jump(onda_dual *dual, const double *x, double *y, onda_context *ctx);

/* Adds each slot's partner to it. */
onda_status onda_dual_sum(onda_dual *dual, double *x, onda_context *ctx);

/* Multiplies each slot by its own weight, or by its partner's. */
void onda_dual_weigh(const onda_dual *dual, bool by_partner, double *x);

/* C A^-1 C^T, and its preconditioner; the state is an onda_dual. */
onda_linear_map onda_dual_apply, onda_dual_precondition;

#endif
