#include "problem/space/fanning.h"

#include "geometry/shape/primitives.h"
#include "mesh/fan.h"
#include "mesher/mesher.h"
#include "problem/space/prior.h"
#include "support.h"

static const double TOLERANCE = 1e-4;

/* An L of area 3, with its re-entrant corner at the origin. */
static int make_mesh(void **state)
{
    const onda_point outline[] = {{0, 0}, {1, 0}, {1, 1}, {-1, 1}, {-1, -1}, {0, -1}};
    onda_context ctx = {0};
    onda_shape *domain;
    onda_mesh *mesh;
    assert_ok(onda_shape_polygon(6, outline, &domain, &ctx), &ctx);
    assert_ok(onda_mesh_new(&(onda_mesh_options){.domain = domain}, &mesh, &ctx), &ctx);
    onda_shape_release(domain);
    *state = mesh;
    return 0;
}

static int free_mesh(void **state)
{
    onda_mesh_release(*state);
    return 0;
}

static onda_status zero_flux(const void *state, onda_point at, int32_t beyond, int32_t *condition,
                             onda_context *ctx)
{
    (void)state;
    (void)at;
    (void)beyond;
    *condition = ONDA_ZERO_FLUX;
    return onda_status_of(ctx);
}

static const onda_region LAPLACE = {.constant = {{[ONDA_XX] = 1, [ONDA_YY] = 1}}};
static const onda_problem PROBLEM = {
    .regions = &LAPLACE, .choose_condition = zero_flux, .window = {-1, 1, -1, 1}, .length = 2};

static onda_status plan(onda_space *space, onda_mesh *mesh, onda_tables *tables, onda_context *ctx)
{
    bool changed;
    double gain[256];
    ONDA_TRY(onda_space_init(space, &PROBLEM, mesh, TOLERANCE, tables, ctx));
    ONDA_TRY(onda_prior_space(space, TOLERANCE, ctx));
    ONDA_TRY(onda_clear_corners(space, TOLERANCE, &changed, ctx));
    ONDA_TRY(onda_fan_corners(space, TOLERANCE, ctx));
    assert_in_range(mesh->vertex_count, 1, 256);
    for (int32_t v = 0; v < mesh->vertex_count; v++)
        gain[v] = mesh->vertices[v].at.x == 0 && mesh->vertices[v].at.y == 0 ? 1e6 : 0;
    return onda_deepen_corners(space, mesh->vertex_count, gain, TOLERANCE, &changed, ctx);
}

static void only_the_reentrant_corner_gets_a_fan_and_no_area_is_lost(void **state)
{
    onda_context ctx = {0};
    onda_tables tables = {0};
    onda_space space = {0};
    assert_ok(plan(&space, *state, &tables, &ctx), &ctx);
    double deepest = 0;
    for (int32_t e = 0; e < space.mesh->element_count; e++) {
        const onda_ring_place place = onda_ring_place_of(space.mesh, e);
        if (place.apex < 0) continue;
        assert_near(hypot(space.mesh->vertices[place.apex].at.x, space.mesh->vertices[place.apex].at.y), 0,
                    0);
        deepest = fmax(deepest, place.depth[1]);
    }
    assert_true(deepest > 20);
    assert_near(onda_mesh_area(space.mesh, 0), 3, 1e-12);
    onda_space_clear(&space);
    onda_tables_clear(&tables);
}

static void each_failed_allocation_is_an_error_and_leaks_nothing(void **state)
{
    const size_t before = onda_memory_in_use();
    for (int64_t count = 0, fired = 1; fired; count++) {
        onda_context ctx = {0};
        onda_tables tables = {0};
        onda_space space = {0};
        onda_memory_fail_after(count);
        const onda_status status = plan(&space, *state, &tables, &ctx);
        fired = onda_memory_fail_after(-1) < 0;
        onda_space_clear(&space);
        onda_tables_clear(&tables);
        assert_int_equal(status, fired ? ONDA_EMEMORY : ONDA_OK);
        assert_int_equal(onda_memory_in_use(), before);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_reentrant_corner_gets_a_fan_and_no_area_is_lost),
        cmocka_unit_test(each_failed_allocation_is_an_error_and_leaks_nothing)};
    return cmocka_run_group_tests(tests, make_mesh, free_mesh);
}
