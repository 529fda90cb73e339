#include "solver/sparse/sparse.h"

#include <omp.h>

#include "base/memory.h"
#include "base/ranks.h"
#include "base/threads.h"
#include "base/worker.h"
#include "solver/sparse/backend.h"

struct onda_sparse {
    const onda_backend_calls *calls; /* NULL for an empty matrix */
    void *state;
    int32_t size, parts;
    struct onda_sparse *next_released;
};

/* MUMPS allows one call at a time, so factors that are released during a background call wait here. */
static onda_sparse *released;

static onda_status wait_for_libraries(onda_context *ctx)
{
    ONDA_TRY(onda_worker_wait(ctx));
    while (released) {
        onda_sparse *sparse = released;
        released = sparse->next_released;
        onda_sparse_release(sparse);
    }
    return ONDA_OK;
}

/* A closure often leaves K one clique with a border, or so small that a sparse analysis takes longer than LU.
 */
static bool is_as_good_as_full(const onda_sparse_matrix *matrix)
{
    enum { SMALL = 300 }; /* rows */
    return matrix->is_unsymmetric && matrix->parts == 2 && onda_rank_count() == 1 &&
           (matrix->size <= SMALL ||
            (double)onda_sparse_entry_count(matrix) >= 0.4 * matrix->size * matrix->size);
}

static onda_status choose_library(const onda_sparse_matrix *matrix, onda_backend backend,
                                  const onda_backend_calls **calls, onda_context *ctx)
{
    *calls = matrix->is_positive_definite ? &onda_cholmod : &onda_umfpack;
    if (backend == ONDA_BACKEND_SUITESPARSE && onda_rank_count() > 1)
        return onda_fail(
            ctx, ONDA_EINPUT,
            "backend \"suitesparse\" runs on one rank only; leave the backend out, or use \"mumps\"");
#ifdef ONDA_HAVE_MUMPS
    /* MUMPS's LDL^T is no slower than LU at any size, and CHOLMOD is as fast where it applies. */
    if (backend == ONDA_BACKEND_MUMPS || onda_rank_count() > 1 ||
        (backend == ONDA_BACKEND_AUTOMATIC && !matrix->is_positive_definite))
        *calls = &onda_mumps;
#else
    if (backend == ONDA_BACKEND_MUMPS)
        return onda_fail(ctx, ONDA_EINPUT,
                         "backend \"mumps\" is not in this build: install libmumps-seq-dev and build again");
#endif
    if (backend == ONDA_BACKEND_AUTOMATIC && is_as_good_as_full(matrix)) *calls = &onda_lapack;
    return ONDA_OK;
}

/* No library can be stopped, so a long factorisation is a background call. */
static onda_status factor_once(onda_sparse *sparse, const onda_sparse_matrix *matrix, onda_context *ctx)
{
    enum { LONG_ENTRIES = 500000 };
    const onda_backend_calls *calls = sparse->calls;
    const bool is_worker = ctx->monitor && !onda_ranks_use_mpi() &&
                           onda_sparse_entry_count(matrix) > LONG_ENTRIES && onda_threads_reserve_helpers();
    ONDA_TRY(onda_progress(ctx, "factoring the coarse matrix", -1));
    ONDA_TRY(calls->load(matrix, &sparse->state, ctx));
    return is_worker
               ? onda_worker_run((onda_worker_calls){calls->factor, calls->release}, &sparse->state, ctx)
               : calls->factor(sparse->state, ctx);
}

static onda_status factor(onda_sparse *sparse, const onda_sparse_matrix *matrix, onda_context *ctx)
{
    const onda_status status = factor_once(sparse, matrix, ctx);
    if (status != ONDA_ESINGULAR || sparse->calls != &onda_cholmod) return status;
    /* Rounding can spoil definiteness, and pivoting gets past that. */
    onda_recover(ctx);
    sparse->calls->release(sparse->state);
    sparse->state = NULL;
    sparse->calls = &onda_umfpack;
    return factor_once(sparse, matrix, ctx);
}

onda_status onda_sparse_new(const onda_sparse_matrix *matrix, onda_backend backend, onda_sparse **out,
                            onda_context *ctx)
{
    enum { WORTH_THREADS = 4000 }; /* rows */
    const onda_backend_calls *calls;
    *out = NULL;
    ONDA_TRY(choose_library(matrix, backend, &calls, ctx));
    ONDA_TRY(wait_for_libraries(ctx));
    onda_sparse *sparse = ONDA_NEW(onda_sparse, 1, ctx);
    if (!sparse) return ONDA_EMEMORY;
    *sparse =
        (onda_sparse){.calls = matrix->size > 0 ? calls : NULL, .size = matrix->size, .parts = matrix->parts};
    const bool is_threaded =
        matrix->size >= WORTH_THREADS && omp_get_max_threads() > 1 && onda_threads_reserve_helpers();
    const int32_t threads = onda_blas_threads(is_threaded ? omp_get_max_threads() : 1);
    const onda_status status = sparse->calls ? factor(sparse, matrix, ctx) : ONDA_OK;
    onda_blas_threads(threads);
    if (status == ONDA_OK)
        *out = sparse;
    else
        onda_sparse_release(sparse);
    return status;
}

void onda_sparse_release(onda_sparse *sparse)
{
    if (sparse && sparse->state && onda_worker_is_busy()) {
        sparse->next_released = released;
        released = sparse;
        return;
    }
    if (sparse && sparse->calls) sparse->calls->release(sparse->state);
    onda_free(sparse);
}

onda_status onda_sparse_solve(onda_sparse *sparse, int32_t width, double *x, onda_context *ctx)
{
    const int32_t count = width / sparse->parts;
    if (!sparse->calls) return ONDA_OK;
    ONDA_TRY(wait_for_libraries(ctx));
    if (count == 1) return sparse->calls->solve(sparse->state, 1, x, ctx);
    onda_matrix rows = {count, sparse->size, sparse->parts, x}, columns;
    ONDA_TRY(onda_matrix_init(&columns, sparse->size, count, sparse->parts, ctx));
    onda_matrix_transpose(&rows, &columns);
    const onda_status status = sparse->calls->solve(sparse->state, count, columns.entry, ctx);
    onda_matrix_transpose(&columns, &rows);
    onda_matrix_clear(&columns);
    return status;
}

const char *onda_sparse_library(const onda_sparse *sparse)
{
    return sparse->calls ? sparse->calls->name : "none";
}
