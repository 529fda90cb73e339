#include "solver/dual_primal/krylov.h"

#include "support.h"

enum { ROWS = 60, COLUMNS = 3, DISTINCT = 5 };

/* A diagonal matrix with the eigenvalues 1..DISTINCT, turned by a phase if it is complex. */
static onda_status apply(void *state, const double *x, double *y, onda_context *ctx)
{
    const onda_krylov *k = state;
    (void)ctx;
    for (int32_t i = 0; i < ROWS * k->columns; i++) {
        const double eigenvalue = 1 + i / k->columns % DISTINCT;
        if (k->parts == 1)
            y[i] = eigenvalue * x[i];
        else
            ((onda_complex *)y)[i] =
                eigenvalue * cexp(onda_complex_of(0, eigenvalue)) * ((const onda_complex *)x)[i];
    }
    return ONDA_OK;
}

static onda_status halve(void *state, const double *x, double *y, onda_context *ctx)
{
    const onda_krylov *k = state;
    (void)ctx;
    for (int32_t i = 0; i < ROWS * k->columns * k->parts; i++) y[i] = x[i] / 2;
    return ONDA_OK;
}

/* A Krylov method ends after as many steps as there are distinct eigenvalues. The last column is zero. */
static onda_history solve(bool is_cg, int32_t columns, int32_t parts)
{
    const double target[COLUMNS] = {1e-11, 1e-11, 1e-11};
    onda_krylov k = {ROWS, columns, parts, apply, halve, &k, target, 1, 100};
    double b[2 * ROWS * COLUMNS] = {0}, x[2 * ROWS * COLUMNS], product[2 * ROWS * COLUMNS];
    uint64_t seed = 3;
    for (int32_t i = 0; i < ROWS * columns * parts; i++)
        b[i] = i / parts % columns == 2 ? 0 : random_between(&seed, -1, 1);
    onda_context ctx = {0};
    onda_history history = {0};
    assert_ok((is_cg ? onda_cg : onda_gmres)(&k, b, x, &history, &ctx), &ctx);
    assert_int_equal(history.iterations, DISTINCT);
    apply(&k, x, product, &ctx);
    for (int32_t i = 0; i < ROWS * columns * parts; i++) assert_near(product[i], b[i], 1e-11);
    onda_free(history.residuals);
    return history;
}

static void cg_ends_in_time_and_finds_the_largest_eigenvalue(void **state)
{
    (void)state;
    for (int32_t columns = 1; columns <= COLUMNS; columns++)
        assert_near(solve(true, columns, 1).lambda_max, DISTINCT / 2.0, 1e-10);
}

static void gmres_ends_in_time_on_real_and_complex_blocks(void **state)
{
    (void)state;
    for (int32_t columns = 1; columns <= COLUMNS; columns++)
        for (int32_t parts = 1; parts <= 2; parts++) solve(false, columns, parts);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(cg_ends_in_time_and_finds_the_largest_eigenvalue),
                                       cmocka_unit_test(gmres_ends_in_time_on_real_and_complex_blocks)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
