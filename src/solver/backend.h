/* backend.h: what a sparse library must offer to sparse.c. */
#ifndef ONDA_BACKEND_H
#define ONDA_BACKEND_H

#include "solver/sparse.h"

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

/* K's entries on this rank, with repeats that are to be summed. */
typedef struct {
    size_t count;
    int32_t *row, *column;
    double *value;
} onda_triplets;

/* The lower triangle, with indices from `base`, and zeroed room for `spare` more entries. Clear *out
 * afterwards, also on failure. */
onda_status onda_triplets_init(onda_triplets *out, const onda_sparse_matrix *matrix, int32_t base,
                               size_t spare, onda_context *ctx);
void onda_triplets_clear(onda_triplets *triplets);

/* Records that K is singular. */
onda_status onda_fail_singular(onda_context *ctx);

#endif
