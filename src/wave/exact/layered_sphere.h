/* layered_sphere.h: Mie's series for concentric spherical layers under a plane wave. */
#ifndef ONDA_WAVE_EXACT_LAYERED_SPHERE_H
#define ONDA_WAVE_EXACT_LAYERED_SPHERE_H

#include "base/context.h"
#include "base/numbers.h"

typedef struct {
    double radius; /* the outer one; not of the background */
    onda_complex index, mu;
} onda_sphere_layer;

/* The wave travels along (sin theta, 0, cos theta), with phase 0 at the origin. */
typedef struct {
    double k; /* in vacuum */
    int32_t count;
    const onda_sphere_layer *layers; /* from the centre out; the last is the background */
    bool has_conductor;              /* in place of the first */
    double z;                        /* of the centre, which is on the axis */
    double theta;
    bool is_along_y; /* E is, and not along theta */
} onda_sphere_setup;

typedef struct onda_sphere onda_sphere;

/* Copies the layers. The caller owns *out, which is NULL on failure. */
onda_status onda_sphere_new(const onda_sphere_setup *setup, onda_sphere **out, onda_context *ctx);
void onda_sphere_release(onda_sphere *sphere); /* accepts NULL */

/* The total E, and H times the impedance of the vacuum. A point on a boundary is outside it. */
onda_status onda_sphere_field(const onda_sphere *sphere, const double at[3], onda_complex e[3],
                              onda_complex h[3], onda_context *ctx);

/* F_theta and F_phi. */
void onda_sphere_far_field(const onda_sphere *sphere, double theta, double phi, onda_complex far[2]);

void onda_sphere_cross_sections(const onda_sphere *sphere, double *scattering, double *extinction);

#endif
