#include "base/elimination.h"

#include "support.h"

enum { KEPT = 3, SIZE = 9 };

/* A random symmetric matrix whose eliminated block has `nullity` eigenvalues of size `gap`: that block is
 * H D H, with H a reflection. */
static onda_matrix nearly_singular(int32_t parts, int32_t nullity, double gap, onda_context *ctx)
{
    uint64_t seed = 7;
    onda_matrix a;
    assert_ok(onda_matrix_init(&a, SIZE, SIZE, parts, ctx), ctx);
    double w[SIZE] = {0}, norm2 = 0;
    for (int32_t i = KEPT; i < SIZE; i++) norm2 += pow(w[i] = random_between(&seed, -1, 1), 2);
    for (int32_t j = 0; j < SIZE; j++)
        for (int32_t i = j; i < SIZE; i++) {
            if (j < KEPT)
                onda_matrix_add(&a, i, j,
                                onda_complex_of(random_between(&seed, -1, 1), random_between(&seed, -1, 1)));
            for (int32_t k = KEPT; k < SIZE && j >= KEPT; k++) {
                const onda_complex eigenvalue =
                    k < KEPT + nullity ? gap : onda_complex_of(k % 2 ? 1 : -2, 0.3);
                onda_matrix_add(&a, i, j,
                                eigenvalue * ((i == k) - 2 * w[i] * w[k] / norm2) *
                                    ((j == k) - 2 * w[j] * w[k] / norm2));
            }
        }
    onda_matrix_mirror(&a);
    return a;
}

static void check_elimination(int32_t parts, int32_t nullity, double gap, int32_t retained)
{
    onda_context ctx = {0};
    onda_matrix a = nearly_singular(parts, nullity, gap, &ctx);
    onda_elimination first, second;
    assert_ok(onda_eliminate(&a, KEPT, 1e3, ONDA_MANY_LOADS, &first, &ctx), &ctx);
    assert_int_equal(first.retained, retained);
    assert_true(onda_largest_part(first.response.entry, (size_t)first.response.rows * KEPT * parts) < 1e3);

    /* Solve A x = b in two stages, and check the residual. */
    onda_complex b[SIZE + 4] = {0}, reduced[SIZE + 4] = {0}, kept[SIZE + 4] = {0}, x[SIZE + 4] = {0},
                          product[SIZE + 4] = {0};
    for (int32_t i = 0; i < SIZE; i++) b[i] = onda_complex_of(sin(i + 1), cos(3 * i));
    for (int32_t i = 0; i < KEPT; i++) reduced[i] = b[i];
    onda_matrix_apply(&first.response, true, 2, (double *)(b + KEPT), 1, (double *)reduced);
    assert_ok(onda_eliminate(&first.schur, 0, 1e3, ONDA_MANY_LOADS, &second, &ctx), &ctx);
    onda_matrix_apply(&second.inverse, false, 2, (double *)reduced, 0, (double *)kept);
    onda_matrix_apply(&first.inverse, false, 2, (double *)(b + KEPT), 0, (double *)(x + KEPT));
    onda_matrix_apply(&first.response, false, 2, (double *)kept, 1, (double *)(x + KEPT));
    for (int32_t i = 0; i < KEPT; i++) x[i] = kept[i];
    onda_matrix_apply(&a, false, 2, (double *)x, 0, (double *)product);
    for (int32_t i = 0; i < SIZE; i++) assert_near(product[i], b[i], 1e-12);
    onda_elimination_clear(&first);
    onda_elimination_clear(&second);
    onda_matrix_clear(&a);
}

static void a_regular_block_retains_nothing(void **state)
{
    (void)state;
    for (int32_t parts = 1; parts <= 2; parts++) check_elimination(parts, 1, 0.5, 0);
}

static void each_resonance_is_retained_and_costs_no_digits(void **state)
{
    (void)state;
    const double gaps[] = {1e-6, 1e-12, 0};
    for (int32_t parts = 1; parts <= 2; parts++)
        for (int32_t nullity = 1; nullity <= 2; nullity++)
            for (size_t g = 0; g < 3; g++) check_elimination(parts, nullity, gaps[g], nullity);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_regular_block_retains_nothing),
                                       cmocka_unit_test(each_resonance_is_retained_and_costs_no_digits)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
