/* layered_cylinder.h: the exact field of concentric circular layers, as a series of cylindrical waves. */
#ifndef ONDA_WAVE_EXACT_LAYERED_CYLINDER_H
#define ONDA_WAVE_EXACT_LAYERED_CYLINDER_H

#include "base/context.h"
#include "base/numbers.h"

enum { ONDA_MAX_CYLINDER_ORDER = 100000 };

/* Where -div(alpha grad u) - alpha k^2 u = 0, out to the radius. Neither alpha nor k is zero. */
typedef struct {
    double radius;
    onda_complex alpha, k;
} onda_cylinder_layer;

typedef enum { ONDA_CORE_OPEN, ONDA_CORE_DIRICHLET, ONDA_CORE_NEUMANN } onda_cylinder_core;

typedef struct {
    onda_point center;
    /* From the inside out, and then the background, with real alpha, k > 0 and no radius: count >= 2 in all.
     * Unless the core is open, the first layer has only a radius, and no field. */
    const onda_cylinder_layer *layers;
    int32_t count;
    onda_cylinder_core core;
    bool line_source; /* -(j/4) H_0(kr) about `source`, outside; otherwise a plane wave toward `angle` */
    onda_point source;
    double angle;
} onda_cylinder_setup;

typedef struct onda_cylinder onda_cylinder;

onda_status onda_cylinder_new(const onda_cylinder_setup *setup, onda_cylinder **out, onda_context *ctx);
void onda_cylinder_release(onda_cylinder *cylinder); /* accepts NULL */

typedef enum { ONDA_CYLINDER_TOTAL, ONDA_CYLINDER_SCATTERED, ONDA_CYLINDER_INCIDENT } onda_cylinder_part;

onda_status onda_cylinder_field(const onda_cylinder *cylinder, onda_cylinder_part part, onda_point point,
                                onda_complex *value, onda_context *ctx);

/* F, where the scattered field tends to F exp(-jkr) / sqrt(r), with r measured from the origin. */
onda_complex onda_cylinder_far_field(const onda_cylinder *cylinder, double angle);

/* Under a plane wave: from the outgoing waves, from the flux into the surface, and by the optical theorem. */
typedef struct {
    double scattering, absorption, extinction;
} onda_cylinder_widths;

onda_cylinder_widths onda_cylinder_cross_sections(const onda_cylinder *cylinder);

#endif
