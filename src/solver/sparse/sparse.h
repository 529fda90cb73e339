/* sparse.h: the factorisation of the coarse matrix K, by one of several libraries. */
#ifndef ONDA_SOLVER_SPARSE_SPARSE_H
#define ONDA_SOLVER_SPARSE_SPARSE_H

#include "solver/sparse/matrix.h"

typedef enum { ONDA_BACKEND_AUTOMATIC, ONDA_BACKEND_SUITESPARSE, ONDA_BACKEND_MUMPS } onda_backend;

typedef struct onda_sparse onda_sparse;

/* Collective. The factors do not borrow the matrix, and its cliques' entries may be freed to make room. */
onda_status onda_sparse_new(const onda_sparse_matrix *matrix, onda_backend backend, onda_sparse **out,
                            onda_context *ctx);
void onda_sparse_release(onda_sparse *sparse); /* accepts NULL */

/* x = K^-1 x for a block that is the same on every rank. Collective. */
onda_status onda_sparse_solve(onda_sparse *sparse, int32_t width, double *x, onda_context *ctx);

/* The library that holds the factors: "umfpack", "cholmod", "mumps", "lapack", or "none" for an empty matrix.
 */
const char *onda_sparse_library(const onda_sparse *sparse);

#endif
