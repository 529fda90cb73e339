#include "field/fixture.h"

#include <string.h>

static const double K = 7;

/* The projection is good to about 1e-12; a derivative loses p^2 / h more. */
static void check_point(const onda_field *field, onda_point at, onda_point side)
{
    onda_context ctx = {0};
    onda_jet jet;
    onda_complex value;
    const onda_jet exact = exact_jet(field, at, side);
    assert_ok(onda_field_at(field, at, &jet, &ctx), &ctx);
    assert_ok(onda_field_value(field, at, &value, &ctx), &ctx);
    assert_near(jet.value, exact.value, 1e-10);
    assert_near(value, exact.value, 1e-10);
    assert_near(jet.dx, exact.dx, 1e-7);
    assert_near(jet.dy, exact.dy, 1e-7);
}

static void test_values_and_gradients_in_every_region(void **state)
{
    uint64_t seed = 1;
    for (int i = 0; i < 2000; i++) {
        const onda_point at = {random_between(&seed, -2, 2), random_between(&seed, -1, 1.5)};
        check_point(*state, at, at);
    }
}

static void test_the_window_edge_takes_the_physical_side(void **state)
{
    for (int i = 0; i <= 20; i++) {
        const onda_point edge = {2, -1 + i / 8.0};
        check_point(*state, edge, edge);
        check_point(*state, (onda_point){nextafter(2, 3), edge.y}, edge);
        check_point(*state, (onda_point){-2 + i / 5.0, 1.5}, edge);
    }
}

static void test_a_conductor_surface_takes_the_meshed_side(void **state)
{
    for (int degrees = 0; degrees < 360; degrees++) {
        const double c = cos(degrees * ONDA_PI / 180), s = sin(degrees * ONDA_PI / 180),
                     r = RADIUS * (1 - 1e-12);
        check_point(*state, (onda_point){CONDUCTOR.x + r * c, CONDUCTOR.y + r * s}, (onda_point){2, 1});
    }
}

static void test_points_outside(void **state)
{
    const onda_point outside[] = {{2 + 1e-9, 0}, {0, -1.2}, {50, 0}, {NAN, 0}, {0, INFINITY}};
    onda_complex values[5];
    for (size_t i = 0; i < 5; i++) {
        onda_context ctx = {0};
        onda_jet jet;
        assert_int_equal(onda_field_at(*state, outside[i], &jet, &ctx), ONDA_EINPUT);
        assert_non_null(strstr(ctx.message, "domain"));
    }
    onda_context ctx = {0};
    assert_ok(onda_field_values(*state, 5, outside, values, &ctx), &ctx);
    for (size_t i = 0; i < 5; i++) assert_true(isnan(creal(values[i])));
}

static onda_field shared;

static onda_status copy_the_layout(onda_context *ctx)
{
    onda_piecewise *copy;
    const onda_status status = onda_piecewise_new(
        shared.polynomials->mesh, (const int32_t(*)[2])shared.polynomials->degree, &copy, ctx);
    onda_piecewise_release(copy);
    return status;
}

static void test_allocation_failures(void **state)
{
    (void)state;
    assert_survives_allocation_failures(copy_the_layout);
    assert_int_equal(shared.mesh->references, 1);
}

int main(void)
{
    shared = fixture_field(&K);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(test_values_and_gradients_in_every_region, &shared),
        cmocka_unit_test_prestate(test_the_window_edge_takes_the_physical_side, &shared),
        cmocka_unit_test_prestate(test_a_conductor_surface_takes_the_meshed_side, &shared),
        cmocka_unit_test_prestate(test_points_outside, &shared), cmocka_unit_test(test_allocation_failures)};
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    release_fixture(&shared);
    return failures;
}
