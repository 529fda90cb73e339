#include "base/limits.h"
#include "mesh/fixture.h"

/* Pillows, a hole, a cusp and triangles. */
static onda_mesh *varied_mesh(void)
{
    pool p = {0};
    const bool is_void[] = {false, false, true, false, false};
    return meshed(&p,
                  (onda_mesh_options){.domain = block(&p, -2, 6, -2, 2, 0),
                                      .is_void = is_void,
                                      REGIONS(disc(&p, 0, 0, 1), disc(&p, 3.5, 0, 0.5), disc(&p, 4.3, 0, 0.3),
                                              placed(&p, block(&p, 0, 1, 0, 1, 0), 0.4, 4, 0.2))});
}

static void random_splits_keep_every_invariant(void **state)
{
    (void)state;
    onda_context ctx = {0};
    uint64_t seed = 1;
    onda_mesh *mesh = varied_mesh();
    for (int32_t round = 0; round < 9; round++) {
        uint8_t *split = ONDA_NEW(uint8_t, mesh->element_count, &ctx);
        int32_t expected = 0, *parent;
        for (int32_t e = 0; e < mesh->element_count; e++) {
            if (random_between(&seed, 0, 1) < 0.25) split[e] = (uint8_t)random_between(&seed, 1, 4);
            expected += split[e] == ONDA_SPLIT_BOTH ? 4 : 1 + (split[e] != 0);
        }
        onda_mesh *finer;
        assert_ok(onda_mesh_split(mesh, split, &finer, &parent, &ctx), &ctx);
        assert_int_equal(finer->element_count, expected);
        assert_sound(finer);
        for (int32_t e = 0; e < finer->element_count; e++) {
            const onda_element *child = &finer->elements[e], *old = &mesh->elements[parent[e]];
            assert_true(child->patch == old->patch && child->u0 >= old->u0 && child->v1 <= old->v1);
            assert_true((child->u1 - child->u0 < old->u1 - old->u0) == (split[parent[e]] % 2 == 1));
        }
        onda_free(split);
        onda_free(parent);
        onda_mesh_release(mesh);
        mesh = finer;
    }
    assert_true(departure_from_circle(mesh, 1, 1) < 1e-13);
    onda_mesh_release(mesh);
}

typedef struct {
    const onda_mesh *mesh;
    int32_t levels;
} grading;

static onda_status split_at_corners(void *state, const onda_element *element, uint8_t *split,
                                    onda_context *ctx)
{
    (void)ctx;
    const grading *g = state;
    for (int32_t k = 0; k < 4 && element->u1 - element->u0 > ldexp(2, -g->levels); k++)
        if (element->vertex[k] < g->mesh->vertex_count && g->mesh->vertices[element->vertex[k]].is_corner)
            *split = ONDA_SPLIT_BOTH;
    return ONDA_OK;
}

static void grading_reaches_into_a_cusp_and_stops_at_the_limit(void **state)
{
    (void)state;
    onda_context ctx = {0};
    onda_mesh *mesh = varied_mesh(), *graded;
    assert_ok(onda_mesh_refine(mesh, split_at_corners, &(grading){mesh, 36}, &graded, NULL, &ctx), &ctx);
    assert_true(graded->element_count > 3 * 36 * 12);
    assert_sound(graded);
    onda_mesh_release(graded);
    assert_int_equal(
        onda_mesh_refine(mesh, split_at_corners, &(grading){mesh, ONDA_MAX_LEVEL + 1}, &graded, NULL, &ctx),
        ONDA_ELIMIT);
    assert_null(graded);
    onda_mesh_release(mesh);
}

static void points_are_found_where_they_were_mapped_from(void **state)
{
    (void)state;
    uint64_t seed = 2;
    onda_mesh *mesh = varied_mesh();
    for (int32_t trial = 0; trial < 20 * mesh->element_count; trial++) {
        const int32_t e = trial % mesh->element_count;
        const double u = random_between(&seed, -0.99, 0.99), v = random_between(&seed, -0.99, 0.99);
        const onda_point at = element_point(mesh, e, u, v);
        onda_point found = {0}, inverse = {0};
        assert_int_equal(onda_mesh_locate(mesh, at, &found.x, &found.y), e);
        assert_true(onda_mesh_invert(mesh, e, at, &inverse.x, &inverse.y));
        assert_true(separation(found, (onda_point){u, v}) < 1e-10 && separation(inverse, found) < 1e-10);
        assert_false(onda_mesh_invert(mesh, (e + 1) % mesh->element_count, at, &inverse.x, &inverse.y));
    }
    double u, v;
    for (int32_t i = 0; i < mesh->vertex_count; i++)
        assert_true(onda_mesh_locate(mesh, mesh->vertices[i].at, &u, &v) >= 0);
    assert_int_equal(onda_mesh_locate(mesh, (onda_point){6 + 1e-9, 0}, &u, &v), -1);
    assert_int_equal(onda_mesh_locate(mesh, (onda_point){NAN, 0}, &u, &v), -1);
    onda_mesh_release(mesh);
}

/* Central differences with step 1e-5 are good to about 1e-10. */
static void tangents_are_the_derivatives_of_the_map(void **state)
{
    (void)state;
    onda_mesh *mesh = varied_mesh();
    const double h = 1e-5, u[3] = {0.3 - h, 0.3, 0.3 + h}, v[3] = {-0.6 - h, -0.6, -0.6 + h};
    for (int32_t e = 0; e < mesh->element_count; e++) {
        onda_frame f[9];
        onda_mesh_map(mesh, e, 3, u, 3, v, f);
        const onda_point du = {(f[5].at.x - f[3].at.x) / (2 * h), (f[5].at.y - f[3].at.y) / (2 * h)};
        const onda_point dv = {(f[7].at.x - f[1].at.x) / (2 * h), (f[7].at.y - f[1].at.y) / (2 * h)};
        assert_true(separation(du, f[4].du) < 1e-9 && separation(dv, f[4].dv) < 1e-9);
    }
    onda_mesh_release(mesh);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_splits_keep_every_invariant),
        cmocka_unit_test(grading_reaches_into_a_cusp_and_stops_at_the_limit),
        cmocka_unit_test(points_are_found_where_they_were_mapped_from),
        cmocka_unit_test(tangents_are_the_derivatives_of_the_map),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
