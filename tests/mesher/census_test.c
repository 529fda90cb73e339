#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "mesh/fixture.h"
#include "mesher/census.h"

/* Copies of a shape, row by row. Odd rows are shifted by `stagger`. */
typedef struct {
    int32_t count;
    double row_pitch, stagger;
} lattice;

static onda_shape **copies_of(pool *p, const onda_shape *shape, lattice l)
{
    onda_shape **copies = ONDA_NEW(onda_shape *, l.count + 1, &p->ctx);
    assert_non_null(copies);
    const int32_t columns = (int32_t)sqrt(l.count);
    for (int32_t i = 0; i < l.count; i++) {
        const int32_t row = i / columns;
        const onda_point at = {i % columns + row % 2 * l.stagger, row * l.row_pitch};
        assert_ok(onda_shape_translate(shape, at, &copies[i], &p->ctx), &p->ctx);
    }
    return copies;
}

static void release_copies(onda_shape **copies)
{
    for (int32_t i = 0; copies[i]; i++) onda_shape_release(copies[i]);
    onda_free((void *)copies);
}

static const onda_shape *union_of(pool *p, const onda_shape *shape, lattice l)
{
    onda_shape **copies = copies_of(p, shape, l);
    const onda_shape *all = KEEP(p, onda_shape_union(l.count, (const onda_shape *const *)copies, INTO(p)));
    release_copies(copies);
    return all;
}

static bool is_refused(pool *p, onda_mesh_options options)
{
    if (!options.domain) options.domain = block(p, -10, 1000, -10, 1000, 0);
    onda_context ctx = {0};
    if (onda_census_check(&options, onda_mesh_new, &ctx) == ONDA_OK) return false;
    assert_int_equal(ctx.status, ONDA_ELIMIT);
    assert_non_null(strstr(ctx.message, "too many objects"));
    return true;
}

static void rods_are_refused_as_regions_or_as_a_union(void **state)
{
    (void)state;
    pool p = {0};
    const lattice square = {100000, 1, 0};
    onda_shape **rods = copies_of(&p, disc(&p, 0, 0, 0.3), square);
    const onda_mesh_options options = {.domain = block(&p, -10, 400, -10, 400, 0),
                                       .region_count = square.count,
                                       .regions = (const onda_shape *const *)rods};
    onda_mesh *mesh;
    onda_context ctx = {0};
    assert_int_equal(onda_mesh_new(&options, &mesh, &ctx), ONDA_ELIMIT);
    assert_non_null(strstr(ctx.message, "too many objects"));
    release_copies(rods);
    assert_true(is_refused(&p, (onda_mesh_options){REGIONS(union_of(&p, disc(&p, 0, 0, 0.4), square))}));
    drain(&p);
}

/* Those in this hexagonal lattice have six pieces each, and holes have no elements inside. */
static void rods_that_fit_are_let_through(void **state)
{
    (void)state;
    pool p = {0};
    const onda_shape *rod = disc(&p, 0, 0, 0.2),
                     *rods = union_of(&p, rod, (lattice){101000, sqrt(0.75), 0.5});
    assert_false(is_refused(&p, (onda_mesh_options){REGIONS(rods)}));
    rods = union_of(&p, rod, (lattice){120000, 1, 0});
    assert_false(is_refused(&p, (onda_mesh_options){REGIONS(rods), .is_void = (const bool[]){false, true}}));
    drain(&p);
}

static void hidden_outlying_and_merged_rods_do_not_count(void **state)
{
    (void)state;
    pool p = {0};
    const lattice square = {130000, 1, 0};
    const onda_shape *rods = union_of(&p, disc(&p, 0, 0, 0.3), square),
                     *slab = block(&p, -5, 500, -5, 500, 0);
    assert_true(is_refused(&p, (onda_mesh_options){REGIONS(slab, rods)}));
    assert_false(is_refused(&p, (onda_mesh_options){REGIONS(rods, slab)}));
    assert_false(is_refused(&p, (onda_mesh_options){REGIONS(combined(&p, rods, ONDA_UNION, slab))}));
    assert_false(is_refused(&p, (onda_mesh_options){.domain = block(&p, -1, 99, -1, 99, 0), REGIONS(rods)}));
    assert_false(is_refused(&p, (onda_mesh_options){REGIONS(union_of(&p, disc(&p, 0, 0, 0.8), square))}));
    drain(&p);
}

/* A square among others has one element inside it and three outside. */
static void polygons_count_by_their_corners(void **state)
{
    (void)state;
    pool p = {0};
    const onda_shape *square = block(&p, 0, 0.5, 0, 0.5, 0);
    const onda_shape *some = union_of(&p, square, (lattice){255000, 1, 0});
    const onda_shape *more = placed(&p, some, 0, 0, 600), *domain = block(&p, -9, 2000, -9, 2000, 0);
    assert_false(is_refused(&p, (onda_mesh_options){.domain = domain, REGIONS(some)}));
    assert_true(is_refused(&p, (onda_mesh_options){.domain = domain, REGIONS(some, more)}));
    drain(&p);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rods_are_refused_as_regions_or_as_a_union),
        cmocka_unit_test(rods_that_fit_are_let_through),
        cmocka_unit_test(hidden_outlying_and_merged_rods_do_not_count),
        cmocka_unit_test(polygons_count_by_their_corners),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
