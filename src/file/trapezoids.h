/* trapezoids.h: tiles for the part of a domain that a core leaves bare. */
#ifndef ONDA_FILE_TRAPEZOIDS_H
#define ONDA_FILE_TRAPEZOIDS_H

#include "base/list.h"
#include "mesh/core.h"

/* Its left and right sides are upright: side i lies at x[i], and runs from low[i] to high[i]. */
typedef struct {
    double x[2], low[2], high[2];
} onda_trapezoid;

typedef ONDA_LIST(onda_trapezoid) onda_trapezoids;

/* The bilinear map of (0, 1)^2 onto it. */
onda_point onda_trapezoid_at(const onda_trapezoid *tile, double s, double t);

/* Appends tiles that are at most `longest` across, and near the core about as small as it is. */
onda_status onda_tile_outside(onda_box domain, const onda_core *core, double longest, onda_trapezoids *out,
                              onda_context *ctx);

#endif
