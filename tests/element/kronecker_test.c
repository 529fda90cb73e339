#include "support.h"

#include "element/kronecker.h"
#include "element/operator.h"
#include "element/sample_elements.h"

static const onda_operator_options OPTIONS = {
    .growth_limit = 1e4, .has_loads = true, .keeps_uncondensed = true};

static void compare_loads(const onda_kronecker *solver, const onda_operator *dense)
{
    static onda_complex ours[ONDA_MAX_MODES * ONDA_MAX_MODES], theirs[ONDA_MAX_MODES * ONDA_MAX_MODES];
    static onda_complex scratch[ONDA_KRONECKER_SCRATCH];
    const int32_t count = dense->condensed.response.rows;
    uint64_t seed = 4;
    for (int32_t i = 0; i < count; i++)
        ours[i] = theirs[i] = 1e-200 * (random_between(&seed, -1, 1) + I * random_between(&seed, -1, 1));
    onda_kronecker_solve(solver, ours, scratch);
    onda_elimination_solve(&dense->condensed, 1, theirs, scratch);
    const double size = onda_largest_part((const double *)theirs, 2 * (size_t)count);
    for (int32_t i = 0; i < count; i++) assert_near(ours[i] / size, theirs[i] / size, 1e-10);
}

static void test_every_method_matches_dense_elimination(void **state)
{
    (void)state;
    const int32_t degree[2] = {13, 18};
    onda_tables tables = {0};
    onda_context ctx = {0};
    for (int32_t trial = 0; trial < 6 * SAMPLE_KINDS; trial++) {
        const onda_kronecker_options limits = {1e-12, INFINITY, (onda_kronecker_method)(trial % 3)};
        const double kh = trial / 3 % 2 ? 8.5 : 0; /* indefinite, and definite */
        onda_effective effective;
        onda_operator dense, op;
        onda_kronecker *solver;
        assert_ok(sample_element((sample_kind)(trial / 6), kh, degree, &tables, &effective, &ctx), &ctx);
        assert_ok(onda_operator_init_dense(&dense, degree, &effective, &OPTIONS, &tables, &ctx), &ctx);
        assert_ok(onda_kronecker_condense(&op, degree, &effective, &OPTIONS, &limits, &tables, &solver, &ctx),
                  &ctx);
        assert_non_null(solver);
        assert_near(matrix_difference(&op.condensed.schur, &dense.condensed.schur), 0, 1e-11);
        assert_near(matrix_difference(&op.condensed.response, &dense.condensed.response), 0, 1e-11);
        assert_near(matrix_difference(&op.uncondensed, &dense.uncondensed), 0, 1e-13);
        compare_loads(solver, &dense);
        onda_kronecker_release(solver);
        onda_operator_clear(&op);
        onda_operator_clear(&dense);
        onda_effective_clear(&effective);
    }
    onda_tables_clear(&tables);
}

/* *iterations is -1 if it declines. */
static onda_status attempt(sample_kind kind, int32_t p, double kh, onda_complex loss, double budget,
                           int32_t *iterations, onda_context *ctx)
{
    const int32_t degree[2] = {p, p};
    const onda_kronecker_options limits = {1e-11, budget, ONDA_KRONECKER_CHEAPER};
    onda_tables tables = {0};
    onda_effective effective;
    onda_operator op = {0};
    onda_kronecker *solver = NULL;
    onda_status status = sample_element(kind, kh, degree, &tables, &effective, ctx);
    if (status == ONDA_OK) {
        effective.value[ONDA_BETA][0] += loss;
        status = onda_kronecker_condense(&op, degree, &effective, &OPTIONS, &limits, &tables, &solver, ctx);
    }
    *iterations = solver ? onda_kronecker_iterations(solver) : -1;
    onda_kronecker_release(solver);
    onda_operator_clear(&op);
    onda_effective_clear(&effective);
    onda_tables_clear(&tables);
    return status;
}

static int32_t iterations_of(sample_kind kind, int32_t p, double kh, onda_complex loss, double budget)
{
    onda_context ctx = {0};
    int32_t iterations;
    assert_ok(attempt(kind, p, kh, loss, budget, &iterations, &ctx), &ctx);
    return iterations;
}

static void test_iterations_do_not_grow_with_the_degree(void **state)
{
    (void)state;
    const int32_t low = iterations_of(SAMPLE_CURVED, 16, 1, 0, INFINITY);
    assert_in_range(low, 1, 14);
    assert_in_range(iterations_of(SAMPLE_CURVED, 32, 1, 0, INFINITY), low, low + 2);
}

static void test_it_declines_what_it_cannot_do_well(void **state)
{
    (void)state;
    assert_int_equal(iterations_of(SAMPLE_GRADED, 12, 1, 0, 1), -1);
    assert_int_equal(iterations_of(SAMPLE_GRADED, 12, 1, 0.1 * I, INFINITY), -1);
    assert_true(iterations_of(SAMPLE_GRADED, 40, 1, 0, 1) > 0);
}

/* The response to a boundary function changes its sign through infinity at the first resonance. */
static void test_it_declines_at_a_resonance(void **state)
{
    (void)state;
    const int32_t degree[2] = {12, 12};
    const onda_operator_options unlimited = {.growth_limit = INFINITY};
    onda_tables tables = {0};
    onda_context ctx = {0};
    double ends[2] = {4, 5};
    for (int32_t step = 0; step < 30; step++) {
        const double kh = (ends[0] + ends[1]) / 2;
        onda_effective effective;
        onda_operator dense;
        assert_ok(sample_element(SAMPLE_LAYERED, kh, degree, &tables, &effective, &ctx), &ctx);
        assert_ok(onda_operator_init_dense(&dense, degree, &effective, &unlimited, &tables, &ctx), &ctx);
        ends[dense.condensed.response.entry[0] < 0] = kh;
        onda_operator_clear(&dense);
        onda_effective_clear(&effective);
    }
    onda_tables_clear(&tables);
    assert_int_equal(iterations_of(SAMPLE_LAYERED, 12, ends[0], 0, INFINITY), -1);
    assert_true(iterations_of(SAMPLE_LAYERED, 12, ends[0] + 0.1, 0, INFINITY) > 0);
}

static onda_status condense_small_element(onda_context *ctx)
{
    int32_t iterations;
    return attempt(SAMPLE_LAYERED, 5, 1, 0, INFINITY, &iterations, ctx);
}

static void test_allocation_failures(void **state)
{
    (void)state;
    assert_survives_allocation_failures(condense_small_element);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_every_method_matches_dense_elimination),
                                       cmocka_unit_test(test_iterations_do_not_grow_with_the_degree),
                                       cmocka_unit_test(test_it_declines_what_it_cannot_do_well),
                                       cmocka_unit_test(test_it_declines_at_a_resonance),
                                       cmocka_unit_test(test_allocation_failures)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
