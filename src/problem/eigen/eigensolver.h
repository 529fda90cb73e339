/* eigensolver.h: the eigenvalues of a scalar problem in a disc, on a space that adapts to their fields. */
#ifndef ONDA_PROBLEM_EIGEN_EIGENSOLVER_H
#define ONDA_PROBLEM_EIGEN_EIGENSOLVER_H

#include "problem/adaptive/solution.h"
#include "problem/eigen/scalar.h"

/* What is asked of an eigenvalue. */
typedef struct {
    double unit;       /* the change of z that is a relative error of 1; 0 if it is not wanted */
    double aim;        /* the relative error to refine for, which may be below the tolerance */
    double most_drift; /* relative; a mode that drifts more, and lies in the PML, belongs to that */
} onda_eigenvalue_demand;

/* It borrows everything. */
typedef struct {
    onda_problem *problem;      /* at z = 0, with zero data */
    const onda_problem *design; /* the same with the shortest waves to expect, for the first space */
    int32_t term_count;
    const onda_scalar_term *terms;
    bool is_hermitian;       /* known to be, with one linear term. A real problem is recognised anyway. */
    onda_disc_search search; /* less its tolerance */
    double tolerance;
    onda_eigenvalue_demand (*demand)(const void *state, onda_complex z);
    const void *state;
} onda_eigenproblem;

typedef struct {
    onda_complex z;
    onda_piecewise *field; /* with 1 as the integral of |u|^2 outside the PML; NULL for a mode of the PML's */
    double error;          /* relative */
} onda_eigenmode;

/* By rising real part. Start it zeroed. */
typedef struct {
    int32_t count;
    onda_eigenmode *list;
    bool is_complete;
    onda_shortfall shortfall;
    onda_point worst;
    int32_t passes;
} onda_eigenmodes;

void onda_eigenmodes_clear(onda_eigenmodes *modes);

/* It must not move once it is initialised. */
typedef struct {
    const onda_eigenproblem *posed;
    onda_factored op;
    onda_scalar_pencil pencil;
} onda_eigensolver;

/* Chooses the first space. Clear *solver afterwards, also on failure. */
onda_status onda_eigensolver_init(onda_eigensolver *solver, const onda_eigenproblem *posed, onda_mesh *mesh,
                                  onda_context *ctx);
void onda_eigensolver_clear(onda_eigensolver *solver);

/* As onda_factored_reclose. */
onda_status onda_eigensolver_reclose(onda_eigensolver *solver, onda_context *ctx);

/* It keeps the space and the factors for the next call. After a failure there may be no space. Collective.
 * Clear *out afterwards, also on failure. */
onda_status onda_eigensolver_find(onda_eigensolver *solver, onda_eigenmodes *out, onda_context *ctx);

#endif
