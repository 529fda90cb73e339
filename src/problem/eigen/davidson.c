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
    double *rwork, *norms;
    bool *is_taken;
    onda_context *ctx;
} basis;

static onda_complex *column_of(const basis *b, onda_complex *block, int32_t j)
{
    return onda_column(block, b->pencil->size, j);
}

/* out = keep out + factor A Y, where A is n by m and Y is m by count. */
static void multiply(int32_t n, int32_t m, int32_t count, const onda_complex *a, const onda_complex *factor,
                     const onda_complex *y, const onda_complex *keep, onda_complex *out)
{
    if (count == 1)
        cblas_zgemv(CblasColMajor, CblasNoTrans, n, m, factor, a, n, y, 1, keep, out, 1);
    else
        cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, count, m, factor, a, n, y, m, keep, out, n);
}

/* Takes `count` fields from column `first` on, and their loads, out of the basis's columns from `from` on.
 * The slopes of those fields are its scratch. */
static void orthogonalise(const basis *b, int32_t from, int32_t first, int32_t count)
{
    const int32_t n = b->pencil->size, m = b->count - from;
    const double *weight = b->pencil->weight;
    if (m == 0) return;
    for (int32_t j = first; j < first + count; j++) {
        onda_complex *weighted = column_of(b, b->slope, j), *v = column_of(b, b->v, j);
        for (int32_t i = 0; i < n; i++) weighted[i] = weight[i] * weight[i] * v[i];
    }
    if (count == 1)
        cblas_zgemv(CblasColMajor, CblasConjTrans, n, m, &ONE, column_of(b, b->v, from), n,
                    column_of(b, b->slope, first), 1, &ZERO, b->vectors, 1);
    else
        cblas_zgemm(CblasColMajor, CblasConjTrans, CblasNoTrans, m, count, n, &ONE, column_of(b, b->v, from),
                    n, column_of(b, b->slope, first), n, &ZERO, b->vectors, m);
    for (int32_t which = 0; which < 2; which++) {
        onda_complex *block = which ? b->t : b->v;
        multiply(n, m, count, column_of(b, block, from), &MINUS_ONE, b->vectors, &ONE,
                 column_of(b, block, first));
    }
}

static void extend_projections(const basis *b, int32_t known)
{
    const int32_t n = b->pencil->size, rows = b->capacity;
    for (int32_t which = 0; which < 2; which++) {
        onda_complex *projected = b->projected[which];
        cblas_zgemm(CblasColMajor, CblasTrans, CblasNoTrans, b->count, b->count - known, n, &ONE, b->v, n,
                    column_of(b, which ? b->slope : b->t, known), n, &ZERO,
                    onda_column(projected, rows, known), rows);
        for (int32_t j = known; j < b->count; j++)
            for (int32_t i = 0; i < j; i++) projected[j + rows * i] = projected[i + rows * j];
    }
}

/* Takes in the `count` fields and loads that follow the basis, but for those that add nothing to it. */
static onda_status append(basis *b, int32_t count)
{
    const onda_pencil *pencil = b->pencil;
    const int32_t n = pencil->size, known = b->count;
    for (int32_t j = 0; j < count; j++) b->norms[j] = onda_pencil_norm(pencil, column_of(b, b->v, known + j));
    orthogonalise(b, 0, known, count);
    for (int32_t j = known; j < known + count; j++) {
        orthogonalise(b, known, j, 1);
        const onda_complex *field = column_of(b, b->v, j), *load = column_of(b, b->t, j);
        const double norm = onda_pencil_norm(pencil, field), scale = 1 / norm;
        if (!(norm > 1e-6 * b->norms[j - known])) continue;
        onda_complex *v = column_of(b, b->v, b->count), *t = column_of(b, b->t, b->count),
                     *slope = column_of(b, b->slope, b->count++);
        for (int32_t i = 0; i < n; i++) {
            v[i] = scale * field[i];
            t[i] = scale * load[i];
            slope[i] = 0;
        }
        ONDA_TRY(pencil->add_term(pencil->state, 0, v, slope, b->ctx));
        cblas_zscal(n, pencil->terms[0].law.numerator.c, slope, 1);
    }
    extend_projections(b, known);
    return ONDA_OK;
}

/* Each pair becomes the nearest Ritz pair that is still free. */
static onda_status project(const basis *b)
{
    const int32_t m = b->count, rows = b->capacity;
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
    return ONDA_OK;
}

static void form_pairs(const basis *b)
{
    const onda_eigenpairs *pairs = b->pairs;
    multiply(pairs->size, b->count, pairs->count, b->v, &ONE, b->chosen, &ZERO, pairs->fields);
    multiply(pairs->size, b->count, pairs->count, b->t, &ONE, b->chosen, &ZERO, pairs->loads);
}

/* The fields may be of another space, and one solve brings them into this one. */
static onda_status start(basis *b)
{
    const onda_pencil *pencil = b->pencil;
    const int32_t m = b->pairs->count;
    memset(b->t, 0, sizeof *b->t * (size_t)pencil->size * (size_t)m);
    for (int32_t j = 0; j < m; j++)
        ONDA_TRY(pencil->add_term(pencil->state, 0, column_of(b, b->pairs->fields, j), column_of(b, b->t, j),
                                  b->ctx));
    ONDA_TRY(onda_pencil_solve(pencil, m, b->t, true, b->v, b->ctx));
    ONDA_TRY(append(b, m));
    return project(b);
}

static onda_status restart(basis *b)
{
    const size_t bytes = sizeof(onda_complex) * (size_t)b->pencil->size * (size_t)b->pairs->count;
    form_pairs(b);
    memcpy(b->v, b->pairs->fields, bytes);
    memcpy(b->t, b->pairs->loads, bytes);
    b->count = 0;
    ONDA_TRY(append(b, b->pairs->count));
    return project(b);
}

/* Adds the corrections of the `count` pairs that need one. Their sizes give the errors. */
static onda_status correct(basis *b, int32_t count, const double *allowed, double *error)
{
    const int32_t n = b->pencil->size, m = b->count;
    const onda_eigenpairs *pairs = b->pairs;
    onda_complex *v = column_of(b, b->v, m), *t = column_of(b, b->t, m);
    for (int32_t which = 0; which < 2; which++) {
        onda_complex *y = b->vectors;
        for (int32_t j = 0; j < pairs->count; j++)
            for (int32_t i = 0; i < m && error[j] > allowed[j]; i++)
                *y++ = (which ? pairs->values[j] : 1) * b->chosen[i + m * j];
        multiply(n, m, count, which ? b->slope : b->t, &ONE, b->vectors, which ? &ONE : &ZERO, t);
    }
    ONDA_TRY(onda_pencil_solve(b->pencil, count, t, false, v, b->ctx));
    for (int32_t j = 0; j < pairs->count; j++) {
        if (!(error[j] > allowed[j])) continue;
        const double residual =
            onda_pencil_norm(b->pencil, v) / cblas_dznrm2(m, onda_column(b->chosen, m, j), 1);
        error[j] = fmax(cabs(pairs->values[j]), 0.1) * residual * residual / GAP;
        v += n;
    }
    ONDA_TRY(append(b, count));
    return project(b);
}

static onda_status iterate(basis *b, const double *allowed, double *error)
{
    const int32_t m = b->pairs->count;
    ONDA_TRY(start(b));
    for (int32_t step = 0, left = m; left > 0 && step < MOST_STEPS; step++) {
        if (b->count + left > b->capacity) ONDA_TRY(restart(b));
        ONDA_TRY(correct(b, left, allowed, error));
        left = 0;
        for (int32_t j = 0; j < m; j++) left += error[j] > allowed[j];
    }
    form_pairs(b);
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
               .v = onda_alloc_unset(block, sizeof(onda_complex), ctx),
               .t = onda_alloc_unset(block, sizeof(onda_complex), ctx),
               .slope = onda_alloc_unset(block, sizeof(onda_complex), ctx),
               .vectors = ONDA_TAKE(&arena, onda_complex, square),
               .chosen = ONDA_TAKE(&arena, onda_complex, square),
               .above = ONDA_TAKE(&arena, onda_complex, capacity),
               .below = ONDA_TAKE(&arena, onda_complex, capacity),
               .work = ONDA_TAKE(&arena, onda_complex, 8 * capacity + 4),
               .norms = ONDA_TAKE(&arena, double, m),
               .rwork = ONDA_TAKE(&arena, double, 8 * capacity),
               .is_taken = ONDA_TAKE(&arena, bool, capacity),
               .ctx = ctx};
    for (int32_t which = 0; which < 2; which++) {
        b.projected[which] = ONDA_TAKE(&arena, onda_complex, square);
        b.copies[which] = ONDA_TAKE(&arena, onda_complex, square);
    }
    double *allowed = ONDA_TAKE(&arena, double, m);
    onda_status status = b.v && b.t && b.slope && !arena.failed ? ONDA_OK : ONDA_EMEMORY;
    if (status == ONDA_OK && m > 0) {
        for (int32_t j = 0; j < m; j++) {
            allowed[j] = error[j];
            error[j] = INFINITY;
        }
        status = iterate(&b, allowed, error);
    }
    onda_free(b.v);
    onda_free(b.t);
    onda_free(b.slope);
    onda_arena_release(&arena);
    return status;
}
