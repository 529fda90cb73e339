#include "wave/scene/layout.h"

#include "geometry/shape/primitives.h"
#include "support.h"
#include "wave/scene/setup.h"

static const onda_material VACUUM = {
    .eps = {.constant = {1, 0, 1, 1, 0}}, .mu = {.constant = {1, 0, 1, 1, 0}}, .k = 2 * ONDA_PI};

static onda_status hug(const onda_shape *shape, onda_core *core, onda_context *ctx)
{
    onda_scene scene = {.layer_count = 1,
                        .object_count = 1,
                        .shapes = &shape,
                        .materials = (onda_material[]){VACUUM, VACUUM},
                        .domain = EMPTY_BOX,
                        .is_background = (bool[2]){false}};
    ONDA_TRY(onda_scene_init(&scene, 0, NULL, ctx));
    onda_layout layout;
    const onda_status status = onda_layout_hug(&layout, &scene, true, ctx);
    *core = layout.core;
    onda_layout_clear(&layout);
    return status;
}

static onda_shape *plate_at(double angle)
{
    onda_context ctx = {0};
    onda_shape *upright, *plate;
    assert_ok(onda_shape_rectangle((onda_box){10, 50, 3, 4}, 0, &upright, &ctx), &ctx);
    assert_ok(onda_shape_rotate(upright, angle, &plate, &ctx), &ctx);
    onda_shape_release(upright);
    return plate;
}

static void the_core_of_a_plate_turns_with_it(void **state)
{
    (void)state;
    for (int32_t i = 0; i < 16; i++) {
        onda_context ctx = {0};
        onda_shape *plate = plate_at(i * ONDA_PI / 8);
        onda_core core;
        assert_ok(hug(plate, &core, &ctx), &ctx);
        assert_near(remainder(core.angle - i * ONDA_PI / 8, ONDA_PI / 2), 0, 1e-14);
        assert_near((core.box.x1 - core.box.x0) * (core.box.y1 - core.box.y0), (40 + 3) * (1 + 3), 1e-10);
        onda_shape_release(plate);
    }
}

static void a_disc_is_not_turned(void **state)
{
    (void)state;
    onda_context ctx = {0};
    onda_shape *disc;
    onda_core core;
    assert_ok(onda_shape_circle((onda_point){3, 1}, 20, &disc, &ctx), &ctx);
    assert_ok(hug(disc, &core, &ctx), &ctx);
    assert_true(core.angle == 0);
    onda_shape_release(disc);
}

static void each_failed_allocation_is_an_error_and_leaks_nothing(void **state)
{
    (void)state;
    onda_shape *plate = plate_at(0.5);
    const size_t before = onda_memory_in_use();
    for (int64_t count = 0, fired = 1; fired; count++) {
        onda_context ctx = {0};
        onda_core core;
        onda_memory_fail_after(count);
        const onda_status status = hug(plate, &core, &ctx);
        fired = onda_memory_fail_after(-1) < 0;
        assert_int_equal(status, fired ? ONDA_EMEMORY : ONDA_OK);
        assert_int_equal(onda_memory_in_use(), before);
    }
    onda_shape_release(plate);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_core_of_a_plate_turns_with_it), cmocka_unit_test(a_disc_is_not_turned),
        cmocka_unit_test(each_failed_allocation_is_an_error_and_leaks_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
