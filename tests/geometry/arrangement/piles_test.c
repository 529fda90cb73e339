/* Random piles of shapes, checked by areas and by signs. For a longer run: piles_test COUNT FIRST_SEED
 * [PATTERN]. */
#include <stdlib.h>

#include "geometry/offset/blend.h"
#include "geometry/offset/offset.h"
#include "geometry/shape/primitives.h"
#include "geometry/shapes.h"

enum { MOST_SHAPES = 8 };

typedef struct {
    int64_t count, first_seed, seed;
} run;

typedef struct {
    pool pool;
    uint64_t state;
    double grain;  /* that numbers are rounded to, or 0 */
    double jitter; /* by which shapes are then moved, so that they nearly coincide */
} dice;

static void roll_from(dice *d, run *r, int64_t index)
{
    static const double grains[] = {0, 0.1, 0.1, 0.25};
    r->seed = r->first_seed + index;
    d->state = (uint64_t)r->seed * 0x9E3779B97F4A7C15U;
    d->grain = grains[r->seed % 4];
    d->jitter = r->seed % 8 == 1 ? pow(10, random_between(&d->state, -15, -6)) : 0;
    drain(&d->pool);
}

static double number(dice *d, double low, double high)
{
    const double x = random_between(&d->state, low, high);
    return d->grain > 0 ? d->grain * round(x / d->grain) : x;
}

static int32_t choice(dice *d, int32_t count)
{
    return (int32_t)random_between(&d->state, 0, count);
}

static const onda_shape *centered_primitive(dice *d, double *area)
{
    pool *p = &d->pool;
    const double a = number(d, 0.15, 0.85), b = number(d, 0.15, 0.85);
    const double rounding = fmin(number(d, 0, 0.4), fmin(a, b)), apex = number(d, -a, a);
    const onda_point triangle[] = {{-a, 0}, {a, 0}, {apex, b}};
    const onda_point notched[] = {{0, 0}, {0, -b}, {-a, -b}, {-a, b}, {a, b}, {a, 0}};
    flower petals = {0.75 * a, choice(d, 3) / 6.0, 2 + choice(d, 4)};
    switch (choice(d, 8)) {
    case 0: *area = ONDA_PI * a * b; return ellipse(p, a, b);
    case 1: *area = 4 * a * b; return block(p, -a, a, -b, b, 0);
    case 2: *area = 4 * a * b - (4 - ONDA_PI) * rounding * rounding; return block(p, -a, a, -b, b, rounding);
    case 3: *area = a * b; return KEEP(p, onda_shape_polygon(3, triangle, INTO(p)));
    case 4: *area = 3 * a * b; return KEEP(p, onda_shape_polygon(6, notched, INTO(p)));
    case 5:
        *area = ONDA_PI * petals.radius * petals.radius * (1 + petals.depth * petals.depth / 2);
        return KEEP(p, onda_shape_curve(flower_at, &petals, INTO(p)));
    default: *area = ONDA_PI * a * a; return disc(p, 0, 0, a);
    }
}

/* Within 2 of the origin. */
static const onda_shape *primitive(dice *d, double *area)
{
    const onda_shape *shape = centered_primitive(d, area);
    const double angle = d->grain > 0 ? choice(d, 4) * ONDA_PI / (choice(d, 8) ? 2 : 4) : number(d, 0, 7);
    const double x = number(d, -0.6, 0.6), y = number(d, -0.6, 0.6);
    const onda_point nudge = {random_between(&d->state, -d->jitter, d->jitter),
                              random_between(&d->state, -d->jitter, d->jitter)};
    return placed(&d->pool, shape, angle + nudge.x * choice(d, 2), x + nudge.x, y + nudge.y);
}

static const onda_shape *compound(dice *d, int32_t depth)
{
    double area;
    pool *p = &d->pool;
    if (depth == 0 || choice(d, 2)) return primitive(d, &area);
    const onda_shape *a = compound(d, depth - 1);
    if (choice(d, 6)) {
        const onda_shape *b = compound(d, depth - 1);
        return combined(p, a, (onda_boolean)choice(d, 3), b);
    }
    const onda_point normal = {choice(d, 3) - 1, 1}, point = {0, number(d, -0.5, 0.5)};
    return combined(p, a, ONDA_DIFFERENCE, KEEP(p, onda_shape_half_plane(point, normal, INTO(p))));
}

static int32_t label_by_signs(const onda_shape *const *shapes, int32_t count, onda_point at)
{
    if (onda_shape_value(shapes[0], at) >= 0) return ONDA_OUTSIDE;
    while (count > 0 && onda_shape_value(shapes[count], at) >= 0) count--;
    return count;
}

/* Shapes that nearly coincide may be merged, by as much as a chart's coarsest resolution. */
static double tolerance_of(const dice *d)
{
    return d->jitter > 0 ? 1e-8 : 1e-12;
}

/* shapes[0] is the domain. */
static void check_arcs(const dice *d, const onda_arrangement *arrangement, const onda_shape *const *shapes,
                       int32_t count)
{
    for (int32_t i = 0; i < arrangement->arc_count; i++) {
        const onda_arc *arc = &arrangement->arcs[i];
        for (int k = 0; k < 2 && arc->node[k] >= 0; k++) {
            const onda_point end = onda_arc_at(arc, k ? arc->t1 : arc->t0, NULL, NULL);
            const onda_point node = arrangement->nodes[arc->node[k]].at;
            assert_near(end.x + I * end.y, node.x + I * node.y, arrangement->resolution);
        }
        for (double fraction = 0.17; fraction < 0.9 && d->jitter == 0; fraction += 0.31) {
            onda_point v;
            const onda_point at = onda_arc_at(arc, arc->t0 + fraction * (arc->t1 - arc->t0), &v, NULL);
            const double speed = hypot(v.x, v.y), step = 1e-11 / speed;
            if (speed * (arc->t1 - arc->t0) < 0.02) continue; /* it may be in a cusp thinner than the step */
            assert_int_equal(
                label_by_signs(shapes, count, (onda_point){at.x - step * v.y, at.y + step * v.x}), arc->left);
            assert_int_equal(
                label_by_signs(shapes, count, (onda_point){at.x + step * v.y, at.y - step * v.x}),
                arc->right);
        }
    }
}

static void check_pile(dice *d, const onda_shape *const *shapes, int32_t count)
{
    pool *p = &d->pool;
    onda_arrangement *arrangement = arranged(p, shapes[0], count, shapes + 1);
    check_arcs(d, arrangement, shapes, count);
    const onda_shape *uncovered = shapes[0];
    for (int32_t i = count; i > 0; i--) {
        const onda_shape *visible = combined(p, uncovered, ONDA_INTERSECTION, shapes[i]);
        assert_near(onda_arrangement_area(arrangement, i), area_of(p, visible), tolerance_of(d));
        uncovered = combined(p, uncovered, ONDA_DIFFERENCE, shapes[i]);
    }
    double total = 0;
    for (int32_t i = 0; i <= count; i++) total += onda_arrangement_area(arrangement, i);
    assert_near(total, area_of(p, shapes[0]), tolerance_of(d));
    for (int32_t i = 0; i < 20; i++) {
        const onda_point at = {random_between(&d->state, -2, 2), random_between(&d->state, -2, 2)};
        assert_int_equal(onda_arrangement_label(arrangement, at), label_by_signs(shapes, count, at));
    }
    onda_arrangement_release(arrangement);
}

static void piles_have_the_labels_and_areas_of_their_shapes(void **state)
{
    run *r = *state;
    dice d = {.grain = 0};
    for (int64_t index = 0; index < r->count; index++) {
        roll_from(&d, r, index);
        const onda_shape *shapes[MOST_SHAPES + 1];
        const double half = number(&d, 0.5, 2);
        shapes[0] = choice(&d, 3) ? block(&d.pool, -half, half, -half, half, 0) : disc(&d.pool, 0, 0, half);
        const int32_t count = 2 + choice(&d, MOST_SHAPES - 1), depth = choice(&d, 3);
        for (int32_t i = 1; i <= count; i++) shapes[i] = compound(&d, depth);
        check_pile(&d, shapes, count);
    }
    drain(&d.pool);
    r->seed = -1;
}

static void booleans_of_pairs_add_up_to_exact_areas(void **state)
{
    run *r = *state;
    dice d = {.grain = 0};
    pool *p = &d.pool;
    for (int64_t index = 0; index < 4 * r->count; index++) {
        roll_from(&d, r, index);
        double area_a, area_b;
        const onda_shape *a = primitive(&d, &area_a), *b = primitive(&d, &area_b);
        const double common = area_of(p, combined(p, a, ONDA_INTERSECTION, b));
        assert_near(area_of(p, combined(p, a, ONDA_UNION, b)), area_a + area_b - common, tolerance_of(&d));
        assert_near(area_of(p, combined(p, a, ONDA_DIFFERENCE, b)), area_a - common, tolerance_of(&d));
    }
    drain(p);
    r->seed = -1;
}

/* The distance to a shape's boundary, by an offset so small that it only makes the shape into one rim. */
static const onda_shape *with_true_distance(pool *p, const onda_shape *shape)
{
    return KEEP(p, onda_shape_offset(shape, 1e-300, INTO(p)));
}

static void offsets_are_level_sets_of_the_distance(void **state)
{
    run *r = *state;
    dice d = {.grain = 0};
    pool *p = &d.pool;
    for (int64_t index = 0; index < r->count; index++) {
        roll_from(&d, r, index);
        const onda_shape *shape = with_true_distance(p, compound(&d, 2));
        const double distance = number(&d, -0.8, 0.8) / 2;
        const onda_shape *offset = KEEP(p, onda_shape_offset(shape, distance, INTO(p)));
        for (int32_t i = 0; i < 100; i++) {
            const onda_point at = {random_between(&d.state, -2, 2), random_between(&d.state, -2, 2)};
            const double expected = onda_shape_value(shape, at) - distance,
                         value = onda_shape_value(offset, at);
            assert_true((value < 0) == (expected < 0));
            assert_true(fabs(value) >= fabs(expected) - 10 * tolerance_of(&d));
        }
        check_pile(&d, (const onda_shape *[]){block(p, -2, 2, -2, 2, 0), offset, shape}, 2);
    }
    drain(p);
    r->seed = -1;
}

static void blends_hold_their_operands_and_add_only_fillets(void **state)
{
    run *r = *state;
    dice d = {.grain = 0};
    pool *p = &d.pool;
    for (int64_t index = 0; index < r->count; index++) {
        roll_from(&d, r, index);
        const onda_shape *a = compound(&d, 1), *b = compound(&d, 1), *both = combined(p, a, ONDA_UNION, b);
        const double radius = number(&d, 0.15, 0.8) / 2;
        const onda_shape *blend = KEEP(p, onda_shape_blend(a, b, radius, INTO(p)));
        const onda_shape *grown = KEEP(p, onda_shape_offset(both, radius, INTO(p)));
        assert_near(area_of(p, combined(p, both, ONDA_DIFFERENCE, blend)), 0, tolerance_of(&d));
        assert_near(area_of(p, KEEP(p, onda_shape_offset(blend, radius, INTO(p)))), area_of(p, grown),
                    100 * tolerance_of(&d));
        check_pile(&d, (const onda_shape *[]){block(p, -2, 2, -2, 2, 0), blend, a}, 2);
    }
    drain(p);
    r->seed = -1;
}

static int name_failed_seed(void **state)
{
    const run *r = *state;
    if (r->seed >= 0) print_error("at seed %lld\n", (long long)r->seed);
    return 0;
}

int main(int argc, char **argv)
{
    run r = {argc > 1 ? strtoll(argv[1], NULL, 10) : 100, argc > 2 ? strtoll(argv[2], NULL, 10) : 1, -1};
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate_setup_teardown(piles_have_the_labels_and_areas_of_their_shapes, NULL,
                                                 name_failed_seed, &r),
        cmocka_unit_test_prestate_setup_teardown(booleans_of_pairs_add_up_to_exact_areas, NULL,
                                                 name_failed_seed, &r),
        cmocka_unit_test_prestate_setup_teardown(offsets_are_level_sets_of_the_distance, NULL,
                                                 name_failed_seed, &r),
        cmocka_unit_test_prestate_setup_teardown(blends_hold_their_operands_and_add_only_fillets, NULL,
                                                 name_failed_seed, &r),
    };
    if (argc > 3) cmocka_set_test_filter(argv[3]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
