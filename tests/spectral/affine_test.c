#include "support.h"

#include "base/limits.h"
#include "spectral/affine.h"
#include "spectral/legendre.h"

enum { SIZE = ONDA_MAX_DEGREE + 1 };

/* Slopes are compared too, divided by a: that needs the small entries to their own relative accuracy. */
static void check_piece(int32_t degree, double a, double b)
{
    static double matrix[SIZE * SIZE];
    double inner[SIZE], inner_slope[SIZE], outer[SIZE], outer_slope[SIZE];
    onda_affine_basis(degree, a, b, matrix);
    for (int32_t point = -4; point <= 4; point++) {
        onda_basis(degree, point / 4.0, inner, inner_slope);
        onda_basis(degree, a * point / 4 + b, outer, outer_slope);
        double end_slope[SIZE], unused[SIZE], bubbles_at_end[SIZE];
        onda_basis(degree, 1, unused, bubbles_at_end);
        onda_basis(degree, a + b, unused, end_slope);
        for (int32_t i = 0; i <= degree; i++) {
            const double *row = matrix + (size_t)i * (degree + 1);
            double value = 0, change_of_slope = 0;
            for (int32_t j = 0; j <= degree; j++) value += row[j] * inner[j];
            for (int32_t j = 2; j <= degree; j++)
                change_of_slope += row[j] * (inner_slope[j] - bubbles_at_end[j]);
            assert_near(value, outer[i], 1e-14);
            assert_near(change_of_slope / a, outer_slope[i] - end_slope[i], 5e-12);
        }
    }
}

static void test_dyadic_pieces_in_both_directions(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int32_t level = 0; level <= ONDA_MAX_LEVEL; level++) {
        const double a = ldexp(1, -level), b = a * (2 * floor(random_between(&seed, 0, 1 / a)) + 1) - 1;
        check_piece(ONDA_MAX_DEGREE, a, 1 - a);
        check_piece(ONDA_MAX_DEGREE, -a, b);
        check_piece(1 + level, a, b);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_dyadic_pieces_in_both_directions)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
