#include "geometry/arrangement/boundary.h"
#include "geometry/implicit/implicit.h"
#include "geometry/offset/blend.h"
#include "geometry/offset/offset.h"
#include "geometry/shape/primitives.h"
#include "geometry/shapes.h"

enum { STEPS = 100000, ROW = 300 };

static onda_status replace(onda_shape **shape, onda_status status, onda_shape **next)
{
    onda_shape_release(*shape);
    *shape = *next;
    *next = NULL;
    return status;
}

/* Replaces the shape `s` by the result of a call that leaves out its last two arguments. */
#define UPDATE(s, ctx, function, ...) replace(&(s), function(__VA_ARGS__, &next, ctx), &next)

static void a_union_can_be_built_in_a_long_loop(void **state)
{
    (void)state;
    pool p = {.count = 0};
    onda_shape *all = NULL, *next = NULL;
    assert_ok(onda_shape_union(0, NULL, &all, &p.ctx), &p.ctx);
    for (int32_t i = 0; i < STEPS; i++) {
        const int32_t row = i / ROW;
        assert_ok(UPDATE(all, &p.ctx, onda_shape_combine, ONDA_UNION, all, disc(&p, i % ROW, row, 0.25)),
                  &p.ctx);
        drain(&p);
    }
    for (int32_t i = 0; i < STEPS; i++) {
        const int32_t row = i / ROW;
        assert_near(onda_shape_value(all, (onda_point){i % ROW + 0.375, row}), 0.125, 0);
    }
    onda_shape_release(all);
    assert_int_equal(onda_memory_in_use(), 0);
}

/* Each step adds a ring, clips, and moves everything on. Only the last rings are left by the clipping. */
static void a_chain_of_any_operators_can_be_deep(void **state)
{
    (void)state;
    pool p = {.count = 0};
    const onda_shape *outer = disc(&p, 0, 0, 0.4), *inner = disc(&p, 0, 0, 0.2),
                     *clip = block(&p, -1, 4.5, -1, 1, 0);
    onda_shape *chain = onda_shape_retain(outer), *next = NULL;
    for (int32_t i = 0; i < STEPS / 4; i++) {
        assert_ok(UPDATE(chain, &p.ctx, onda_shape_translate, chain, (onda_point){1, 0}), &p.ctx);
        assert_ok(UPDATE(chain, &p.ctx, onda_shape_combine, ONDA_UNION, outer, chain), &p.ctx);
        assert_ok(UPDATE(chain, &p.ctx, onda_shape_combine, ONDA_DIFFERENCE, chain, inner), &p.ctx);
        assert_ok(UPDATE(chain, &p.ctx, onda_shape_combine, ONDA_INTERSECTION, clip, chain), &p.ctx);
    }
    assert_near(onda_shape_value(chain, (onda_point){3, 0.3}), -0.1, 1e-15);
    assert_near(area_of(&p, chain), 5 * 0.12 * ONDA_PI, 1e-14);
    onda_shape_release(chain);
    drain(&p);
    assert_int_equal(onda_memory_in_use(), 0);
}

static void nesting_has_a_limit(void **state)
{
    (void)state;
    pool p = {.count = 0};
    const onda_shape *unit = disc(&p, 0, 0, 1);
    onda_shape *chain = onda_shape_retain(unit), *next = NULL;
    int32_t depth = 0;
    while (UPDATE(chain, &p.ctx, onda_shape_combine, ONDA_INTERSECTION, chain, unit) == ONDA_OK) depth++;
    assert_int_equal(p.ctx.status, ONDA_ELIMIT);
    assert_int_equal(depth, ONDA_MAX_SHAPE_NESTING);
    drain(&p);
    assert_int_equal(onda_memory_in_use(), 0);
}

static onda_status clipped_parabola(void *state, onda_point at, double *value, onda_context *ctx)
{
    (void)state;
    (void)ctx;
    *value = at.x * at.x - at.y;
    return ONDA_OK;
}

static onda_status make_traced_shape(onda_context *ctx)
{
    onda_shape *traced;
    const onda_point corner = {1, 1};
    const onda_status status =
        onda_shape_implicit(clipped_parabola, NULL, (onda_box){-2, 2, -1, 1}, 1, &corner, &traced, ctx);
    onda_shape_release(traced);
    return status;
}

static onda_status compose(onda_shape **shape, onda_shape **other, onda_context *ctx)
{
    const onda_point triangle[] = {{0, 0}, {2, 0}, {0, 2}};
    onda_shape *next = NULL;
    double area;
    ONDA_TRY(onda_shape_polygon(3, triangle, shape, ctx));
    ONDA_TRY(onda_shape_curve(flower_at, &(flower){0.5, 0.1, 2}, other, ctx));
    ONDA_TRY(UPDATE(*shape, ctx, onda_shape_combine, ONDA_DIFFERENCE, *shape, *other));
    ONDA_TRY(UPDATE(*shape, ctx, onda_shape_combine, ONDA_DIFFERENCE, *shape, *other));
    ONDA_TRY(UPDATE(*other, ctx, onda_shape_half_plane, triangle[1], (onda_point){0, 1}));
    ONDA_TRY(UPDATE(*other, ctx, onda_shape_offset, *other, 0.1));
    ONDA_TRY(UPDATE(*shape, ctx, onda_shape_blend, *shape, *other, 0.1));
    ONDA_TRY(UPDATE(*other, ctx, onda_shape_rectangle, (onda_box){-1, 1, -1, 1}, 0));
    for (int32_t i = 0; i < 100; i++)
        ONDA_TRY(UPDATE(*shape, ctx, onda_shape_combine, ONDA_UNION, *shape, *other));
    ONDA_TRY(UPDATE(*shape, ctx, onda_shape_rotate, *shape, 1));
    ONDA_TRY(onda_shape_area(*shape, &area, ctx));
    onda_arrangement *arrangement;
    ONDA_TRY(
        onda_arrangement_new(*other, 1, (const onda_shape *const *)shape, 1, triangle, &arrangement, ctx));
    onda_arrangement_release(arrangement);
    return ONDA_OK;
}

static onda_status make_composed_shape(onda_context *ctx)
{
    onda_shape *shape = NULL, *other = NULL;
    const onda_status status = compose(&shape, &other, ctx);
    onda_shape_release(shape);
    onda_shape_release(other);
    return status;
}

static void any_allocation_may_fail(void **state)
{
    (void)state;
    assert_survives_allocation_failures(make_traced_shape);
    assert_survives_allocation_failures(make_composed_shape);
}

static bool stop_at_zero(void *state, const char *phase, double fraction)
{
    (void)phase;
    (void)fraction;
    return --*(int32_t *)state < 0;
}

static void tracing_can_be_cancelled(void **state)
{
    (void)state;
    onda_status status = ONDA_ECANCELLED;
    for (int32_t allowed = 0; status == ONDA_ECANCELLED; allowed += 41) {
        int32_t left = allowed;
        onda_context ctx = {.monitor = stop_at_zero, .monitor_state = &left};
        status = make_traced_shape(&ctx);
        assert_int_equal(status, left < 0 ? ONDA_ECANCELLED : ONDA_OK);
        assert_int_equal(onda_memory_in_use(), 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_union_can_be_built_in_a_long_loop),
        cmocka_unit_test(a_chain_of_any_operators_can_be_deep),
        cmocka_unit_test(nesting_has_a_limit),
        cmocka_unit_test(any_allocation_may_fail),
        cmocka_unit_test(tracing_can_be_cancelled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
