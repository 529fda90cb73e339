/* Layers, own parts, periods and derivations: point values against formulas, and rasters against those. */
#include "field/fixture.h"

#include <string.h>

#include "field/raster.h"

enum { COLUMNS = 150, ROWS = 131 };

static double wavenumber = 3, own_wavenumber = 5;
static onda_field plain;
static double picture[ROWS][COLUMNS];

static void keep_row(void *state, int32_t row, const double *values)
{
    (void)state;
    memcpy(picture[row], values, sizeof picture[row]);
}

static onda_complex value_at(const onda_field *field, onda_point at)
{
    onda_context ctx = {0};
    onda_complex value;
    assert_ok(onda_field_value(field, at, &value, &ctx), &ctx);
    return value;
}

/* Curved elements are sampled within a tenth of a pixel, where `slope` bounds the polynomials' gradient. */
static void check_raster(const onda_field *field, onda_box box, double slope)
{
    const onda_pixels pixels = {box, COLUMNS, ROWS};
    const double shift = 0.1 * fmax((box.x1 - box.x0) / COLUMNS, (box.y1 - box.y0) / ROWS);
    onda_context ctx = {0};
    const onda_quantity quantity = {ONDA_PART_REAL, 0.6 + 0.8 * I, 0};
    assert_ok(onda_raster(field, quantity, pixels, (onda_row_sink){keep_row, NULL}, &ctx), &ctx);
    for (int32_t row = 0; row < ROWS; row += 2)
        for (int32_t column = row % 3; column < COLUMNS; column += 3) {
            const onda_point at = onda_pixel_center(&pixels, column, row);
            const onda_place place = onda_field_find(field, at);
            if (fmin(fabs(distance_to(CONDUCTOR, place.at)), fabs(distance_to(DIELECTRIC, place.at))) < shift)
                continue;
            if (place.element < 0 && !place.is_beyond) {
                assert_true(isnan(picture[row][column]));
                continue;
            }
            const bool is_exact = place.is_beyond || field->mesh->elements[place.element].is_rectangle;
            assert_near(picture[row][column], creal(quantity.rotation * value_at(field, at)),
                        1e-8 + (is_exact ? 0 : slope * shift));
        }
}

static const double FACES[] = {-1.5, -2};

/* It jumps at the first face. */
static onda_status sample_layered(const void *state, size_t count, const onda_point *at, onda_jet *out,
                                  onda_context *ctx)
{
    (void)state;
    for (size_t i = 0; i < count; i++) out[i] = plane_wave(1, at[i].y >= FACES[0] ? 2 : 3, at[i]);
    return onda_status_of(ctx);
}

/* Labels 1 and 2 of the fixture are a dielectric and a void. */
static void test_layers_give_the_label_beyond_the_window(void **state)
{
    (void)state;
    onda_field field = plain;
    field.is_endless = true;
    field.face_count = 2;
    field.face = FACES;
    field.analytic = (onda_analytic){sample_layered, NULL, true};
    const double heights[] = {9, -1.5, -1.7, -2, -2.1};
    const int32_t labels[] = {0, 0, 1, 1, 2};
    for (int32_t i = 0; i < 5; i++)
        assert_int_equal(onda_field_find(&field, (onda_point){7, heights[i]}).label, labels[i]);
    const onda_point in_film = {7, -1.7};
    assert_near(value_at(&field, in_film), REGION_WEIGHT * plane_wave(1, 3, in_film).value, 1e-15);
    assert_near(value_at(&field, (onda_point){7, -2.1}), 0, 0);
    check_raster(&field, (onda_box){-3, 3, -2.5, 2}, sqrt(5));
}

static void test_an_own_part_is_in_its_label_alone(void **state)
{
    (void)state;
    const onda_analytic own[3] = {[1] = {sample_wave, &own_wavenumber, true}};
    onda_field field = plain;
    field.own = own;
    assert_near(value_at(&field, DIELECTRIC) - value_at(&plain, DIELECTRIC),
                plane_wave(3, -4, DIELECTRIC).value, 1e-14);
    assert_near(value_at(&field, (onda_point){0, 1}), value_at(&plain, (onda_point){0, 1}), 0);
    check_raster(&field, FIXTURE_WINDOW, sqrt(5));
}

static void test_periods(void **state)
{
    (void)state;
    const onda_complex along = cexp(0.7 * I), up = 0.9 * I;
    onda_field field = plain;
    field.periods = (onda_periods){1, {{4, 0}}, {along}};
    field.is_endless = true;
    for (int32_t i = 0; i < 2; i++) {
        const onda_point at = {-1.1, 0.3 + 5 * i};
        assert_near(value_at(&field, (onda_point){at.x - 12, at.y}),
                    value_at(&field, at) / (along * along * along), 1e-13);
    }
    check_raster(&field, (onda_box){-7.013, 5, -3, 3}, sqrt(5));
    field.periods = (onda_periods){2, {{4, 0}, {0, 2.5}}, {along, up}};
    field.is_endless = false;
    assert_near(value_at(&field, (onda_point){3, -4.8}), value_at(&plain, DIELECTRIC) * along / (up * up),
                1e-13);
    check_raster(&field, (onda_box){-7.013, 5, -3, 3}, sqrt(5) / 0.9);
}

static onda_status weigh_slopes(const void *state, int32_t label, size_t count, const onda_point *at,
                                const onda_jet *jets, onda_complex *out, onda_context *ctx)
{
    (void)state;
    for (size_t i = 0; i < count; i++)
        out[i] = (1 + label) * jets[i].dx + I * jets[i].dy + at[i].x * jets[i].value;
    return onda_status_of(ctx);
}

static void test_a_derivation(void **state)
{
    (void)state;
    onda_field field = plain;
    field.derivation = (onda_derivation){weigh_slopes, NULL, true, false};
    const onda_jet jet = exact_jet(&plain, DIELECTRIC, DIELECTRIC);
    assert_near(value_at(&field, DIELECTRIC), 2 * jet.dx + I * jet.dy + DIELECTRIC.x * jet.value, 1e-9);
    /* The gradient of 2 u_x + j u_y + x u, for each of the two plane waves in u. */
    onda_jet found, expected = {0};
    onda_context ctx = {0};
    for (int32_t i = 0; i < 2; i++) {
        const double kx = i ? 0.6 * wavenumber : 2, ky = i ? -0.8 * wavenumber : 1;
        const onda_complex u = (i ? REGION_WEIGHT : 1) * plane_wave(kx, ky, DIELECTRIC).value;
        const onda_complex derived = (-2 * I * kx + ky + DIELECTRIC.x) * u;
        expected.dx += u - I * kx * derived;
        expected.dy += -I * ky * derived;
    }
    assert_ok(onda_field_at(&field, DIELECTRIC, &found, &ctx), &ctx);
    assert_near(found.dx, expected.dx, 1e-6);
    assert_near(found.dy, expected.dy, 1e-6);
    check_raster(&field, (onda_box){-1.7, 0.5, -0.9, 1}, 7 * sqrt(5));
}

int main(void)
{
    plain = fixture_field(&wavenumber);
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_layers_give_the_label_beyond_the_window),
                                       cmocka_unit_test(test_an_own_part_is_in_its_label_alone),
                                       cmocka_unit_test(test_periods), cmocka_unit_test(test_a_derivation)};
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    release_fixture(&plain);
    return failures;
}
