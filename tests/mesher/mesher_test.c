#include <string.h>

#include "geometry/offset/offset.h"
#include "geometry/shape/primitives.h"
#include "mesh/fixture.h"
#include "mesher/mesher.h"

static int32_t rectangles_in(const onda_mesh *mesh)
{
    int32_t count = 0;
    for (int32_t e = 0; e < mesh->element_count; e++) count += mesh->elements[e].is_rectangle;
    return count;
}

/* How many unlike elements are not rectangles, by sums of lengths that rigid motions keep. */
static int32_t curved_kinds(const onda_mesh *mesh)
{
    enum { MOST = 256 };
    double kinds[MOST];
    int32_t count = 0;
    for (int32_t e = 0; e < mesh->element_count && count < MOST; e++) {
        const onda_element *element = &mesh->elements[e];
        double sum = element->length[0] + element->length[1];
        for (int32_t k = 0; k < 4; k++)
            sum += separation(element->center, mesh->vertices[element->vertex[k]].at);
        int32_t k = 0;
        while (k < count && fabs(kinds[k] - sum) > 1e-12 * sum) k++;
        if (k == count && !element->is_rectangle) kinds[count++] = sum;
    }
    return count;
}

static int32_t corners_at(const onda_mesh *mesh, double x, double y)
{
    int32_t count = 0;
    for (int32_t v = 0; v < mesh->vertex_count; v++)
        count += mesh->vertices[v].is_corner && separation(mesh->vertices[v].at, (onda_point){x, y}) < 1e-12;
    return count;
}

static void a_rectangle_gives_the_uniform_grid(void **state)
{
    (void)state;
    pool p = {0};
    onda_mesh *mesh =
        meshed(&p, (onda_mesh_options){.domain = block(&p, 0.1, 0.9, 0, 0.4, 0), .max_size = 0.1});
    assert_int_equal(mesh->element_count, 32);
    assert_int_equal(rectangles_in(mesh), 32);
    assert_int_equal(mesh->vertex_count, 9 * 5);
    assert_int_equal(mesh->edge_count, 8 * 5 + 9 * 4);
    onda_mesh_release(mesh);
}

static void upright_edges_give_rectangles(void **state)
{
    (void)state;
    pool p = {0};
    onda_mesh *mesh = meshed(
        &p, (onda_mesh_options){REGIONS(block(&p, -1, 0.1, -0.7, 0.3, 0), block(&p, 0.1, 3, -0.3, 0.9, 0),
                                        block(&p, -3, 3, 1.5, 1.501, 0))});
    assert_int_equal(rectangles_in(mesh), mesh->element_count);
    assert_near(onda_mesh_area(mesh, 2), 1.9 * 1.2, 1e-14);
    assert_int_equal(corners_at(mesh, 0.1, 0.3), 1);
    onda_mesh_release(mesh);
}

/* Eightfold symmetry leaves an eighth of the elements, and those on the mirror lines. */
static void pillows_keep_a_circle_s_symmetry(void **state)
{
    (void)state;
    for (int32_t i = 0; i < 24; i++) {
        pool p = {0};
        const double size = 1.5 * pow(0.85, i);
        onda_mesh *mesh = meshed(&p, (onda_mesh_options){REGIONS(disc(&p, 0, 0, 1)), .interface_size = size});
        assert_true(curved_kinds(mesh) <= (mesh->element_count - rectangles_in(mesh)) / 8 + 3);
        assert_true(onda_mesh_quality(mesh) > 0.4);
        assert_true(departure_from_circle(mesh, 1, 1) < 1e-12 * size);
        onda_mesh_release(mesh);
    }
}

static void a_lattice_repeats_one_rod_s_mesh(void **state)
{
    (void)state;
    pool p = {0};
    const onda_shape *rods[35];
    for (int32_t i = 0; i < 35; i++)
        rods[i] = disc(&p, 0.13 + 0.3 * (i % 6) - 1, 0.3 * floor(i / 6.0) - 1, 0.06);
    onda_mesh *mesh =
        meshed(&p, (onda_mesh_options){REGIONS(KEEP(&p, onda_shape_union(35, rods, INTO(&p))))});
    assert_int_equal(mesh->element_count - rectangles_in(mesh), 35 * 20);
    assert_int_equal(curved_kinds(mesh), 3);
    onda_mesh_release(mesh);
}

static void a_coating_costs_the_same_however_thin(void **state)
{
    (void)state;
    for (int32_t digits = 2; digits <= 10; digits += 2) {
        pool p = {0};
        const double outer = 1 + pow(10, -digits);
        onda_mesh *mesh = meshed(&p, (onda_mesh_options){REGIONS(disc(&p, 0, 0, outer), disc(&p, 0, 0, 1))});
        assert_near(onda_mesh_area(mesh, 1), ONDA_PI * (outer - 1) * (outer + 1), 1e-14);
        assert_int_equal(mesh->element_count, 28);
        assert_int_equal(curved_kinds(mesh), 4);
        onda_mesh_release(mesh);
        const onda_shape *core = ellipse(&p, 1, 0.4);
        mesh = meshed(
            &p, (onda_mesh_options){REGIONS(KEEP(&p, onda_shape_offset(core, outer - 1, INTO(&p))), core)});
        assert_true(mesh->element_count < 150);
        onda_mesh_release(mesh);
    }
}

/* Discs outside and inside each other, a disc on a line, and an ellipse with its osculating circle. */
static void gaps_close_down_to_touching(void **state)
{
    (void)state;
    const double gaps[] = {1e-2, 1e-7, 1e-11, 3e-13, 1e-16, 0, -1e-16, -1e-13, -3e-13, -1e-12, -1e-10, -1e-4};
    for (size_t i = 0; i < 4 * sizeof gaps / sizeof *gaps; i++) {
        pool p = {0};
        const double gap = gaps[i / 4];
        const onda_shape *fixed[4] = {disc(&p, 0.5, 0, 0.5), disc(&p, 0, 0, 1), block(&p, -1, 1, -1, 1, 0),
                                      ellipse(&p, 1, 0.5)};
        const onda_shape *near = i % 2 == 0 ? disc(&p, 1.25 + gap, 0, 0.25) : disc(&p, 0.75 - gap, 0, 0.25);
        onda_mesh *mesh = meshed(&p, (onda_mesh_options){REGIONS(placed(&p, fixed[i % 4], 0.3, 0, 0),
                                                                 placed(&p, near, 0.3, 0, 0))});
        assert_near(onda_mesh_area(mesh, 2), ONDA_PI / 16, 1e-11);
        assert_true(mesh->element_count < 700);
        onda_mesh_release(mesh);
    }
}

static void a_small_feature_leaves_the_far_side_of_a_circle_alone(void **state)
{
    (void)state;
    pool p = {0};
    onda_mesh *mesh = meshed(&p, (onda_mesh_options){REGIONS(disc(&p, 0, 0, 1), disc(&p, 1.001, 0, 1e-6))});
    int32_t far_edges = 0;
    for (int32_t i = 0; i < mesh->edge_count; i++)
        far_edges += mesh->elements[mesh->edges[i].element].region + mesh->edges[i].beyond == 1 &&
                     edge_point(mesh, i, 0).x < 0;
    assert_in_range(far_edges, 3, 5);
    assert_near(onda_mesh_area(mesh, 2), ONDA_PI * 1e-12, 1e-20);
    onda_mesh_release(mesh);
}

static void holes_keep_their_labels_and_part_what_touches_at_a_point(void **state)
{
    (void)state;
    pool p = {0};
    const bool is_void[] = {false, true, true, true};
    onda_mesh *mesh = meshed(&p, (onda_mesh_options){REGIONS(disc(&p, 0, 0, 0.5), disc(&p, 0.75, 0, 0.25),
                                                             block(&p, 0, 1, 1, 2, 0)),
                                                     .is_void = is_void});
    assert_int_equal(corners_at(mesh, 0.5, 0), 2);
    assert_true(departure_from_circle(mesh, 1, 0.5) < 1e-12);
    assert_near(onda_mesh_area(mesh, 1), 0, 0);
    assert_near(onda_mesh_area(mesh, 0), 15 - ONDA_PI * 5 / 16, 1e-11);
    double u, v;
    assert_int_equal(onda_mesh_locate(mesh, (onda_point){0.4999, 0}, &u, &v), -1);
    assert_true(onda_mesh_locate(mesh, (onda_point){0.5 * cos(2), 0.5 * sin(2)}, &u, &v) >= 0);
    onda_mesh_release(mesh);
}

static void pinned_points_become_corners(void **state)
{
    (void)state;
    const onda_point pins[] = {{0.6, 0.8},  {0.123, 0.456}, {0.1231, 0.456}, {2, 0.77},
                               {1.0001, 0}, {0.123, 0.456}, {5, 5}};
    pool p = {0};
    onda_mesh *mesh =
        meshed(&p, (onda_mesh_options){REGIONS(disc(&p, 0, 0, 1)), .corner_count = 7, .corners = pins});
    for (int32_t i = 0; i < 7; i++) assert_int_equal(corners_at(mesh, pins[i].x, pins[i].y), i < 6);
    onda_mesh_release(mesh);
}

static void sizes_hold_by_region_and_rectangles_surround_the_core(void **state)
{
    (void)state;
    pool p = {0};
    const double rectangle[] = {0.9, 0.3, 0.2}, curved[] = {0.3, 0.1, 0.15};
    const onda_box core = {-1.5, 1.5, -1.2, 1.3};
    onda_mesh *mesh = meshed(
        &p,
        (onda_mesh_options){REGIONS(placed(&p, ellipse(&p, 1.4, 0.6), 0.2, 0, 0), block(&p, 0, 1.5, 0, 1, 0)),
                            .rectangle_size = rectangle, .curved_size = curved, .core = core});
    double core_area = 0;
    for (int32_t e = 0; e < mesh->element_count; e++) {
        const onda_element *element = &mesh->elements[e];
        const onda_box b = element->bounds;
        const double limit =
            element->is_rectangle ? rectangle[element->region] : 1.6 * curved[element->region];
        assert_true(fmax(element->length[0], element->length[1]) <= limit * (1 + 1e-8));
        if (element->is_rectangle &&
            (b.x1 <= core.x0 || b.x0 >= core.x1 || b.y1 <= core.y0 || b.y0 >= core.y1))
            core_area -= element->length[0] * element->length[1];
    }
    assert_near(16 + core_area, 3 * 2.5, 1e-13);
    onda_mesh_release(mesh);
}

/* The core's sides get no vertex to face the curve's, and an edge can cross them between its samples. */
static void a_curve_may_come_very_near_the_core(void **state)
{
    (void)state;
    for (int32_t digits = 2; digits <= 6; digits++) {
        pool p = {0};
        const onda_shape *shape = placed(&p, ellipse(&p, 1 - 3 * pow(10, -digits), 0.6), 0, 0, 0.37);
        onda_mesh_release(meshed(&p, (onda_mesh_options){REGIONS(shape), .core = {-1, 1, -1, 1}}));
    }
}

static void units_and_offsets_change_nothing(void **state)
{
    (void)state;
    const double scales[] = {1, 0x1p-30, 0x1p40}, offsets[] = {0, 1024, -64};
    int32_t counts[3];
    for (int32_t i = 0; i < 3; i++) {
        pool p = {0};
        const double s = scales[i], x = s * offsets[i];
        onda_mesh *mesh =
            meshed(&p, (onda_mesh_options){.domain = block(&p, x - 2 * s, x + 2 * s, -2 * s, 2 * s, 0),
                                           REGIONS(disc(&p, x - 0.41 * s, 0.13 * s, 0.93 * s),
                                                   disc(&p, x + 0.52 * s, 0, 0.71 * s))});
        counts[i] = mesh->element_count;
        assert_int_equal(counts[i], counts[0]);
        assert_near(onda_mesh_area(mesh, 2) / (s * s), ONDA_PI * 0.71 * 0.71, 1e-11);
        onda_mesh_release(mesh);
    }
}

/* With `is_round`, in tenths and right angles, which make exact tangencies and shared edges. */
static const onda_shape *random_shape(pool *p, uint64_t *seed, bool is_round)
{
    double n[6];
    for (int32_t k = 0; k < 6; k++) {
        n[k] = k < 2 ? random_between(seed, 0.15, 0.85) : random_between(seed, -1.2, 1.2);
        if (is_round) n[k] = round(10 * n[k]) / 10;
    }
    const double kind = random_between(seed, 0, 4), rounding = kind < 3.5 ? 0 : 0.1;
    const onda_shape *shape = kind < 1.5   ? disc(p, 0, 0, n[0])
                              : kind < 2.5 ? ellipse(p, n[0], n[1])
                                           : block(p, -n[0], n[0], -n[1], n[1], rounding);
    return placed(p, shape, is_round ? round(n[2]) * ONDA_PI / 2 : 3 * n[2], n[3], n[4]);
}

static void random_piles_are_sound(void **state)
{
    (void)state;
    uint64_t seed = 4;
    for (int32_t trial = 0; trial < 80; trial++) {
        pool p = {0};
        const onda_shape *regions[8];
        bool is_void[9] = {false};
        const int32_t count = 2 + trial % 7;
        for (int32_t i = 0; i < count; i++) {
            regions[i] = random_shape(&p, &seed, trial % 2 == 0);
            is_void[i + 1] = random_between(&seed, 0, 1) < 0.2;
        }
        onda_mesh_release(meshed(&p, (onda_mesh_options){.domain = trial % 3 ? NULL : disc(&p, 0, 0, 1.6),
                                                         .region_count = count,
                                                         .regions = regions,
                                                         .is_void = is_void}));
    }
}

static void assert_refused(pool *p, onda_mesh_options options, onda_status status, const char *words)
{
    options.domain = block(p, -2, 2, -2, 2, 0);
    onda_mesh *mesh;
    assert_int_equal(onda_mesh_new(&options, &mesh, &p->ctx), status);
    assert_null(mesh);
    if (!strstr(p->ctx.message, words)) fail_msg("'%s' is not in '%s'", words, p->ctx.message);
    onda_recover(&p->ctx);
}

static bool stop_at_once(void *state, const char *phase, double fraction)
{
    (void)state, (void)fraction;
    return strcmp(phase, "meshing") == 0;
}

static void what_cannot_be_done_is_refused(void **state)
{
    (void)state;
    pool p = {0};
    assert_refused(&p, (onda_mesh_options){.max_size = 1e-3}, ONDA_ELIMIT, "1.6e+07 elements");
    assert_refused(&p, (onda_mesh_options){REGIONS(disc(&p, 0, 0, 1)), .interface_size = 1e-9}, ONDA_ELIMIT,
                   "size 1e-09");
    assert_refused(&p, (onda_mesh_options){.is_void = (bool[]){true}}, ONDA_EINPUT, "empty");
    assert_refused(&p, (onda_mesh_options){REGIONS(disc(&p, 0.5, 0, 0.7)), .core = {-1, 1, -1, 1}},
                   ONDA_EMESH, "region 1");
    p.ctx.monitor = stop_at_once;
    assert_refused(&p, (onda_mesh_options){.max_size = 0.01}, ONDA_ECANCELLED, "");
    drain(&p);
}

/* Pillows, a cavity with a cusp, a wall through it, a pin, and elements that max_size halves. */
static onda_status mesh_a_little_of_everything(onda_context *ctx)
{
    onda_shape *shapes[3] = {0};
    onda_status status = onda_shape_rectangle((onda_box){0, 6, 0, 2}, 0, &shapes[0], ctx);
    if (status == ONDA_OK) status = onda_shape_circle((onda_point){1, 1}, 0.5, &shapes[1], ctx);
    if (status == ONDA_OK) status = onda_shape_circle((onda_point){5, 0.4}, 0.4, &shapes[2], ctx);
    onda_mesh *mesh = NULL;
    const onda_mesh_options options = {.domain = shapes[0],
                                       REGIONS(shapes[1], shapes[2]),
                                       .max_size = 1,
                                       .interface_size = 1,
                                       .corner_count = 1,
                                       .corners = &(onda_point){5.01, 1}};
    if (status == ONDA_OK) status = onda_mesh_new(&options, &mesh, ctx);
    onda_mesh_release(mesh);
    for (int32_t i = 0; i < 3; i++) onda_shape_release(shapes[i]);
    return status;
}

static void any_allocation_may_fail(void **state)
{
    (void)state;
    assert_survives_allocation_failures(mesh_a_little_of_everything);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_rectangle_gives_the_uniform_grid),
        cmocka_unit_test(upright_edges_give_rectangles),
        cmocka_unit_test(pillows_keep_a_circle_s_symmetry),
        cmocka_unit_test(a_lattice_repeats_one_rod_s_mesh),
        cmocka_unit_test(a_coating_costs_the_same_however_thin),
        cmocka_unit_test(gaps_close_down_to_touching),
        cmocka_unit_test(a_small_feature_leaves_the_far_side_of_a_circle_alone),
        cmocka_unit_test(holes_keep_their_labels_and_part_what_touches_at_a_point),
        cmocka_unit_test(pinned_points_become_corners),
        cmocka_unit_test(sizes_hold_by_region_and_rectangles_surround_the_core),
        cmocka_unit_test(a_curve_may_come_very_near_the_core),
        cmocka_unit_test(units_and_offsets_change_nothing),
        cmocka_unit_test(random_piles_are_sound),
        cmocka_unit_test(what_cannot_be_done_is_refused),
        cmocka_unit_test(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
