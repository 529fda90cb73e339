#include "mesher/pillow/smooth.h"
#include "support.h"

typedef struct {
    onda_knot knots[9];
    int32_t quads[4][4];
    onda_submesh submesh;
} square;

/* Four unit squares around knot 4, which alone is free and belongs at (1, 1). */
static void lay_square(square *s, onda_point middle)
{
    *s = (square){.quads = {{0, 1, 4, 3}, {1, 2, 5, 4}, {3, 4, 7, 6}, {4, 5, 8, 7}}};
    for (int32_t i = 0; i < 9; i++) s->knots[i].at = (onda_point){i % 3, floor(i / 3.0)};
    s->knots[4] = (onda_knot){.at = middle, .kind = ONDA_KNOT_FREE};
    s->submesh = (onda_submesh){9, 4, s->knots, s->quads};
}

static void smoothing_moves_halfway_to_the_mean(void **state)
{
    (void)state;
    square s;
    lay_square(&s, (onda_point){1.5, 0.8});
    onda_submesh_smooth(&s.submesh);
    assert_near(onda_complex_of(s.knots[4].at.x, s.knots[4].at.y), onda_complex_of(1.25, 0.9), 1e-15);
    assert_near(s.knots[1].at.y, 0, 0);
}

/* All corners are convex just where |x - 1| + |y - 1| < 1. */
static void untangling_then_optimizing_finds_the_squares(void **state)
{
    (void)state;
    square s;
    lay_square(&s, (onda_point){2.7, -0.4});
    assert_true(onda_submesh_untangle(&s.submesh));
    assert_true(fabs(s.knots[4].at.x - 1) + fabs(s.knots[4].at.y - 1) < 1);
    for (int32_t i = 0; i < 12; i++) onda_submesh_optimize(&s.submesh);
    assert_near(onda_complex_of(s.knots[4].at.x, s.knots[4].at.y), onda_complex_of(1, 1), 1e-3);
}

static void a_hopeless_tangle_is_reported(void **state)
{
    (void)state;
    square s;
    lay_square(&s, (onda_point){1, 1});
    s.knots[0].at = (onda_point){0.9, 0.9};
    assert_false(onda_submesh_untangle(&s.submesh));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(smoothing_moves_halfway_to_the_mean),
        cmocka_unit_test(untangling_then_optimizing_finds_the_squares),
        cmocka_unit_test(a_hopeless_tangle_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
