/* fixture.h: a field that is known exactly, on a mesh with a dielectric, a conductor and a PML. */
#ifndef ONDA_TESTS_FIELD_FIXTURE_H
#define ONDA_TESTS_FIELD_FIXTURE_H

#include "support.h"

#include "field/field.h"
#include "geometry/shape/primitives.h"
#include "geometry/shape/shape.h"
#include "mesher/mesher.h"
#include "spectral/legendre.h"

enum { FIXTURE_DEGREE = 22, FIXTURE_NODES = FIXTURE_DEGREE + 1 };

static const onda_box FIXTURE_WINDOW = {-2, 2, -1, 1.5};
static const onda_point DIELECTRIC = {-1, 0.2}, CONDUCTOR = {0.9, 0.1};
static const double RADIUS = 0.55, BACKGROUND_WEIGHT = 1, REGION_WEIGHT = -0.5;

static inline onda_jet plane_wave(double kx, double ky, onda_point at)
{
    const onda_complex value = cexp(-I * (kx * at.x + ky * at.y));
    return (onda_jet){value, -I * kx * value, -I * ky * value};
}

/* What the polynomials hold in the window. In the PML its slope jumps, as a solution's does. */
static inline onda_complex interpolated(onda_point at)
{
    return plane_wave(2, 1, at).value + 5 * fmax(0, at.x - FIXTURE_WINDOW.x1);
}

/* The analytic part: a plane wave with the wavenumber in `state`. */
static inline onda_status sample_wave(const void *state, size_t count, const onda_point *at, onda_jet *out,
                                      onda_context *ctx)
{
    const double k = *(const double *)state;
    for (size_t i = 0; i < count; i++) out[i] = plane_wave(0.6 * k, -0.8 * k, at[i]);
    return onda_status_of(ctx);
}

static inline double distance_to(onda_point center, onda_point at)
{
    return hypot(at.x - center.x, at.y - center.y) - RADIUS;
}

/* The field, from the side of the boundaries that `side` lies on. */
static inline onda_jet exact_jet(const onda_field *field, onda_point at, onda_point side)
{
    const bool is_void = distance_to(CONDUCTOR, side) < 0;
    const double weight = is_void || distance_to(DIELECTRIC, side) < 0 ? REGION_WEIGHT : BACKGROUND_WEIGHT;
    const onda_jet own = is_void ? (onda_jet){0} : plane_wave(2, 1, at);
    onda_jet known;
    sample_wave(field->analytic.state, 1, &at, &known, &(onda_context){0});
    return (onda_jet){own.value + weight * known.value, own.dx + weight * known.dx,
                      own.dy + weight * known.dy};
}

static inline onda_mesh *fixture_mesh(onda_context *ctx)
{
    onda_shape *domain, *regions[2];
    onda_mesh *mesh;
    assert_ok(onda_shape_rectangle((onda_box){-2.5, 2.5, -1.5, 2}, 0, &domain, ctx), ctx);
    assert_ok(onda_shape_circle(DIELECTRIC, RADIUS, &regions[0], ctx), ctx);
    assert_ok(onda_shape_circle(CONDUCTOR, RADIUS, &regions[1], ctx), ctx);
    const onda_mesh_options options = {.domain = domain,
                                       .region_count = 2,
                                       .regions = (const onda_shape *const *)regions,
                                       .is_void = (const bool[]){false, false, true},
                                       .max_size = 1,
                                       .core = FIXTURE_WINDOW};
    assert_ok(onda_mesh_new(&options, &mesh, ctx), ctx);
    onda_shape_release(domain);
    onda_shape_release(regions[0]);
    onda_shape_release(regions[1]);
    return mesh;
}

/* Projects `interpolated` on one element by Gauss's rule, one direction at a time. */
static inline void project(onda_piecewise *piecewise, int32_t e)
{
    enum { N = FIXTURE_NODES };
    const int32_t pu = piecewise->degree[e][0], pv = piecewise->degree[e][1];
    double node[N], weight[N], legendre[N][N];
    onda_frame frames[N * N];
    onda_gauss(N, node, weight);
    for (int32_t i = 0; i < N; i++) onda_legendre(FIXTURE_DEGREE, node[i], legendre[i], NULL);
    onda_mesh_map(piecewise->mesh, e, N, node, N, node, frames);
    onda_complex *c = piecewise->coefficients + piecewise->offset[e];
    for (int32_t j = 0; j < N; j++) {
        onda_complex row[N] = {0};
        for (int32_t i = 0; i < N; i++) {
            const onda_complex value = weight[i] * interpolated(frames[i + N * j].at);
            for (int32_t m = 0; m <= pu; m++) row[m] += (m + 0.5) * legendre[i][m] * value;
        }
        for (int32_t n = 0; n <= pv; n++)
            for (int32_t m = 0; m <= pu; m++)
                c[m + (pu + 1) * n] += (n + 0.5) * weight[j] * legendre[j][n] * row[m];
    }
}

/* The degrees differ between u and v, so that a transposed index shows. `k` must outlive the field. */
static inline onda_field fixture_field(const double *k)
{
    onda_context ctx = {0};
    onda_mesh *mesh = fixture_mesh(&ctx);
    int32_t(*degree)[2] = onda_alloc((size_t)mesh->element_count, sizeof *degree, &ctx);
    assert_non_null(degree);
    for (int32_t e = 0; e < mesh->element_count; e++) {
        degree[e][0] = FIXTURE_DEGREE - e % 2;
        degree[e][1] = FIXTURE_DEGREE - 1 + e % 2;
    }
    onda_piecewise *piecewise;
    assert_ok(onda_piecewise_new(mesh, (const int32_t(*)[2])degree, &piecewise, &ctx), &ctx);
    for (int32_t e = 0; e < mesh->element_count; e++) project(piecewise, e);
    onda_free(degree);
    onda_mesh_release(mesh);
    static const bool is_background[] = {true, false, false};
    return (onda_field){.mesh = mesh,
                        .polynomials = piecewise,
                        .analytic = {sample_wave, k, true},
                        .is_background = is_background,
                        .background_weight = BACKGROUND_WEIGHT,
                        .region_weight = REGION_WEIGHT,
                        .window = FIXTURE_WINDOW};
}

static inline void release_fixture(onda_field *field)
{
    onda_piecewise_release((onda_piecewise *)field->polynomials);
}

#endif
