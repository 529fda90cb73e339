#include "support.h"

#include "field/outline.h"
#include "geometry/shape/primitives.h"
#include "geometry/shape/shape.h"

enum { COUNT = 1001 };

static double s[COUNT];
static onda_point at[COUNT];

/* Takes the shape. */
static onda_status sample(onda_shape *shape, onda_point start, onda_context *ctx)
{
    onda_arrangement *arrangement;
    onda_status status = onda_arrangement_new(shape, 0, NULL, 0, NULL, &arrangement, ctx);
    if (status == ONDA_OK) status = onda_outline_sample(arrangement, start, COUNT, s, at, ctx);
    onda_arrangement_release(arrangement);
    onda_shape_release(shape);
    return status;
}

static void test_a_circle_from_any_start(void **state)
{
    (void)state;
    onda_context ctx = {0};
    onda_shape *circle;
    assert_ok(onda_shape_circle((onda_point){1, 2}, 3, &circle, &ctx), &ctx);
    assert_ok(sample(circle, (onda_point){1 + 9 * cos(4), 2 + 9 * sin(4)}, &ctx), &ctx);
    assert_near(s[COUNT - 1], 6 * ONDA_PI, 1e-13);
    for (int i = 0; i < COUNT; i++)
        assert_near(at[i].x + I * at[i].y, 1 + 2 * I + 3 * cexp(I * (4 + s[i] / 3)), 1e-13);
}

/* The perimeter is 8 E(m = 3/4). A chord is shorter than its arc by (curvature step)^2 / 24, under 2e-5. */
static void test_equal_steps_on_an_ellipse(void **state)
{
    (void)state;
    onda_context ctx = {0};
    onda_shape *ellipse;
    assert_ok(onda_shape_ellipse((onda_point){0, 0}, 2, 1, &ellipse, &ctx), &ctx);
    assert_ok(sample(ellipse, (onda_point){2, 0}, &ctx), &ctx);
    assert_near(s[COUNT - 1], 9.688448220547676, 1e-12);
    assert_near(at[COUNT / 4].x + I * at[COUNT / 4].y, I, 1e-12);
    for (int i = 1; i < COUNT; i++)
        assert_near(hypot(at[i].x - at[i - 1].x, at[i].y - at[i - 1].y) / s[1], 1, 2e-5);
}

/* A square of side 4 with a hole of side 1: 16 counter-clockwise round one, then 4 clockwise round the other.
 */
static onda_status sample_a_frame(onda_point start, onda_context *ctx)
{
    onda_shape *outer = NULL, *inner = NULL, *frame = NULL;
    onda_status status = onda_shape_rectangle((onda_box){-2, 2, -2, 2}, 0, &outer, ctx);
    if (status == ONDA_OK) status = onda_shape_rectangle((onda_box){-0.5, 0.5, -0.5, 0.5}, 0, &inner, ctx);
    if (status == ONDA_OK) status = onda_shape_combine(ONDA_DIFFERENCE, outer, inner, &frame, ctx);
    onda_shape_release(outer);
    onda_shape_release(inner);
    return status == ONDA_OK ? sample(frame, start, ctx) : status;
}

static void test_loops_follow_one_another(void **state)
{
    (void)state;
    for (int from_hole = 0; from_hole < 2; from_hole++) {
        onda_context ctx = {0};
        const double first = from_hole ? 0.5 : 2;
        assert_ok(sample_a_frame((onda_point){first, 0}, &ctx), &ctx);
        assert_near(s[COUNT - 1], 20, 1e-13);
        assert_near(at[1].x + I * at[1].y, first + (from_hole ? -0.02 : 0.02) * I, 1e-13);
        for (int i = 0; i < COUNT; i++)
            if (fabs(s[i] - 8 * first) > 0.01)
                assert_near(fmax(fabs(at[i].x), fabs(at[i].y)), s[i] < 8 * first ? first : 2.5 - first,
                            1e-13);
    }
}

static onda_status job(onda_context *ctx)
{
    return sample_a_frame((onda_point){2, 0}, ctx);
}

static void test_allocation_failures(void **state)
{
    (void)state;
    assert_survives_allocation_failures(job);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_circle_from_any_start), cmocka_unit_test(test_equal_steps_on_an_ellipse),
        cmocka_unit_test(test_loops_follow_one_another), cmocka_unit_test(test_allocation_failures)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
