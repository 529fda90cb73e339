/* arc.h: a smooth piece of boundary between two labels, and the nodes where arcs meet. */
#ifndef ONDA_GEOMETRY_CURVE_ARC_H
#define ONDA_GEOMETRY_CURVE_ARC_H

#include "base/numbers.h"

typedef struct onda_curve onda_curve;

/* Labels of the plane: ONDA_OUTSIDE the domain, 0 for the rest of it, i >= 1 for regions[i - 1]. */
enum { ONDA_OUTSIDE = -1 };

typedef enum {
    ONDA_ARC_STRAIGHT, /* affine in t */
    ONDA_ARC_CIRCULAR, /* constant speed in t */
    ONDA_ARC_GENERAL
} onda_arc_kind;

/* A smooth piece of one primitive, t0 < t1, with different labels on its two sides unless it is a film.
 * Coincident boundaries give one arc. Arcs that touch tangentially get a node there.
 * A closed curve with one node on it is one arc, with that node at both ends. A straight arc runs from node
 * to node with t as its length, and if it is upright to within the resolution, it is exactly so. On a
 * circular arc, t is the polar angle about the centre. */
typedef struct {
    const onda_curve *curve;
    onda_arc_kind kind;
    double t0, t1;
    int32_t node[2];     /* at t0 and t1; both -1 for a smooth loop, which may be evaluated at any t */
    int32_t left, right; /* labels, looking along increasing t */
    onda_box bounds;
    int32_t film; /* the label of the topmost film along it, or 0 */
} onda_arc;

typedef struct {
    onda_point at;
    bool is_corner; /* false where two arcs join with one tangent, as on a rounded rectangle */
} onda_node;

/* The point at t and, unless NULL, its first and second derivatives. Pure C: safe on any thread. */
onda_point onda_arc_at(const onda_arc *arc, double t, onda_point *velocity, onda_point *acceleration);

#endif
