/* surface.h: Gauss points along chosen edges, and the maps between samples there and the skeleton's unknowns.
 * The ends of boundary and interface edges never hang, so those maps touch only the edges' own unknowns. */
#ifndef ONDA_PROBLEM_OPERATOR_SURFACE_H
#define ONDA_PROBLEM_OPERATOR_SURFACE_H

#include "solver/skeleton.h"

typedef struct {
    int32_t edge;
    int32_t first; /* of its points */
    const onda_rule *rule;
    double share[2]; /* of each end's value: 1 over the number of chosen edges that meet there */
} onda_surface_edge;

typedef struct {
    const onda_skeleton *skeleton;
    int32_t edge_count, point_count;
    onda_surface_edge *edges;
    onda_point *at, *normal;
    double *length; /* the weights of arc length */
    onda_arena arena;
} onda_surface;

/* For an edge with the same field on both its sides. Their normals cancel, and it gets their sum. */
enum { ONDA_BOTH_SIDES = 2 };

/* side[edge] is 0 to leave an edge out, 1 for normals that point out of its `element`, and -1 for into it.
 * Borrows the skeleton. Clear *surface afterwards, also on failure. */
onda_status onda_surface_init(onda_surface *surface, const onda_skeleton *skeleton, const int8_t *side,
                              onda_tables *tables, onda_context *ctx);
void onda_surface_clear(onda_surface *surface);

typedef enum {
    ONDA_MOMENTS,   /* integrals of the samples against the basis, on the edges of this rank's elements */
    ONDA_PROJECTION /* coefficients of the polynomial nearest to them; ends are averaged between edges */
} onda_surface_map;

/* global += map(samples). Both are blocks; samples has a row for every point. */
void onda_surface_add(const onda_surface *surface, onda_surface_map map, int32_t width, const double *samples,
                      double *global);

/* samples += map^T(global). */
void onda_surface_transpose(const onda_surface *surface, onda_surface_map map, int32_t width,
                            const double *global, double *samples);

#endif
