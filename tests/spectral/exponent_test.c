#include "spectral/exponent.h"

#include "support.h"

/* A right angle of contrast c has cos(pi s / 2) = +-(c - 1) / (2 (c + 1)), also where s is complex. */
static void a_right_angle_at_any_contrast(void **state)
{
    (void)state;
    const onda_complex contrasts[] = {1.01,          12, 1e6, 1e-3, -10 - I, -2.5 - 0.3 * I, -0.5 - 0.01 * I,
                                      -3.2 - 0.1 * I};
    for (size_t i = 0; i < sizeof contrasts / sizeof *contrasts; i++) {
        const onda_complex c = contrasts[i], half = (c - 1) / (2 * (c + 1));
        const onda_wedge_medium wedges[] = {{ONDA_PI / 2, c}, {1.5 * ONDA_PI, 1}};
        const onda_complex exact = 2 / ONDA_PI * cacos(creal(half) < 0 ? -half : half);
        assert_near(cabs(onda_least_exponent(2, wedges, ONDA_ALL_ROUND) - exact), 0, 1e-4);
    }
}

/* Kellogg: the contrast is 1 / tan^2(pi s / 4). */
static void a_checkerboard(void **state)
{
    (void)state;
    for (double s = 0.002; s < 1; s *= 3) {
        const double c = pow(tan(ONDA_PI * s / 4), -2), right = ONDA_PI / 2;
        const onda_wedge_medium wedges[] = {{right, c}, {right, 1}, {right, c}, {right, 1}};
        assert_near(cabs(onda_least_exponent(4, wedges, ONDA_ALL_ROUND)), s, 1e-3 * s);
    }
}

/* Two right angles between a Dirichlet and a Neumann side: tan^2(pi s / 2) is the first alpha over the
 * second. */
static void walls(void **state)
{
    (void)state;
    const onda_wedge_medium wedges[] = {{ONDA_PI / 2, 1}, {ONDA_PI / 2, 3}}, notch = {1.5 * ONDA_PI, 1};
    assert_near(cabs(onda_least_exponent(2, wedges, ONDA_DIRICHLET_FIRST)), 1.0 / 3, 1e-4);
    assert_near(cabs(onda_least_exponent(2, wedges, ONDA_NEUMANN_FIRST)), 2.0 / 3, 1e-4);
    assert_near(cabs(onda_least_exponent(2, wedges, ONDA_BOTH_NEUMANN)), 1, 1e-4);
    assert_near(cabs(onda_least_exponent(1, &notch, ONDA_BOTH_DIRICHLET)), 2.0 / 3, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_right_angle_at_any_contrast),
                                       cmocka_unit_test(a_checkerboard), cmocka_unit_test(walls)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
