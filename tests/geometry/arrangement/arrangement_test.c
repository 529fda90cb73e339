#include <string.h>

#include "geometry/offset/offset.h"
#include "geometry/shape/primitives.h"
#include "geometry/shapes.h"

#define REGIONS(...)                                                                                         \
    (int32_t)(sizeof((const onda_shape *[]){__VA_ARGS__}) / sizeof(const onda_shape *)),                     \
        (const onda_shape *[])                                                                               \
    {                                                                                                        \
        __VA_ARGS__                                                                                          \
    }

static const onda_shape *box(pool *p)
{
    return block(p, -2, 2, -2, 2, 0);
}

/* The arcs, nodes and corners that the regions add to the box's four. */
static void assert_adds(pool *p, int32_t count, const onda_shape *const *regions, int32_t arcs, int32_t nodes,
                        int32_t corners)
{
    onda_arrangement *a = arranged(p, box(p), count, regions);
    int32_t corner_count = 0;
    for (int32_t i = 0; i < a->node_count; i++) corner_count += a->nodes[i].is_corner;
    assert_int_equal(a->arc_count - 4, arcs);
    assert_int_equal(a->node_count - 4, nodes);
    assert_int_equal(corner_count - 4, corners);
    onda_arrangement_release(a);
    drain(p);
}

static const onda_shape *round_curve(pool *p, double radius)
{
    return KEEP(p, onda_shape_curve(flower_at, &(flower){radius, 0, 0}, INTO(p)));
}

static void coincident_boundaries_are_one_arc(void **state)
{
    pool *p = *state;
    assert_adds(p, REGIONS(disc(p, 0, 0, 1), placed(p, disc(p, 0.3, 0, 1), 1, -0.3 * cos(1), -0.3 * sin(1))),
                1, 0, 0);
    assert_adds(p, REGIONS(ellipse(p, 1, 0.5), placed(p, ellipse(p, 0.5, 1), ONDA_PI / 2, 0, 0)), 1, 0, 0);
    assert_adds(p, REGIONS(round_curve(p, 1), disc(p, 0, 0, 1)), 1, 0, 0);
    assert_adds(p, REGIONS(block(p, -1, 0.1 + 0.2, -0.7, 0.3, 0), block(p, 0.3, 1.2, -0.3, 0.9, 0)), 9, 8, 8);
    assert_adds(p, REGIONS(box(p)), 0, 0, 0);
}

static void needless_nodes_are_dissolved(void **state)
{
    pool *p = *state;
    assert_adds(p, REGIONS(combined(p, block(p, -1, 0.1, 0, 1, 0), ONDA_UNION, block(p, 0.1, 1, 0, 1, 0))), 4,
                4, 4);
    assert_adds(p, REGIONS(block(p, -1, 1, -1, 1, 1)), 1, 0, 0);
    assert_adds(p, REGIONS(disc(p, 0.5, 0, 0.5), disc(p, 0, 0, 1)), 1, 0, 0);
    const onda_shape *whole = ellipse(p, 1, 0.5), *cut = disc(p, 1, 0.2, 0.7);
    assert_adds(p,
                REGIONS(combined(p, combined(p, whole, ONDA_INTERSECTION, cut), ONDA_UNION,
                                 combined(p, whole, ONDA_DIFFERENCE, cut))),
                1, 0, 0);
    assert_adds(p, REGIONS(placed(p, block(p, -1, 1, -0.5, 0.5, 0.2), 0.3, 0, 0)), 8, 8, 0);
}

static void a_tangency_is_one_node(void **state)
{
    pool *p = *state;
    for (double angle = 0; angle < 3; angle += 0.37) {
        const double c = cos(angle), s = sin(angle);
        assert_adds(p, REGIONS(disc(p, -0.5 * c, -0.5 * s, 0.5), disc(p, 0.3 * c, 0.3 * s, 0.3)), 2, 1, 1);
        assert_adds(p, REGIONS(disc(p, 0, 0, 1), disc(p, 0.7 * c, 0.7 * s, 0.3)), 2, 1, 1);
        assert_adds(p, REGIONS(round_curve(p, 1), disc(p, 0.7 * c, 0.7 * s, 0.3)), 2, 1, 1);
        assert_adds(p,
                    REGIONS(placed(p, block(p, -1, 0, -1, 1, 0), angle, 0, 0),
                            placed(p, ellipse(p, 0.8, 0.3), angle, 0.8 * c, 0.8 * s)),
                    6, 5, 5);
        /* The circle of curvature at a vertex stays within rounding of the ellipse for a long way. */
        assert_adds(p, REGIONS(placed(p, ellipse(p, 1, 0.5), angle, 0, 0), disc(p, 0.75 * c, 0.75 * s, 0.25)),
                    2, 1, 1);
    }
}

static void narrow_gaps_and_overlaps_are_kept(void **state)
{
    pool *p = *state;
    assert_adds(p, REGIONS(disc(p, -0.5, 0, 0.5), disc(p, 0.5 + 1e-8, 0, 0.5)), 2, 0, 0);
    assert_adds(p, REGIONS(disc(p, -0.5, 0, 0.5), disc(p, 0.5 - 1e-8, 0, 0.5)), 3, 2, 2);
    assert_adds(p, REGIONS(round_curve(p, 0.5), placed(p, ellipse(p, 0.5, 0.2), 0, 1 + 1e-10, 0)), 2, 0, 0);
    assert_adds(p, REGIONS(round_curve(p, 0.5), placed(p, ellipse(p, 0.5, 0.2), 0, 1 - 1e-10, 0)), 3, 2, 2);
}

typedef struct {
    double phase, dimple, lift;
} quartic;

/* A unit circle with its radius changed by (s^4 - dimple s^2 + lift) / 2, where s is the sine of half the
 * angle. */
static onda_status quartic_at(void *state, double t, onda_point *at, onda_context *ctx)
{
    (void)ctx;
    const quartic *q = state;
    const double angle = 2 * ONDA_PI * t + q->phase, s2 = pow(sin(angle / 2), 2);
    const double r = 1 + 0.5 * (s2 * (s2 - q->dimple) + q->lift);
    *at = (onda_point){r * cos(angle), r * sin(angle)};
    return ONDA_OK;
}

static void four_crossings_close_together_are_found(void **state)
{
    pool *p = *state;
    for (double phase = 0; phase < 0.2; phase += 0.013)
        for (double dimple = 1e-3; dimple > 5e-6; dimple /= 10) {
            quartic q = {phase, dimple, dimple * dimple / 8};
            assert_adds(p,
                        REGIONS(placed(p, KEEP(p, onda_shape_curve(quartic_at, &q, INTO(p))), 0.5, 0, 0),
                                disc(p, 0, 0, 1)),
                        6, 4, 4);
        }
}

/* Near the origin it is x = y^3 - 1e-4 y, which turns back twice in quick succession. */
static onda_status wiggle_at(void *state, double t, onda_point *at, onda_context *ctx)
{
    (void)ctx;
    const double angle = 2 * ONDA_PI * t - *(const double *)state, s = sin(angle), c = cos(angle);
    *at = (onda_point){(s * s - 1e-4) * s - (1 - c) * (1 - c), s};
    return ONDA_OK;
}

static void a_slight_wiggle_is_crossed_three_times(void **state)
{
    pool *p = *state;
    for (double phase = 0.01; phase < 0.2; phase += 0.013)
        assert_adds(p,
                    REGIONS(KEEP(p, onda_shape_scale(KEEP(p, onda_shape_curve(wiggle_at, &phase, INTO(p))),
                                                     0.4, INTO(p))),
                            block(p, 0, 1, -0.1, 0.1, 0)),
                    10, 8, 8);
}

static void pins_on_arcs_become_corners(void **state)
{
    pool *p = *state;
    const onda_point pins[] = {{0.6, 0.8}, {0, 0}};
    onda_arrangement *a;
    assert_ok(onda_arrangement_new(disc(p, 0, 0, 1), 0, NULL, 2, pins, &a, &p->ctx), &p->ctx);
    assert_int_equal(a->node_count, 1);
    assert_true(a->nodes->is_corner);
    assert_near(a->arcs->t0, atan2(0.8, 0.6), 1e-15);
    assert_near(a->arcs->t1 - a->arcs->t0, 2 * ONDA_PI, 1e-15);
    onda_arrangement_release(a);
}

static void upright_arcs_are_exactly_so(void **state)
{
    pool *p = *state;
    const onda_shape *turned =
        placed(p, placed(p, block(p, 0, 1, 0, 0.7, 0), 0.3, 0, 0), ONDA_PI - 0.3, 0.1 + 0.2, -0.1);
    onda_arrangement *a = arranged(p, box(p), REGIONS(block(p, 0.3, 1, 0.5, 3, 0), turned));
    int32_t on_the_line = 0;
    for (int32_t i = 0; i < a->arc_count; i++) {
        onda_point velocity;
        const onda_point at = onda_arc_at(&a->arcs[i], 0, &velocity, NULL);
        assert_true(velocity.x * velocity.y == 0);
        on_the_line += velocity.x == 0 && at.x == 0.1 + 0.2;
    }
    assert_int_equal(on_the_line, 2);
    onda_arrangement_release(a);
    onda_box sides;
    assert_true(onda_shape_is_rectangle(turned, &sides));
    assert_near(sides.y0, -0.8, 1e-15);
    assert_false(onda_shape_is_rectangle(placed(p, box(p), 0.1, 0, 0), &sides));
    assert_false(onda_shape_is_rectangle(block(p, 0, 1, 0, 1, 0.5), &sides));
}

static void translated_copies_have_equal_parameters(void **state)
{
    pool *p = *state;
    const onda_shape *lens = combined(p, disc(p, -0.1, 0, 0.3), ONDA_INTERSECTION, ellipse(p, 0.4, 0.2));
    onda_arrangement *a = arranged(p, placed(p, lens, 1, 0, 0), 0, NULL);
    onda_arrangement *b = arranged(p, placed(p, lens, 1, 7.3, -2.1), 0, NULL);
    assert_int_equal(a->arc_count, b->arc_count);
    for (int32_t i = 0; i < a->arc_count; i++) {
        double least = INFINITY;
        for (int32_t j = 0; j < b->arc_count; j++)
            least = fmin(least, fabs(a->arcs[i].t0 - b->arcs[j].t0) + fabs(a->arcs[i].t1 - b->arcs[j].t1));
        assert_near(least, 0, 1e-13);
    }
    onda_arrangement_release(a);
    onda_arrangement_release(b);
}

static void derivatives_match_differences(void **state)
{
    pool *p = *state;
    const onda_shape *petals = KEEP(p, onda_shape_curve(flower_at, &(flower){0.5, 0.2, 3}, INTO(p)));
    const onda_shape *both = combined(p, petals, ONDA_UNION, placed(p, ellipse(p, 1, 0.3), 0.4, 0.5, 0));
    onda_arrangement *a = arranged(
        p, box(p), REGIONS(KEEP(p, onda_shape_offset(both, 0.1, INTO(p))), petals, disc(p, 1, 1, 0.5)));
    for (int32_t i = 0; i < a->arc_count; i++) {
        const double t = 0.6 * a->arcs[i].t0 + 0.4 * a->arcs[i].t1, h = 1e-6;
        onda_point v, w, v0, v1;
        onda_arc_at(&a->arcs[i], t, &v, &w);
        const onda_point p0 = onda_arc_at(&a->arcs[i], t - h, &v0, NULL),
                         p1 = onda_arc_at(&a->arcs[i], t + h, &v1, NULL);
        assert_near((p1.x - p0.x + I * (p1.y - p0.y)) / (2 * h), v.x + I * v.y, 1e-8);
        assert_near((v1.x - v0.x + I * (v1.y - v0.y)) / (2 * h), w.x + I * w.y, 1e-6);
    }
    onda_arrangement_release(a);
}

static void units_and_offsets_do_not_matter(void **state)
{
    pool *p = *state;
    for (double unit = 1e-30; unit < 1e31; unit *= 1e15) {
        const onda_shape *shapes[] = {box(p), disc(p, -0.5, 0, 0.5),
                                      placed(p, ellipse(p, 0.5, 0.25), 0, 0.5, 0)};
        for (int k = 0; k < 3; k++)
            shapes[k] = KEEP(p, onda_shape_scale(placed(p, shapes[k], 0.3, 1e5, -7e4), unit, INTO(p)));
        onda_arrangement *a = arranged(p, shapes[0], 2, shapes + 1);
        assert_int_equal(a->node_count, 5);
        assert_near(onda_arrangement_area(a, 1) / (unit * unit), ONDA_PI / 4, 1e-14);
        assert_near(onda_arrangement_area(a, 2) / (unit * unit), ONDA_PI / 8, 1e-14);
        onda_arrangement_release(a);
    }
}

static void assert_refused(const onda_shape *domain, const char *words)
{
    onda_context ctx = {0};
    onda_arrangement *a;
    assert_int_equal(onda_arrangement_new(domain, 0, NULL, 0, NULL, &a, &ctx), ONDA_EINPUT);
    assert_null(a);
    assert_non_null(strstr(ctx.message, words));
}

static void empty_and_unbounded_domains_are_refused(void **state)
{
    pool *p = *state;
    assert_refused(combined(p, disc(p, 0, 0, 1), ONDA_DIFFERENCE, disc(p, 0, 0, 1)), "empty");
    assert_refused(combined(p, block(p, 0, 1, 0, 1, 0), ONDA_INTERSECTION, block(p, 1, 2, 0, 1, 0)), "empty");
    assert_refused(KEEP(p, onda_shape_half_plane((onda_point){0, 0}, (onda_point){1, 1}, INTO(p))),
                   "unbounded");
}

static int empty_pool(void **state)
{
    drain(*state);
    return onda_memory_in_use() != 0;
}

int main(void)
{
    static pool p;
#define POOLED(test) cmocka_unit_test_prestate_setup_teardown(test, NULL, empty_pool, &p)
    const struct CMUnitTest tests[] = {
        POOLED(coincident_boundaries_are_one_arc),
        POOLED(needless_nodes_are_dissolved),
        POOLED(a_tangency_is_one_node),
        POOLED(narrow_gaps_and_overlaps_are_kept),
        POOLED(four_crossings_close_together_are_found),
        POOLED(a_slight_wiggle_is_crossed_three_times),
        POOLED(pins_on_arcs_become_corners),
        POOLED(upright_arcs_are_exactly_so),
        POOLED(translated_copies_have_equal_parameters),
        POOLED(derivatives_match_differences),
        POOLED(units_and_offsets_do_not_matter),
        POOLED(empty_and_unbounded_domains_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
