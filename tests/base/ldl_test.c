#include "base/ldl.h"

#include "support.h"

/* A zero diagonal forces pivots of two rows. */
static onda_matrix random_symmetric(int32_t n, int32_t parts, double diagonal, uint64_t *seed,
                                    onda_context *ctx)
{
    onda_matrix a;
    assert_ok(onda_matrix_init(&a, n, n, parts, ctx), ctx);
    for (int32_t j = 0; j < n; j++)
        for (int32_t i = j; i < n; i++)
            onda_matrix_add(&a, i, j,
                            (i == j ? diagonal : 1) *
                                onda_complex_of(random_between(seed, -1, 1), random_between(seed, -1, 1)));
    onda_matrix_mirror(&a);
    return a;
}

static void assert_is_inverse(const onda_matrix *a, const onda_matrix *inverse, onda_context *ctx)
{
    const int32_t n = a->rows;
    const size_t count = (size_t)n * (size_t)n * (size_t)a->parts;
    onda_matrix residual;
    assert_ok(onda_matrix_init(&residual, n, n, a->parts, ctx), ctx);
    for (int32_t i = 0; i < n; i++) onda_matrix_add(&residual, i, i, 1);
    onda_add_product(onda_submatrix_at(&residual, 0, 0), -1, onda_submatrix_at(a, 0, 0), false,
                     onda_submatrix_at(inverse, 0, 0), (int32_t[]){n, n, n});
    assert_true(onda_largest_part(residual.entry, count) <
                1e-13 * n * onda_largest_part(inverse->entry, count));
    onda_matrix_clear(&residual);
}

static void check_size(int32_t n, int32_t parts, double diagonal)
{
    onda_context ctx = {0};
    uint64_t seed = (uint64_t)n;
    onda_matrix a = random_symmetric(n, parts, diagonal, &seed, &ctx), inverse, solved;
    onda_ldl ldl;
    assert_ok(onda_ldl_init(&ldl, n, parts, &ctx), &ctx);
    onda_row_copy(ldl.lower.entry, a.entry, n * n * parts);
    assert_ok(onda_ldl_factor(&ldl, 1e-300, &ctx), &ctx);

    assert_ok(onda_matrix_init(&inverse, n, n, parts, &ctx), &ctx);
    onda_ldl_invert(&ldl, &inverse);
    assert_is_inverse(&a, &inverse, &ctx);

    assert_ok(onda_matrix_init(&solved, n, n, parts, &ctx), &ctx);
    for (int32_t i = 0; i < n; i++) onda_matrix_add(&solved, i, i, 1);
    onda_ldl_solve(&ldl, n, solved.entry);
    assert_is_inverse(&a, &solved, &ctx);

    onda_ldl_clear(&ldl);
    onda_matrix_clear(&a);
    onda_matrix_clear(&inverse);
    onda_matrix_clear(&solved);
}

static void solves_and_inverts_across_blocks_and_panels(void **state)
{
    (void)state;
    const int32_t sizes[] = {2, 7, 48, 49, 96, 145, 250, 301, 450};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++)
        for (int32_t parts = 1; parts <= 2; parts++)
            for (int32_t diagonal = 0; diagonal <= 1; diagonal++) check_size(sizes[i], parts, diagonal);
}

static void scattering_keeps_to_the_lower_triangle(void **state)
{
    (void)state;
    enum { N = 90, LARGER = 100 };
    onda_context ctx = {0};
    uint64_t seed = 3;
    int32_t place[N]; /* a long run, single places that fall, and a run that lands first */
    for (int32_t i = 0; i < N; i++) place[i] = i < 40 ? 60 + i : i < 50 ? 99 - i : i - 50;
    for (int32_t kinds = 0; kinds < 3; kinds++) {
        onda_matrix a, b = random_symmetric(N, 1 + kinds / 2, 1, &seed, &ctx);
        assert_ok(onda_matrix_init(&a, LARGER, LARGER, 1 + (kinds > 0), &ctx), &ctx);
        onda_matrix_scatter(&a, &b, place);
        for (int32_t j = 0; j < N; j++)
            for (int32_t i = 0; i < N; i++)
                assert_near(onda_matrix_get(&a, place[i], place[j]),
                            place[i] >= place[j] ? onda_matrix_get(&b, i, j) : 0, 0);
        onda_matrix_clear(&a);
        onda_matrix_clear(&b);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(solves_and_inverts_across_blocks_and_panels),
                                       cmocka_unit_test(scattering_keeps_to_the_lower_triangle)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
