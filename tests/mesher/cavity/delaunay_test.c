#include "mesher/cavity/delaunay.h"
#include "support.h"

enum { SIDE = 12, COUNT = 2 * SIDE * SIDE };

/* A grid, whose points are collinear and cocircular, and as many random points within it. */
static void scatter(onda_point *points)
{
    uint64_t seed = 3;
    for (int32_t i = 0; i < SIDE * SIDE; i++) {
        points[i] = (onda_point){i % SIDE, floor((double)i / SIDE)};
        points[SIDE * SIDE + i] =
            (onda_point){random_between(&seed, 0, 5), random_between(&seed, 0, SIDE - 1)};
    }
}

/* The angle at the vertex of h's triangle that is not on h. */
static double opposite_angle(const onda_delaunay *d, int32_t h)
{
    const int32_t next = onda_next_half(h);
    const onda_point apex = d->points[d->origin[onda_next_half(next)]];
    return angle_between(minus(d->points[d->origin[h]], apex), minus(d->points[d->origin[next]], apex));
}

/* The two angles that face a free edge add up to at most pi, up to the skew that settles ties. */
static void assert_delaunay(const onda_delaunay *d)
{
    assert_int_equal(d->half_count, 3 * (2 * COUNT + 1));
    for (int32_t h = 0; h < d->half_count; h++) {
        assert_true(opposite_angle(d, h) > 0);
        if (d->twin[h] < 0) continue;
        assert_int_equal(d->origin[d->twin[h]], d->origin[onda_next_half(h)]);
        if (d->tag[h] < 0) assert_true(opposite_angle(d, h) + opposite_angle(d, d->twin[h]) < ONDA_PI + 1e-3);
    }
}

static int32_t constrain(onda_delaunay *d, int32_t a, int32_t b, int32_t tag)
{
    int32_t blocker;
    assert_int_equal(onda_delaunay_constrain(d, a, b, tag, &blocker), ONDA_OK);
    return blocker;
}

static void constraints_become_edges_or_name_what_blocks_them(void **state)
{
    (void)state;
    onda_context ctx = {0};
    onda_point points[COUNT];
    scatter(points);
    onda_delaunay d;
    assert_ok(onda_delaunay_build(&d, COUNT, points, &ctx), &ctx);
    assert_delaunay(&d);
    const int32_t far = 5 * SIDE + 11; /* (11, 5) */
    assert_int_equal(constrain(&d, 0, far, 7), -1);
    assert_int_equal(constrain(&d, far, 0, 8), 7);
    assert_int_equal(constrain(&d, 3, 11 * SIDE + 4, 9), 7);
    assert_int_equal(constrain(&d, 11 * SIDE + 6, 11 * SIDE + 9, 10), 10);
    assert_ok(onda_delaunay_relax(&d), &ctx);
    assert_int_equal(d.tag[onda_delaunay_find(&d, 0, far)], 7);
    assert_delaunay(&d);
    onda_delaunay_release(&d);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(constraints_become_edges_or_name_what_blocks_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
