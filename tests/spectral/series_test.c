#include "support.h"

#include "ode/ode.h"
#include "spectral/chebyshev.h"
#include "spectral/legendre.h"
#include "spectral/low_rank.h"
#include "spectral/triple.h"

static void test_both_conversions_keep_the_values(void **state)
{
    (void)state;
    static const int32_t degrees[] = {0, 1, 2, 32, 33, 64, 1000, 20001};
    static onda_complex chebyshev[20002], legendre[20002];
    uint64_t seed = 3;
    for (size_t d = 0; d < sizeof degrees / sizeof *degrees; d++) {
        onda_context ctx = {0};
        const onda_series series = {.a = -1, .b = 1, .degree = degrees[d], .coefficient = legendre};
        for (int32_t k = 0; k <= series.degree; k++)
            legendre[k] = chebyshev[k] =
                (random_between(&seed, -1, 1) + I * random_between(&seed, -1, 1)) / (k + 1);
        assert_ok(onda_chebyshev_to_legendre(series.degree, legendre, &ctx), &ctx);
        for (int32_t sixth = 0; sixth <= 3; sixth++) { /* x = cos(sixth pi/3) is exact */
            onda_complex expected = 0;
            for (int32_t k = 0; k <= series.degree; k++)
                expected += chebyshev[k] * cos(k * sixth % 6 * ONDA_PI / 3);
            assert_near(onda_series_at(&series, round(2 * cos(sixth * ONDA_PI / 3)) / 2), expected, 1e-13);
        }
    }
}

static void test_triple_products_match_quadrature(void **state)
{
    (void)state;
    enum { DEGREE = 30, WIDTH = 5, POINTS = 40 };
    onda_complex c[WIDTH + 1] = {1, -2, 3 * I, 0.5, -1, 2 + I}, band[DEGREE + 1][WIDTH + 1];
    const onda_series series = {.a = -1, .b = 1, .degree = WIDTH, .coefficient = c};
    double node[POINTS], weight[POINTS], p[DEGREE + WIDTH + 1];
    onda_context ctx = {0};
    assert_ok(onda_triple_band(&series, DEGREE, (onda_complex *)band, &ctx), &ctx);
    onda_gauss(POINTS, node, weight);
    for (int32_t q = 0; q < POINTS; q++) {
        onda_legendre(DEGREE + WIDTH, node[q], p, NULL);
        for (int32_t i = 0; i <= DEGREE; i++)
            for (int32_t d = 0; d <= WIDTH; d++)
                band[i][d] -= weight[q] * onda_series_at(&series, node[q]) * p[i] * p[i + d];
    }
    for (int32_t i = 0; i <= DEGREE; i++)
        for (int32_t d = 0; d <= WIDTH; d++) assert_near(band[i][d], 0, 1e-14);
}

/* 2 + cos(k (x + y)) */
static onda_status wave(void *k, double x, double y, onda_complex *value, onda_context *ctx)
{
    (void)ctx;
    *value = 2 + cos(*(double *)k * (x + y));
    return ONDA_OK;
}

static onda_status expand_by_crosses(onda_context *ctx)
{
    double k = 50;
    onda_low_rank *sum;
    const onda_status status =
        onda_low_rank_new(&(onda_formula){wave, &k, 0}, (onda_box){-1, 1, 0, 0.1}, 1e-3, &sum, ctx);
    onda_low_rank_release(sum);
    return status;
}

static onda_status solve_ode(onda_context *ctx)
{
    double k = 8;
    const onda_ode problem = {
        (const double[]){0, 1}, 2, {{wave, &k, 0}, {.constant = 1}, {.constant = 1}}, {true, 0, 0}, {0}};
    onda_ode_solution *solution;
    const onda_status status = onda_ode_solve(&problem, 1e-6, &solution, ctx);
    onda_ode_solution_release(solution);
    return status;
}

static void test_allocation_failures(void **state)
{
    (void)state;
    assert_survives_allocation_failures(expand_by_crosses);
    assert_survives_allocation_failures(solve_ode);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_both_conversions_keep_the_values),
                                       cmocka_unit_test(test_triple_products_match_quadrature),
                                       cmocka_unit_test(test_allocation_failures)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
