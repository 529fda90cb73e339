#include "support.h"

#include "spectral/legendre.h"
#include "spectral/resolution.h"

enum { MOST = 128 };

/* f = scale (3 + P_5(x) P_2(y) + 1e-6 j P_1(x) P_9(y)) */
static const onda_complex *sample(int32_t n, double scale)
{
    static onda_complex samples[MOST * MOST];
    double node[MOST], weight[MOST], x[10], y[10];
    onda_gauss(n, node, weight);
    for (int32_t i = 0; i < n * n; i++) {
        onda_legendre(9, node[i % n], x, NULL);
        onda_legendre(9, node[i / n], y, NULL);
        samples[i] = scale * (3 + x[5] * y[2] + 1e-6 * I * x[1] * y[9]);
    }
    return samples;
}

static void check(int32_t n, const onda_complex *samples, double threshold, int32_t across, int32_t up,
                  double expected_tail, double tail_error)
{
    onda_context ctx = {0};
    int32_t degree[2];
    double tail;
    assert_ok(onda_resolved_degrees(n, samples, threshold, degree, &tail, &ctx), &ctx);
    assert_int_equal(degree[0], across);
    assert_int_equal(degree[1], up);
    assert_near(tail, expected_tail, tail_error);
}

static void test_degrees_follow_the_threshold(void **state)
{
    (void)state;
    check(MOST, sample(MOST, 1), 1e-11, 5, 9, 0, 1e-12);
    check(16, sample(16, 1), 1e-5, 5, 2, 0, 1e-13);
    check(16, sample(16, 1), 2, 0, 0, 0, 1e-13);
    check(11, sample(11, 1e-200), 1e-209, 5, 9, 1e-206, 1e-213);
}

static void test_a_constant_is_exact(void **state)
{
    (void)state;
    const onda_complex samples[] = {0.1 + I, 0.1 + I, 0.1 + I, 0.1 + I};
    check(2, samples, 0, 0, 0, 0, 0);
}

static void test_nan_is_refused(void **state)
{
    (void)state;
    const onda_complex samples[] = {1, 1, NAN, 1};
    onda_context ctx = {0};
    int32_t degree[2];
    double tail;
    assert_int_equal(onda_resolved_degrees(2, samples, 1e-9, degree, &tail, &ctx), ONDA_EINPUT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_degrees_follow_the_threshold),
                                       cmocka_unit_test(test_a_constant_is_exact),
                                       cmocka_unit_test(test_nan_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
