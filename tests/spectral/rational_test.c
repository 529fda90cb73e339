#include "support.h"

#include "spectral/rational.h"

enum { COUNT = 16, WIDTH = 2 };

static const onda_complex BROAD = -0.3 + 0.2 * I, NARROW = 0.41 + 1e-6 * I;
static const double ABSOLUTE[WIDTH] = {1e-9, 1e-9};

/* A wave, and either another with the same poles or the first one's power. */
static void exact(double x, bool has_power, onda_complex value[WIDTH])
{
    value[0] = 1 + 0.3 / (x - BROAD) + 1e-3 / (x - NARROW);
    value[1] = has_power ? onda_abs2(value[0]) : I / (x - BROAD) - 2e-3 / (x - NARROW);
}

static onda_status fit(bool has_power, onda_rational **out, onda_context *ctx)
{
    double x[COUNT];
    onda_complex value[COUNT][WIDTH];
    for (int32_t i = 0; i < COUNT; i++) {
        x[i] = cos(ONDA_PI * i / (COUNT - 1));
        exact(x[i], has_power, value[i]);
    }
    const onda_samples samples = {.count = COUNT,
                                  .width = WIDTH,
                                  .x = x,
                                  .value = value[0],
                                  .allowance = {.absolute = ABSOLUTE},
                                  .goal = 0.1,
                                  .has_real_weights = has_power};
    return onda_rational_fit(&samples, out, ctx);
}

static double distance_to_pole(const onda_rational *r, onda_complex z)
{
    double least = INFINITY;
    for (int32_t p = 0; p < r->pole_count; p++) least = fmin(least, cabs(r->pole[p] - z));
    return least;
}

/* No sample is within ten thousand widths of the narrow pole. A power has the conjugate poles too. */
static void finds_the_poles_and_no_more(void **state)
{
    (void)state;
    for (int32_t has_power = 0; has_power < 2; has_power++) {
        onda_context ctx = {0};
        onda_rational *r;
        assert_ok(fit(has_power, &r, &ctx), &ctx);
        assert_int_equal(r->pole_count, has_power ? 4 : 2);
        assert_near(distance_to_pole(r, BROAD), 0, 1e-10);
        assert_near(distance_to_pole(r, NARROW), 0, has_power ? 1e-6 : 1e-12);
        onda_complex got[WIDTH], expected[WIDTH];
        onda_rational_at(r, 0.123, got);
        exact(0.123, has_power, expected);
        assert_near(onda_allowance_error((onda_allowance){.absolute = ABSOLUTE}, WIDTH, got, expected), 0, 1);
        onda_rational_release(r);
    }
}

static onda_status fit_and_release(onda_context *ctx)
{
    onda_rational *r;
    const onda_status status = fit(false, &r, ctx);
    onda_rational_release(r);
    return status;
}

static void survives_allocation_failures(void **state)
{
    (void)state;
    assert_survives_allocation_failures(fit_and_release);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(finds_the_poles_and_no_more),
                                       cmocka_unit_test(survives_allocation_failures)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
