/* system.h: the dual-primal solver of the skeleton's equations. Every call but the release is collective. */
#ifndef ONDA_SYSTEM_H
#define ONDA_SYSTEM_H

#include "solver/coarse.h"
#include "solver/krylov.h"
#include "solver/pairing.h"

typedef struct {
    onda_solver_options options;
    bool is_positive_definite;
    int32_t unknown_count; /* of the skeleton */
    double rounding;       /* a bound on the relative error that growth in the eliminations leaves */
    onda_grouping grouping, clusters;
    onda_substructure substructure;
    onda_subdomains subdomains;
    onda_pairing pairing;
    double *weight; /* each slot's share of its unknown, then each partner's; the two sum to 1 */
    onda_coarse coarse;
} onda_system;

/* Borrows nothing from the input. */
onda_status onda_system_new(const onda_solver_input *input, const onda_solver_options *options,
                            onda_system **out, onda_context *ctx);
void onda_system_release(onda_system *system); /* accepts NULL */

/* Marks the skeleton's unknowns that lie on the boundaries of this rank's subdomains. */
void onda_system_mark_cuts(const onda_system *system, bool *is_on_cut);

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

/* The eigenvalues of the preconditioned operator, by a dense solver on one rank. Free *out with onda_free. */
onda_status onda_system_spectrum(const onda_system *system, onda_complex **out, int32_t *count,
                                 onda_context *ctx);

#endif
