/* corners.h: what the coefficients and conditions round each vertex say about the field there. */
#ifndef ONDA_PROBLEM_SPACE_CORNERS_H
#define ONDA_PROBLEM_SPACE_CORNERS_H

#include "problem/space/space.h"

/* Near it, the part of a unit field that no polynomial holds is about amplitude (r / scale)^exponent. */
typedef struct {
    onda_complex exponent;
    double amplitude;
    double k;         /* the largest wavenumber there */
    bool is_singular; /* a corner, or a change of boundary condition */
    bool takes_fan;   /* it has one, or its elements could become one: none is a sector, or ends in a cusp */
    bool is_loaded;   /* a boundary there has a q or a gamma */
    bool has_point_load; /* so that the field goes as log r, at every depth */
    bool is_vector;      /* the field is a vector, whose curl the rings must hold too */
    double radius;       /* of its fan, or of its elements */
    double depth;        /* of its fan; 0 if it has none */
} onda_corner;

/* A field of unit size changes by that much within this distance. */
static inline double onda_corner_scale(const onda_problem *problem)
{
    return 0.2 * problem->length;
}

/* Each edge's condition: ONDA_ZERO_FLUX also on inner edges. */
onda_status onda_edge_conditions(const onda_space *space, int32_t *condition, onda_context *ctx);

onda_status onda_mark_singular(const onda_mesh *mesh, const int32_t *edge_condition, bool *is_singular,
                               onda_context *ctx);

/* The corner of the mesh that a point load lies at, or -1. */
int32_t onda_vertex_of_load(const onda_mesh *mesh, const onda_point_load *load);

/* What the singular part has come down to at this share of the scale. */
static inline double onda_corner_strength(const onda_corner *corner, double share)
{
    return corner->has_point_load ? 1 : corner->amplitude * pow(share, creal(corner->exponent));
}

/* By vertex, taken from the arena; NULL on failure. The space must be sampled. */
onda_corner *onda_find_corners(const onda_space *space, onda_arena *arena);

#endif
