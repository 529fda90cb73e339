#include "problem/eigen/davidson.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

#include "problem/eigen/polish.h"

/* Steps in all, and vectors in the basis for each pair. */
enum { MOST_STEPS = 30, DEPTH = 6 };

/* An eigenvalue's error is its squared residual over the relative gap to the next, which is taken as this. */
static const double GAP = 0.1;

static const onda_complex ONE = 1, MINUS_ONE = -1, ZERO = 0;

typedef struct {
    const onda_pencil *pencil;
    onda_eigenpairs *pairs;
    int32_t count, capacity;
    onda_complex *v, *t, *slope;            /* the orthonormal basis, T(0) V and T' V */
    onda_complex *projected[2], *copies[2]; /* V^T of the last two, with `capacity` rows */
    onda_complex *vectors, *chosen, *above, *below, *work;
    onda_complex *spare; /* a field */
    double *rwork;
    bool *is_taken;
    onda_context *ctx;
} basis;

static onda_complex *column_of(const basis *b, onda_complex *block, int32_t j)
{
    return onda_column(block, b->pencil->size, j);
}

static void combine(const basis *b, const onda_complex *block, const onda_complex *factor,
                    const onda_complex *y, const onda_complex *keep, onda_complex *out)
{
    const int32_t n = b->pencil->size;
    cblas_zgemv(CblasColMajor, CblasNoTrans, n, b->count, factor, block, n, y, 1, keep, out, 1);
}

/* Takes in the field and the load that follow the basis, unless they add nothing to it. */
static onda_status append(basis *b)
{
    const onda_pencil *pencil = b->pencil;
    const int32_t n = pencil->size, j = b->count;
    onda_complex *v = column_of(b, b->v, j), *t = column_of(b, b->t, j), *slope = column_of(b, b->slope, j);
    const double first = onda_pencil_norm(pencil, v);
    if (j > 0) {
        for (int32_t i = 0; i < n; i++) b->spare[i] = pencil->weight[i] * pencil->weight[i] * v[i];
        cblas_zgemv(CblasColMajor, CblasConjTrans, n, j, &ONE, b->v, n, b->spare, 1, &ZERO, b->work, 1);
        combine(b, b->v, &MINUS_ONE, b->work, &ONE, v);
        combine(b, b->t, &MINUS_ONE, b->work, &ONE, t);
    }
    const double norm = onda_pencil_norm(pencil, v);
    if (!(norm > 1e-6 * first)) return ONDA_OK;
    cblas_zdscal(n, 1 / norm, v, 1);
    cblas_zdscal(n, 1 / norm, t, 1);
    memset(slope, 0, sizeof *slope * (size_t)n);
    ONDA_TRY(pencil->add_term(pencil->state, 0, v, slope, b->ctx));
    cblas_zscal(n, pencil->terms[0].law.numerator.c, slope, 1);
    b->count++;
    for (int32_t which = 0; which < 2; which++) {
        onda_complex *own = onda_column(b->projected[which], b->capacity, j);
        cblas_zgemv(CblasColMajor, CblasTrans, n, b->count, &ONE, b->v, n, which ? slope : t, 1, &ZERO, own,
                    1);
        for (int32_t i = 0; i < j; i++) onda_column(b->projected[which], b->capacity, i)[j] = own[i];
    }
    return ONDA_OK;
}

/* Each pair becomes the nearest Ritz pair that is still free. */
static onda_status project(const basis *b)
{
    const int32_t n = b->pencil->size, m = b->count, rows = b->capacity;
    onda_eigenpairs *pairs = b->pairs;
    for (int32_t which = 0; which < 2; which++)
        memcpy(b->copies[which], b->projected[which], sizeof(onda_complex) * (size_t)(rows * m));
    if (m < pairs->count ||
        LAPACKE_zggev_work(LAPACK_COL_MAJOR, 'N', 'V', m, b->copies[0], rows, b->copies[1], rows, b->above,
                           b->below, NULL, 1, b->vectors, m, b->work, 8 * rows, b->rwork) != 0)
        return onda_fail(b->ctx, ONDA_ECONVERGE, "the modes that were found are not independent");
    memset(b->is_taken, 0, sizeof *b->is_taken * (size_t)m);
    for (int32_t j = 0; j < pairs->count; j++) {
        int32_t nearest = 0;
        double least = INFINITY;
        for (int32_t i = 0; i < m; i++) {
            const double distance = cabs(b->above[i] / b->below[i] + pairs->values[j]);
            if (b->is_taken[i] || !(distance < least)) continue;
            nearest = i;
            least = distance;
        }
        b->is_taken[nearest] = true;
        pairs->values[j] = -b->above[nearest] / b->below[nearest];
        memcpy(onda_column(b->chosen, m, j), onda_column(b->vectors, m, nearest),
               sizeof(onda_complex) * (size_t)m);
    }
    for (int32_t which = 0; which < 2; which++)
        cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, pairs->count, m, &ONE, which ? b->t : b->v,
                    n, b->chosen, m, &ZERO, which ? pairs->loads : pairs->fields, n);
    return ONDA_OK;
}

/* The fields may be of another space, and one solve brings them into this one. */
static onda_status start(basis *b, bool is_first)
{
    const onda_pencil *pencil = b->pencil;
    const size_t bytes = sizeof(onda_complex) * (size_t)pencil->size;
    b->count = 0;
    for (int32_t j = 0; j < b->pairs->count; j++) {
        onda_complex *v = column_of(b, b->v, b->count), *t = column_of(b, b->t, b->count);
        if (is_first) {
            memset(t, 0, bytes);
            ONDA_TRY(pencil->add_term(pencil->state, 0, column_of(b, b->pairs->fields, j), t, b->ctx));
            ONDA_TRY(pencil->solve(pencil->state, t, true, v, b->ctx));
        } else {
            memcpy(v, column_of(b, b->pairs->fields, j), bytes);
            memcpy(t, column_of(b, b->pairs->loads, j), bytes);
        }
        ONDA_TRY(append(b));
    }
    return project(b);
}

/* Adds pair j's correction, whose size gives its error. `known` is how many vectors it was made from. */
static onda_status correct(basis *b, int32_t j, int32_t known, double *error)
{
    const onda_pencil *pencil = b->pencil;
    const int32_t n = pencil->size;
    onda_complex *v = column_of(b, b->v, b->count), *t = column_of(b, b->t, b->count);
    memcpy(t, column_of(b, b->pairs->loads, j), sizeof *t * (size_t)n);
    cblas_zgemv(CblasColMajor, CblasNoTrans, n, known, &b->pairs->values[j], b->slope, n,
                onda_column(b->chosen, known, j), 1, &ONE, t, 1);
    ONDA_TRY(pencil->solve(pencil->state, t, false, v, b->ctx));
    const double residual =
        onda_pencil_norm(pencil, v) / onda_pencil_norm(pencil, column_of(b, b->pairs->fields, j));
    *error = fmax(cabs(b->pairs->values[j]), 0.1) * residual * residual / GAP;
    return append(b);
}

static onda_status iterate(basis *b, const double *allowed, double *error)
{
    const int32_t m = b->pairs->count;
    ONDA_TRY(start(b, true));
    for (int32_t step = 0, left = m; left > 0 && step < MOST_STEPS; step++) {
        if (b->count + left > b->capacity) ONDA_TRY(start(b, false));
        const int32_t known = b->count;
        left = 0;
        for (int32_t j = 0; j < m; j++) {
            if (error[j] > allowed[j]) ONDA_TRY(correct(b, j, known, &error[j]));
            left += error[j] > allowed[j];
        }
        ONDA_TRY(project(b));
    }
    return ONDA_OK;
}

onda_status onda_pencil_improve(const onda_pencil *pencil, onda_eigenpairs *pairs, double *error,
                                onda_context *ctx)
{
    const int32_t m = pairs->count, capacity = DEPTH * m + 8, square = capacity * (capacity + 1);
    const size_t block = (size_t)pencil->size * (size_t)capacity + 4;
    onda_arena arena = {.ctx = ctx};
    basis b = {.pencil = pencil,
               .pairs = pairs,
               .capacity = capacity,
               .v = onda_alloc_unset(3 * block, sizeof(onda_complex), ctx),
               .vectors = ONDA_TAKE(&arena, onda_complex, square),
               .chosen = ONDA_TAKE(&arena, onda_complex, square),
               .above = ONDA_TAKE(&arena, onda_complex, capacity),
               .below = ONDA_TAKE(&arena, onda_complex, capacity),
               .work = ONDA_TAKE(&arena, onda_complex, 8 * capacity + 4),
               .spare = ONDA_TAKE(&arena, onda_complex, pencil->size + 4),
               .rwork = ONDA_TAKE(&arena, double, 8 * capacity),
               .is_taken = ONDA_TAKE(&arena, bool, capacity),
               .ctx = ctx};
    for (int32_t which = 0; which < 2; which++) {
        b.projected[which] = ONDA_TAKE(&arena, onda_complex, square);
        b.copies[which] = ONDA_TAKE(&arena, onda_complex, square);
    }
    double *allowed = ONDA_TAKE(&arena, double, m);
    onda_status status = b.v && !arena.failed ? ONDA_OK : ONDA_EMEMORY;
    if (status == ONDA_OK && m > 0) {
        b.t = b.v + block;
        b.slope = b.t + block;
        for (int32_t j = 0; j < m; j++) {
            allowed[j] = error[j];
            error[j] = INFINITY;
        }
        status = iterate(&b, allowed, error);
    }
    onda_free(b.v);
    onda_arena_release(&arena);
    return status;
}
