#include "field/fixture.h"

#include <string.h>

#include "field/raster.h"

enum { COLUMNS = 331, ROWS = 203 }; /* whole tiles and bands, and parts of them */

static double wavenumber = 7;
static onda_field field;
static double picture[ROWS][COLUMNS];

static void keep_row(void *state, int32_t row, const double *values)
{
    (void)state;
    memcpy(picture[row], values, sizeof picture[row]);
}

static double part_of(onda_quantity quantity, onda_complex value)
{
    value *= quantity.rotation;
    if (quantity.part == ONDA_PART_REAL) return creal(value);
    return quantity.part == ONDA_PART_ABS ? cabs(value) : onda_abs2(value);
}

/* Every pixel has the exact value, up to a tenth of a pixel's shift in the polynomials, whose slope is
 * sqrt 5. Only a pixel that close to a circle may be given to the other side. */
static void check_picture(onda_box box, onda_quantity quantity)
{
    const onda_pixels pixels = {box, COLUMNS, ROWS};
    const double shift = 0.1 * fmax((box.x1 - box.x0) / COLUMNS, (box.y1 - box.y0) / ROWS);
    onda_context ctx = {0};
    assert_ok(onda_raster(&field, quantity, pixels, (onda_row_sink){keep_row, NULL}, &ctx), &ctx);
    for (int32_t row = 0; row < ROWS; row++)
        for (int32_t column = 0; column < COLUMNS; column++) {
            const onda_point at = onda_pixel_center(&pixels, column, row);
            if (fmin(fabs(distance_to(CONDUCTOR, at)), fabs(distance_to(DIELECTRIC, at))) < shift) continue;
            if (distance_to(CONDUCTOR, at) < 0 || fabs(at.x) > 2 || at.y < -1 || at.y > 1.5) {
                assert_true(isnan(picture[row][column]));
                continue;
            }
            double u, v;
            const bool is_exact = field.mesh->elements[onda_mesh_locate(field.mesh, at, &u, &v)].is_rectangle;
            const double tolerance = 2e-9 + quantity.slack + (is_exact ? 0 : sqrt(5) * shift);
            assert_near(picture[row][column], part_of(quantity, exact_jet(&field, at, at).value),
                        quantity.part == ONDA_PART_INTENSITY ? 4 * tolerance : tolerance);
        }
}

static void test_each_part(void **state)
{
    (void)state;
    check_picture(FIXTURE_WINDOW, (onda_quantity){ONDA_PART_REAL, 1, 0});
    check_picture(FIXTURE_WINDOW, (onda_quantity){ONDA_PART_REAL, -I, 0});
    check_picture(FIXTURE_WINDOW, (onda_quantity){ONDA_PART_INTENSITY, 1, 0});
    check_picture((onda_box){-3, 2.7, -1.9, 1.7}, (onda_quantity){ONDA_PART_ABS, 1, 0});
}

static void test_zooming_into_curved_elements(void **state)
{
    (void)state;
    const onda_point rim = {DIELECTRIC.x + 0.6 * RADIUS, DIELECTRIC.y + 0.8 * RADIUS};
    for (int digits = 1; digits <= 7; digits += 3) {
        const double half = pow(10, -digits);
        check_picture((onda_box){rim.x - half, rim.x + half, rim.y - half, rim.y + half},
                      (onda_quantity){ONDA_PART_REAL, 1, 0});
    }
}

static void test_slack_bounds_the_error(void **state)
{
    (void)state;
    check_picture(FIXTURE_WINDOW, (onda_quantity){ONDA_PART_REAL, 1, 1e-2});
    check_picture(FIXTURE_WINDOW, (onda_quantity){ONDA_PART_ABS, 1, 1e-5});
}

/* A tile spans 2, then 12, wavelengths: the first needs the finer fit, and the second defeats both. */
static void test_a_fast_analytic_part(void **state)
{
    (void)state;
    wavenumber = 20;
    check_picture(FIXTURE_WINDOW, (onda_quantity){ONDA_PART_ABS, 1, 0});
    wavenumber = 120;
    check_picture(FIXTURE_WINDOW, (onda_quantity){ONDA_PART_REAL, 1, 0});
    wavenumber = 7;
}

/* Two unit waves reach 2 in the background; with the weight -1/2 in the dielectric, 3/2 at most. */
static void test_extent_leaves_out_discs(void **state)
{
    (void)state;
    const onda_quantity magnitude = {ONDA_PART_ABS, 1, 0};
    const onda_pixels pixels = {{-1.3, -0.7, -0.1, 1.5}, 60, 160};
    const onda_disc top = {{-1, 1.6}, 1};
    onda_context ctx = {0};
    onda_extent extent;
    assert_ok(onda_raster_extent(&field, magnitude, pixels, 0, NULL, &extent, &ctx), &ctx);
    assert_near(extent.highest, 2, 1e-3);
    assert_near(cabs(exact_jet(&field, extent.peak, extent.peak).value), 2, 1e-3);
    assert_ok(onda_raster_extent(&field, magnitude, pixels, 1, &top, &extent, &ctx), &ctx);
    assert_near(extent.highest, 1.5, 1e-3);
    assert_near(extent.lowest, 0.5, 1e-3);
}

static onda_status survey(onda_context *ctx)
{
    onda_extent extent;
    return onda_raster_extent(&field, (onda_quantity){ONDA_PART_ABS, 1, 0},
                              (onda_pixels){FIXTURE_WINDOW, 20, 70}, 0, NULL, &extent, ctx);
}

static bool stop_at_once(void *state, const char *phase, double fraction)
{
    (void)state, (void)phase, (void)fraction;
    return true;
}

static void test_failures(void **state)
{
    (void)state;
    assert_survives_allocation_failures(survey);
    field.analytic.is_thread_safe =
        false; /* so that the calling thread, which has the monitor, takes a band */
    assert_int_equal(survey(&(onda_context){.monitor = stop_at_once}), ONDA_ECANCELLED);
}

int main(void)
{
    field = fixture_field(&wavenumber);
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_each_part),
                                       cmocka_unit_test(test_zooming_into_curved_elements),
                                       cmocka_unit_test(test_slack_bounds_the_error),
                                       cmocka_unit_test(test_a_fast_analytic_part),
                                       cmocka_unit_test(test_extent_leaves_out_discs),
                                       cmocka_unit_test(test_failures)};
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    release_fixture(&field);
    return failures;
}
