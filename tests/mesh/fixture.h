/* fixture.h: checked meshes of the shapes of tests/geometry/shapes.h. */
#ifndef ONDA_TESTS_MESH_FIXTURE_H
#define ONDA_TESTS_MESH_FIXTURE_H

#include "geometry/shapes.h"
#include "mesh/invariants.h"
#include "mesher/mesher.h"

#define assert_sound(mesh)                                                                                   \
    do {                                                                                                     \
        const char *fault_ = broken_invariant(mesh);                                                         \
        if (fault_) fail_msg("not so: %s", fault_);                                                          \
    } while (0)

/* Two members of onda_mesh_options. */
#define REGIONS(...)                                                                                         \
    .regions = (const onda_shape *[]){__VA_ARGS__},                                                          \
    .region_count = (int32_t)(sizeof((const onda_shape *[]){__VA_ARGS__}) / sizeof(onda_shape *))

/* The domain is (-2, 2)^2 unless it is given. Drains the pool. */
static inline onda_mesh *meshed(pool *p, onda_mesh_options options)
{
    if (!options.domain) options.domain = block(p, -2, 2, -2, 2, 0);
    onda_mesh *mesh;
    assert_ok(onda_mesh_new(&options, &mesh, &p->ctx), &p->ctx);
    drain(p);
    assert_sound(mesh);
    return mesh;
}

/* The largest distance of the edges beside a region from a circle about the origin. */
static inline double departure_from_circle(const onda_mesh *mesh, int32_t region, double radius)
{
    double worst = -1;
    for (int32_t i = 0; i < mesh->edge_count; i++) {
        const onda_edge *edge = &mesh->edges[i];
        if ((mesh->elements[edge->element].region == region) == (edge->beyond == region)) continue;
        for (int32_t k = -3; k <= 3; k++)
            worst = fmax(worst, fabs(separation(edge_point(mesh, i, k / 3.0), (onda_point){0, 0}) - radius));
    }
    assert_true(worst >= 0);
    return worst;
}

#endif
