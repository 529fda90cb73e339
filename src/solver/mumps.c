/* MUMPS's symmetric L D L^T, on one rank or on all. Its controls are numbered from 1, as in its manual. */
#include <dmumps_c.h>
#include <zmumps_c.h>

#include "base/memory.h"
#include "base/ranks.h"
#include "solver/backend.h"

enum { JOB_START = -1, JOB_END = -2, JOB_ANALYSE = 1, JOB_FACTOR = 2, JOB_SOLVE = 3, ALL_RANKS = -987654 };

typedef struct factors {
    DMUMPS_STRUC_C real;
    ZMUMPS_STRUC_C complex_valued;
    int32_t size, parts;
    onda_triplets triplets; /* until they are factored */
    int32_t block_count, *block_first;
    bool is_started;
    int64_t bytes;
    bool is_released;
    struct factors *older;
} factors;

/* With several ranks, ending an instance is collective, but ranks release theirs at different times, when Lua
 * collects them. So instances stay on this list, in the same order everywhere, until a later factorisation.
 */
static factors *newest;

/* A member that the two structures have in common. */
#define MEMBER(f, name) (*((f)->parts == 1 ? &(f)->real.name : &(f)->complex_valued.name))
#define CONTROL(f, number) MEMBER(f, icntl[(number)-1])

static int32_t run(factors *f, int32_t job)
{
    MEMBER(f, job) = job;
    if (f->parts == 1)
        dmumps_c(&f->real);
    else
        zmumps_c(&f->complex_valued);
    return MEMBER(f, infog[0]);
}

static void drop_matrix(factors *f)
{
    onda_triplets_clear(&f->triplets);
    onda_free(f->block_first);
    f->block_first = NULL;
}

static void end(factors *f)
{
    drop_matrix(f);
    onda_memory_account(-f->bytes);
    if (f->is_started) run(f, JOB_END);
    onda_free(f);
}

static onda_status end_released(onda_context *ctx)
{
    for (factors **link = &newest; *link;) {
        factors *f = *link;
        double is_in_use = !f->is_released;
        ONDA_TRY(onda_ranks_max(&is_in_use, 1, ctx));
        if (is_in_use > 0) {
            link = &f->older;
        } else {
            *link = f->older;
            end(f);
        }
    }
    return ONDA_OK;
}

static onda_status status_of(factors *f, int32_t code, onda_context *ctx)
{
    if (code >= 0) return ONDA_OK;
    if (code == -6 || code == -10) return onda_fail_singular(ctx);
    if (code == -5 || code == -7 || code == -13)
        return onda_fail(ctx, ONDA_EMEMORY, "out of memory: MUMPS could not factor the coarse matrix");
    return onda_fail(ctx, ONDA_EINTERNAL, "MUMPS failed with status %d, %d", code, MEMBER(f, infog[1]));
}

static void set_controls(factors *f)
{
    enum { AMF = 2, PORD = 4, DISSECTION_PAYS = 1000 };                /* blocks */
    CONTROL(f, 1) = CONTROL(f, 2) = CONTROL(f, 3) = CONTROL(f, 4) = 0; /* no output */
    CONTROL(f, 6) = 0;                                                 /* no matching */
    CONTROL(f, 7) = f->block_count < DISSECTION_PAYS ? AMF : PORD;
    CONTROL(f, 8) = 0;                              /* no scaling */
    CONTROL(f, 12) = 1;                             /* plain ordering of the symmetric graph */
    CONTROL(f, 14) = 15;                            /* per cent of room for delayed pivots */
    CONTROL(f, 15) = 1;                             /* analysis on the graph of blocks */
    CONTROL(f, 18) = onda_rank_count() > 1 ? 3 : 0; /* entries on every rank */
    CONTROL(f, 27) = 64;                            /* right-hand sides at a time */
}

static void point_to_matrix(factors *f)
{
    const onda_triplets *t = &f->triplets;
    MEMBER(f, n) = f->size;
    MEMBER(f, nblk) = f->block_count;
    MEMBER(f, blkptr) = f->block_first;
    MEMBER(f, nnz) = MEMBER(f, nnz_loc) = (MUMPS_INT8)t->count;
    MEMBER(f, irn) = MEMBER(f, irn_loc) = t->row;
    MEMBER(f, jcn) = MEMBER(f, jcn_loc) = t->column;
    f->real.a = f->real.a_loc = t->value;
    f->complex_valued.a = f->complex_valued.a_loc = (ZMUMPS_COMPLEX *)t->value;
}

static onda_status load(const onda_sparse_matrix *matrix, void **state, onda_context *ctx)
{
    ONDA_TRY(end_released(ctx));
    factors *f = *state = ONDA_NEW(factors, 1, ctx);
    if (!f || !(f->block_first = ONDA_NEW(int32_t, matrix->block_count + 1, ctx))) return ONDA_EMEMORY;
    f->size = matrix->size;
    f->parts = matrix->parts;
    f->block_count = matrix->block_count;
    for (int32_t b = 0; b <= matrix->block_count; b++) f->block_first[b] = matrix->block_first[b] + 1;
    ONDA_TRY(onda_triplets_init(&f->triplets, matrix, 1, ctx));
    for (int32_t c = 0; c < matrix->clique_count; c++) onda_matrix_clear(matrix->cliques[c].matrix);
    return ONDA_OK;
}

static onda_status analyse_and_factor(factors *f, onda_context *ctx)
{
    ONDA_TRY(onda_ranks_agree(ctx));
    MEMBER(f, comm_fortran) = ALL_RANKS;
    MEMBER(f, par) = 1; /* rank 0 works too */
    MEMBER(f, sym) = 2;
    ONDA_TRY(status_of(f, run(f, JOB_START), ctx));
    f->is_started = true;
    if (onda_rank_count() > 1) {
        f->older = newest;
        newest = f;
    }
    set_controls(f);
    point_to_matrix(f);
    ONDA_TRY(status_of(f, run(f, JOB_ANALYSE), ctx));
    onda_memory_check(1e6 * MEMBER(f, info[14]), "the factors of the coarse matrix", ctx);
    ONDA_TRY(onda_ranks_agree(ctx));

    int32_t code = run(f, JOB_FACTOR);
    /* These four say that pivoting outgrew the room. */
    while ((code == -8 || code == -9 || code == -17 || code == -20) && CONTROL(f, 14) < 1000) {
        CONTROL(f, 14) *= 3;
        code = run(f, JOB_FACTOR);
    }
    ONDA_TRY(status_of(f, code, ctx));
    onda_memory_account(f->bytes = 1000000 * (int64_t)MEMBER(f, info[21]));
    return ONDA_OK;
}

static onda_status factor(void *state, onda_context *ctx)
{
    const onda_status status = analyse_and_factor(state, ctx);
    drop_matrix(state);
    point_to_matrix(state);
    return status;
}

static onda_status solve(void *state, int32_t count, double *columns, onda_context *ctx)
{
    factors *f = state;
    const size_t length = (size_t)MEMBER(f, n) * (size_t)count * (size_t)f->parts;
    ONDA_TRY(onda_ranks_agree(ctx));
    MEMBER(f, nrhs) = count;
    MEMBER(f, lrhs) = MEMBER(f, n);
    f->real.rhs = columns;
    f->complex_valued.rhs = (ZMUMPS_COMPLEX *)columns;
    ONDA_TRY(status_of(f, run(f, JOB_SOLVE), ctx));
    /* The solution is on rank 0 alone. */
    for (size_t i = 0; i < length && onda_rank() > 0; i++) columns[i] = 0;
    return onda_ranks_sum(columns, length, ctx);
}

static void release(void *state)
{
    factors *f = state;
    if (f && f->is_started && onda_rank_count() > 1)
        f->is_released = true;
    else if (f)
        end(f);
}

const onda_backend_calls onda_mumps = {"mumps", load, factor, solve, release};
