/* Every library on the matrices that trouble them: full, disconnected, and in need of much pivoting. */
#include "solver/sparse/sparse.h"

#include <string.h>

#include "base/memory.h"
#include "support.h"

/* Cliques that all share their first `overlap` unknowns. */
typedef struct {
    int32_t count, width, overlap;
    double diagonal; /* the other entries are random, in (-1, 1) */
    int32_t parts;
    bool delays_pivots; /* the entries among a clique's own unknowns are then too small for pivots */
} star;

static onda_sparse_matrix matrix_of(star c, onda_arena *arena)
{
    const int32_t step = c.width - c.overlap, size = c.count * step + c.overlap;
    int32_t *block_first = ONDA_TAKE(arena, int32_t, size + 1);
    onda_clique *cliques = ONDA_TAKE(arena, onda_clique, c.count);
    onda_matrix *blocks = ONDA_TAKE(arena, onda_matrix, c.count);
    uint64_t seed = 1;
    assert_false(arena->failed);
    for (int32_t i = 0; i <= size; i++) block_first[i] = i;
    for (int32_t b = 0; b < c.count; b++) {
        int32_t *index = ONDA_TAKE(arena, int32_t, c.width);
        assert_non_null(index);
        for (int32_t i = 0; i < c.width; i++) index[i] = i < c.overlap ? i : i + b * step;
        assert_ok(onda_matrix_init(&blocks[b], c.width, c.width, c.parts, arena->ctx), arena->ctx);
        for (int32_t j = 0; j < c.width; j++)
            for (int32_t i = j; i < c.width; i++)
                onda_matrix_add(&blocks[b], i, j,
                                (i == j ? c.diagonal : random_between(&seed, -1, 1)) *
                                    (c.delays_pivots && j >= c.overlap ? 1e-4 : 1));
        cliques[b] = (onda_clique){&blocks[b], index, NULL};
    }
    return (onda_sparse_matrix){
        size, c.parts, c.parts == 1 && c.diagonal >= c.width, c.count, cliques, size, block_first, false};
}

/* Solves K x = K (1, ..., 1), and gives the mean error. */
static onda_status solve(star c, onda_backend backend, double *error, onda_context *ctx)
{
    onda_arena arena = {.ctx = ctx};
    const onda_sparse_matrix matrix = matrix_of(c, &arena);
    double *x = ONDA_TAKE(&arena, double, matrix.size *c.parts);
    assert_non_null(x);
    for (int32_t b = 0; b < c.count; b++) {
        const onda_clique clique = matrix.cliques[b];
        for (int32_t j = 0; j < c.width; j++)
            for (int32_t i = 0; i < c.width; i++)
                *onda_row(x, c.parts, clique.index[i]) +=
                    *onda_matrix_at(clique.matrix, onda_max(i, j), onda_min(i, j));
    }
    onda_sparse *factors;
    onda_status status = onda_sparse_new(&matrix, backend, &factors, ctx);
    if (status == ONDA_OK) status = onda_sparse_solve(factors, c.parts, x, ctx);
    *error = 0;
    for (int32_t i = 0; i < matrix.size; i++) *error += fabs(*onda_row(x, c.parts, i) - 1) / matrix.size;
    onda_sparse_release(factors);
    for (int32_t b = 0; b < c.count; b++) onda_matrix_clear(matrix.cliques[b].matrix);
    onda_arena_release(&arena);
    return status;
}

static void full_and_disconnected_matrices_are_solved(void **state)
{
    (void)state;
    static const star stars[] = {{1, 1100, 0, 1100, 1, false}, {1, 1100, 0, 100, 2, false},
                                 {2, 600, 0, 100, 1, false},   {2, 1000, 999, 100, 1, false},
                                 {1500, 1, 0, 2, 2, false},    {1, 1, 0, 2, 1, false}};
    static const onda_backend backends[] = {
        ONDA_BACKEND_SUITESPARSE,
#ifdef ONDA_HAVE_MUMPS
        ONDA_BACKEND_MUMPS,
#endif
    };
    for (size_t c = 0; c < sizeof stars / sizeof *stars; c++)
        for (size_t b = 0; b < sizeof backends / sizeof *backends; b++) {
            onda_context ctx = {0};
            double error;
            assert_ok(solve(stars[c], backends[b], &error, &ctx), &ctx);
            assert_near(error, 0, 1e-12); /* the diagonal makes each well conditioned */
        }
}

#ifdef ONDA_HAVE_MUMPS
/* MUMPS's analysis asks for 31 MB here, and the pivoting needs 75. The matrix takes 24 more meanwhile. */
static void more_room_for_pivots_must_fit_too(void **state)
{
    (void)state;
    const star troubled = {6, 700, 400, 1, 1, true}, untroubled = {6, 700, 400, 100, 1, false};
    const int64_t everything = INT64_C(1) << 50, left = 80000000;
    onda_context ctx = {0};
    double error;
    assert_ok(solve(troubled, ONDA_BACKEND_MUMPS, &error, &ctx), &ctx);
    assert_near(error, 0, 1e-6); /* the condition number is about 1e7 */

    onda_memory_account(everything);
    const int64_t taken = everything + (int64_t)onda_memory_available() - left;
    onda_memory_account(taken - everything);
    const onda_status at_once = solve(untroubled, ONDA_BACKEND_MUMPS, &error, &ctx);
    const onda_status after_retries = solve(troubled, ONDA_BACKEND_MUMPS, &error, &ctx);
    onda_memory_account(-taken);
    assert_int_equal(at_once, ONDA_OK);
    assert_int_equal(after_retries, ONDA_EMEMORY);
    assert_non_null(strstr(ctx.message, "the factors of the coarse matrix would need"));
}
#endif

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(full_and_disconnected_matrices_are_solved),
#ifdef ONDA_HAVE_MUMPS
        cmocka_unit_test(more_room_for_pivots_must_fit_too),
#endif
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
