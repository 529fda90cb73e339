/* With g = N/D, let each term have the blocks w_i = z^(i + 1) u / D(z) on its own entries. Then
 *
 *   u = -T(0)^-1 sum_t A_t sum_i N_i w_i,   w_0 / z = u - sum_i D_(i + 1) w_i,   w_i / z = w_(i - 1),
 *
 * which is S w = w / z. Applying S takes one solve. A linear problem has one block, and the usual shifted
 * inverse. */
#include "problem/eigen/pencil.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

#include "base/arnoldi.h"
#include "base/list.h"

typedef struct {
    int32_t order, count; /* of its blocks, and of the entries in each */
    int32_t first;        /* its place in w */
    int32_t *entry;
    double *weight; /* w is stored times this */
} term_blocks;

typedef struct {
    const onda_pencil *pencil;
    const onda_disc_search *search;
    term_blocks *blocks;
    int32_t size;
    onda_complex *load, *field;
    onda_ranked *ranks;
} linearisation;

static const onda_complex ONE = 1, ZERO = 0;

static onda_status lay_out(linearisation *l, onda_arena *arena)
{
    const onda_pencil *pencil = l->pencil;
    l->blocks = ONDA_TAKE(arena, term_blocks, pencil->term_count);
    l->load = ONDA_TAKE(arena, onda_complex, pencil->size);
    l->field = ONDA_TAKE(arena, onda_complex, pencil->size);
    l->ranks = ONDA_TAKE(arena, onda_ranked, 2 * l->search->most + 32);
    for (int32_t t = 0; t < pencil->term_count && !arena->failed; t++) {
        const onda_pencil_term *term = &pencil->terms[t];
        term_blocks *own = &l->blocks[t];
        own->order = onda_max(term->law.numerator.degree + 1, term->law.denominator.degree);
        for (int32_t i = 0; i < pencil->size; i++) own->count += term->weight[i] > 0;
        own->entry = ONDA_TAKE(arena, int32_t, own->count);
        own->weight = ONDA_TAKE(arena, double, own->count);
        for (int32_t i = 0, next = 0; i < pencil->size && !arena->failed; i++) {
            if (!(term->weight[i] > 0)) continue;
            own->entry[next] = i;
            own->weight[next++] = term->weight[i];
        }
        own->first = l->size;
        if ((double)own->order * own->count + l->size > INT32_MAX / 4)
            return onda_fail(arena->ctx, ONDA_ELIMIT, "the eigenvalue problem has too many unknowns");
        l->size += own->order * own->count;
    }
    return arena->failed ? ONDA_EMEMORY : ONDA_OK;
}

onda_status onda_pencil_solve(const onda_pencil *pencil, int32_t count, const onda_complex *loads,
                              bool is_final, onda_complex *fields, onda_context *ctx)
{
    if (pencil->solve_block) return pencil->solve_block(pencil->state, count, loads, is_final, fields, ctx);
    for (int32_t j = 0; j < count; j++)
        ONDA_TRY(pencil->solve(pencil->state, onda_column(loads, pencil->size, j), is_final,
                               onda_column(fields, pencil->size, j), ctx));
    return ONDA_OK;
}

/* S w takes the load of w, a solve, and the image of its field. */
static onda_status find_load(const linearisation *l, const onda_complex *w, onda_complex *load,
                             onda_context *ctx)
{
    const onda_pencil *pencil = l->pencil;
    onda_complex *u = l->field;
    memset(load, 0, sizeof *load * (size_t)pencil->size);
    for (int32_t t = 0; t < pencil->term_count; t++) {
        const term_blocks *own = &l->blocks[t];
        const onda_complex *numerator = pencil->terms[t].law.numerator.c;
        for (int32_t k = 0; k < own->count; k++) {
            onda_complex sum = 0;
            for (int32_t i = 0; i < own->order; i++) sum -= numerator[i] * w[own->first + i * own->count + k];
            u[own->entry[k]] = sum / own->weight[k];
        }
        ONDA_TRY(pencil->add_term(pencil->state, t, u, load, ctx));
    }
    return ONDA_OK;
}

static void find_image(const linearisation *l, const onda_complex *w, const onda_complex *u,
                       onda_complex *out)
{
    const onda_pencil *pencil = l->pencil;
    for (int32_t t = 0; t < pencil->term_count; t++) {
        const term_blocks *own = &l->blocks[t];
        const onda_polynomial *denominator = &pencil->terms[t].law.denominator;
        const onda_complex *from = w + own->first;
        onda_complex *to = out + own->first;
        for (int32_t k = 0; k < own->count; k++) to[k] = own->weight[k] * u[own->entry[k]];
        for (int32_t i = 0; i < denominator->degree; i++)
            for (int32_t k = 0; k < own->count; k++)
                to[k] -= denominator->c[i + 1] * from[i * own->count + k];
        memcpy(to + own->count, from, sizeof *to * (size_t)(own->order - 1) * (size_t)own->count);
    }
}

static onda_status apply(void *state, const onda_complex *w, onda_complex *out, onda_context *ctx)
{
    const linearisation *l = state;
    ONDA_TRY(find_load(l, w, l->load, ctx));
    ONDA_TRY(l->pencil->solve(l->pencil->state, l->load, false, l->field, ctx));
    find_image(l, w, l->field, out);
    return ONDA_OK;
}

/* The disc round 0 must hold the one round `near` that holds the count. */
static double least_magnitude(void *state, int32_t count, const onda_complex *values)
{
    const linearisation *l = state;
    const onda_disc_search *search = l->search;
    if (search->count == 0) return 1 / search->radius;
    if (count < search->count) return 0;
    for (int32_t i = 0; i < count; i++)
        l->ranks[i] = (onda_ranked){values[i] == 0 ? INFINITY : cabs(1 / values[i] - search->near), i};
    qsort(l->ranks, (size_t)count, sizeof *l->ranks, onda_compare_ranked);
    return 1 / (l->ranks[search->count - 1].key + cabs(search->near));
}

onda_status onda_columns_combine(onda_complex *block, int32_t size, int32_t count, const onda_complex *y,
                                 onda_context *ctx)
{
    enum { ROWS = 512 };
    onda_complex *rows = ONDA_NEW(onda_complex, ROWS * count, ctx);
    if (!rows) return ONDA_EMEMORY;
    for (int32_t first = 0; first < size && count > 0; first += ROWS) {
        const int32_t n = onda_min(ROWS, size - first);
        cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, count, count, &ONE, block + first, size, y,
                    count, &ZERO, rows, n);
        for (int32_t j = 0; j < count; j++)
            memcpy(onda_column(block, size, j) + first, onda_column(rows, n, j), sizeof *rows * (size_t)n);
    }
    onda_free(rows);
    return ONDA_OK;
}

onda_status onda_eigenpairs_init(onda_eigenpairs *out, int32_t count, int32_t size, onda_context *ctx)
{
    const size_t length = (size_t)size * (size_t)count + 4;
    *out = (onda_eigenpairs){.count = count,
                             .size = size,
                             .values = ONDA_NEW(onda_complex, count, ctx),
                             .fields = ONDA_NEW(onda_complex, length, ctx),
                             .loads = ONDA_NEW(onda_complex, length, ctx)};
    return out->values && out->fields && out->loads ? ONDA_OK : ONDA_EMEMORY;
}

/* One more step takes the basis to fields, which are right even on entries that have next to no weight. */
static onda_status extract(const linearisation *l, const onda_subspace *subspace, onda_eigenpairs *out,
                           onda_arena *arena)
{
    const int32_t m = subspace->count, n = l->pencil->size;
    onda_context *ctx = arena->ctx;
    ONDA_TRY(onda_eigenpairs_init(out, m, n, ctx));
    out->is_complete = subspace->is_complete;
    onda_complex *image = ONDA_TAKE(arena, onda_complex, l->size + 4),
                 *reduced = ONDA_TAKE(arena, onda_complex, m * (m + 1)),
                 *vectors = ONDA_TAKE(arena, onda_complex, m * (m + 1)),
                 *work = ONDA_TAKE(arena, onda_complex, 8 * m);
    double *rwork = ONDA_TAKE(arena, double, 2 * m);
    ONDA_TRY(onda_status_of(ctx));
    if (m == 0) return ONDA_OK;
    for (int32_t j = 0; j < m; j++)
        ONDA_TRY(find_load(l, onda_column(subspace->basis, l->size, j), onda_column(out->loads, n, j), ctx));
    ONDA_TRY(onda_pencil_solve(l->pencil, m, out->loads, true, out->fields, ctx));
    for (int32_t j = 0; j < m; j++) {
        find_image(l, onda_column(subspace->basis, l->size, j), onda_column(out->fields, n, j), image);
        cblas_zgemv(CblasColMajor, CblasConjTrans, l->size, m, &ONE, subspace->basis, l->size, image, 1,
                    &ZERO, onda_column(reduced, m, j), 1);
    }
    if (LAPACKE_zgeev_work(LAPACK_COL_MAJOR, 'N', 'V', m, reduced, m, out->values, NULL, 1, vectors, m, work,
                           8 * m, rwork) != 0)
        return onda_fail(ctx, ONDA_EINTERNAL, "LAPACK found no eigenvalues of a matrix of order %d", m);
    for (int32_t j = 0; j < m; j++) out->values[j] = 1 / out->values[j];
    ONDA_TRY(onda_columns_combine(out->fields, n, m, vectors, ctx));
    return onda_columns_combine(out->loads, n, m, vectors, ctx);
}

onda_status onda_pencil_search(const onda_pencil *pencil, const onda_disc_search *search,
                               onda_eigenpairs *out, onda_context *ctx)
{
    *out = (onda_eigenpairs){0};
    linearisation l = {.pencil = pencil, .search = search};
    onda_arena arena = {.ctx = ctx};
    onda_subspace subspace = {0};
    onda_status status = lay_out(&l, &arena);
    const onda_arnoldi problem = {l.size,           apply,        least_magnitude,  &l,
                                  search->expected, search->most, search->tolerance};
    if (status == ONDA_OK) status = onda_dominant_subspace(&problem, &subspace, ctx);
    if (status == ONDA_OK) status = extract(&l, &subspace, out, &arena);
    onda_free(subspace.basis);
    onda_arena_release(&arena);
    return status;
}

void onda_eigenpairs_clear(onda_eigenpairs *pairs)
{
    onda_free(pairs->values);
    onda_free(pairs->fields);
    onda_free(pairs->loads);
    *pairs = (onda_eigenpairs){0};
}

onda_status onda_eigenpairs_select(onda_eigenpairs *pairs, int32_t count, const int32_t *index,
                                   onda_context *ctx)
{
    onda_complex **const blocks[] = {&pairs->values, &pairs->fields, &pairs->loads};
    for (int32_t b = 0; b < 3; b++) {
        const int32_t size = b == 0 ? 1 : pairs->size;
        onda_complex *kept = ONDA_NEW(onda_complex, (size_t)size * (size_t)count + 4, ctx);
        if (!kept) return ONDA_EMEMORY;
        for (int32_t j = 0; j < count; j++)
            memcpy(onda_column(kept, size, j), onda_column(*blocks[b], size, index[j]),
                   sizeof *kept * (size_t)size);
        onda_free(*blocks[b]);
        *blocks[b] = kept;
    }
    pairs->count = count;
    return ONDA_OK;
}
