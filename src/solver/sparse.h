/* sparse.h: the factorisation of the coarse matrix K, by one of several libraries. */
#ifndef ONDA_SPARSE_H
#define ONDA_SPARSE_H

#include "base/dense.h"

typedef enum { ONDA_BACKEND_AUTOMATIC, ONDA_BACKEND_SUITESPARSE, ONDA_BACKEND_MUMPS } onda_backend;

/* A symmetric matrix added into K's rows and columns `index`. */
typedef struct {
    onda_matrix *matrix; /* its lower triangle */
    const int32_t *index;
} onda_clique;

/* K is the sum of every rank's cliques. */
typedef struct {
    int32_t size, parts;
    bool is_positive_definite;
    int32_t clique_count;
    const onda_clique *cliques;
    int32_t block_count;        /* runs of unknowns that belong to the same cliques */
    const int32_t *block_first; /* block_count + 1 of them */
} onda_sparse_matrix;

typedef struct onda_sparse onda_sparse;

/* Collective. The factors do not borrow the matrix, and its cliques' entries may be freed to make room. */
onda_status onda_sparse_new(const onda_sparse_matrix *matrix, onda_backend backend, onda_sparse **out,
                            onda_context *ctx);
void onda_sparse_release(onda_sparse *sparse); /* accepts NULL */

/* x = K^-1 x for a block that is the same on every rank. Collective. */
onda_status onda_sparse_solve(onda_sparse *sparse, int32_t width, double *x, onda_context *ctx);

/* The library that holds the factors: "umfpack", "cholmod", "mumps", or "none" for an empty matrix. */
const char *onda_sparse_library(const onda_sparse *sparse);

#endif
