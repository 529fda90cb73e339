/* backend.h: what a sparse library must offer to sparse.c. */
#ifndef ONDA_SOLVER_SPARSE_BACKEND_H
#define ONDA_SOLVER_SPARSE_BACKEND_H

#include "solver/sparse/matrix.h"

typedef struct {
    const char *name;
    /* Copies the matrix into *state, which is released also on failure. */
    onda_status (*load)(const onda_sparse_matrix *matrix, void **state, onda_context *ctx);
    /* Without MPI, it may run on any thread. */
    onda_status (*factor)(void *state, onda_context *ctx);
    /* In place, on `count` columns of K's own kind. */
    onda_status (*solve)(void *state, int32_t count, double *columns, onda_context *ctx);
    void (*release)(void *state); /* accepts NULL */
} onda_backend_calls;

extern const onda_backend_calls onda_umfpack, onda_cholmod, onda_mumps;
extern const onda_backend_calls onda_lapack; /* for a complex, unsymmetric K on one rank */

#endif
