/* solve.h: one solve with a system: condense the loads, close the jumps, and fill in the subdomains.
 * Collective. */
#ifndef ONDA_SOLVER_DUAL_PRIMAL_SOLVE_H
#define ONDA_SOLVER_DUAL_PRIMAL_SOLVE_H

#include "solver/dual_primal/krylov.h"
#include "solver/dual_primal/system.h"

/* How far to close the jumps between subdomains: until either bound holds. */
typedef struct {
    double reduction; /* relative to the first jumps */
    double accuracy;  /* relative to the solution */
    bool is_rough;    /* a few iterations will do, and falling short is no error */
} onda_goal;

/* Enough for a small correction, or for the size of an error. */
#define ONDA_ROUGH_GOAL ((onda_goal){.reduction = 0.1, .accuracy = 0.1, .is_rough = true})

/* x holds this rank's share of the loads on the skeleton's unknowns, in `columns` vectors of `parts` numbers.
 * It gets the solution on the unknowns of this rank's elements; other rows mean nothing. */
onda_status onda_system_solve(const onda_system *system, int32_t columns, int32_t parts, onda_goal goal,
                              double *x, onda_history *history, onda_context *ctx);

#endif
