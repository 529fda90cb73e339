#include "study/s_matrix.h"

#include "geometry/shape/primitives.h"
#include "support.h"
#include "wave/port/outflow.h"
#include "wave/scene/placing.h"
#include "wave/scene/setup.h"

static onda_material medium(double eps)
{
    return (onda_material){
        .eps = {.constant = {eps, 0, eps, eps, 0}}, .mu = {.constant = {1, 0, 1, 1, 0}}, .k = 1};
}

static onda_status light(const onda_scene *scene, const onda_solve_options *options, onda_context *ctx)
{
    onda_source sources[] = {{.kind = ONDA_MODE, .amplitude = 1},
                             {.kind = ONDA_BEAM, .amplitude = 1, .angle = -1, .waist = 30}};
    onda_incident incident;
    ONDA_TRY(onda_scene_place_sources(scene, 2, sources, (onda_analytic[2]){0}, &incident, ctx));
    onda_scattering *posed;
    onda_solution *solution = NULL;
    onda_outflow *outflow = NULL;
    onda_complex far;
    ONDA_TRY(onda_scattering_new(scene, &incident, NULL, options, &posed, ctx));
    if (onda_scattering_solve(posed, &incident, &solution, ctx) == ONDA_OK &&
        onda_outflow_new(scene->ports, &posed->surroundings, solution->field, &incident, &outflow, ctx) ==
            ONDA_OK)
        onda_outflow_radiation(outflow, 1, &(double){1}, &far, ctx);
    onda_outflow_release(outflow);
    onda_solution_release(solution);
    onda_scattering_release(posed);
    return onda_status_of(ctx);
}

/* A given degree makes one pass, so that no failure is stepped back from. */
static onda_status solve_a_guide(onda_context *ctx)
{
    onda_shape *guide;
    ONDA_TRY(onda_shape_rectangle((onda_box){-2, 2, -0.5, 0.5}, 0, &guide, ctx));
    const onda_port_request ports[] = {{ONDA_WEST, {-INFINITY, INFINITY}, NAN, 0},
                                       {ONDA_EAST, {-INFINITY, INFINITY}, NAN, 0}};
    onda_scene scene = {.layer_count = 1,
                        .object_count = 1,
                        .shapes = (const onda_shape *[]){guide},
                        .materials = (onda_material[]){medium(1), medium(4)},
                        .domain = {-1, 1, -1, 1},
                        .pml_thickness = 1,
                        .pml_sigma = 2,
                        .port_count = 2,
                        .port_requests = ports,
                        .is_background = (bool[2]){false}};
    const onda_solve_options options = {.tolerance = 1e-3, .degree = 2, .solver.is_direct = true};
    onda_complex s[4];
    onda_solution *report = NULL;
    if (onda_scene_init(&scene, 0, NULL, ctx) == ONDA_OK &&
        onda_s_matrix(&scene, NULL, &options, s, &report, ctx) == ONDA_OK) {
        assert_near(s[1], s[2], 1e-13); /* however coarse the space */
        light(&scene, &options, ctx);
    }
    onda_solution_release(report);
    onda_scene_clear(&scene);
    onda_shape_release(guide);
    return onda_status_of(ctx);
}

static void allocations_may_fail(void **state)
{
    (void)state;
    assert_survives_allocation_failures(solve_a_guide);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(allocations_may_fail)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
