/* arrangement.h: the boundaries of a domain and its regions, cut into smooth arcs that meet only at nodes. */
#ifndef ONDA_ARRANGEMENT_H
#define ONDA_ARRANGEMENT_H

#include "base/context.h"
#include "base/numbers.h"
#include "geometry/shape.h"

typedef struct onda_curve onda_curve;

/* Labels of the plane: ONDA_OUTSIDE the domain, 0 for the rest of it, i >= 1 for regions[i - 1]. */
enum { ONDA_OUTSIDE = -1 };

typedef enum {
    ONDA_ARC_STRAIGHT, /* affine in t */
    ONDA_ARC_CIRCULAR, /* constant speed in t */
    ONDA_ARC_GENERAL
} onda_arc_kind;

/* A smooth piece of one primitive, t0 < t1, with different labels on its two sides.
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
} onda_arc;

typedef struct {
    onda_point at;
    bool is_corner; /* false where two arcs join with one tangent, as on a rounded rectangle */
} onda_node;

typedef struct {
    int32_t arc_count, node_count;
    onda_arc *arcs;
    onda_node *nodes;
    onda_box bounds;   /* of the domain */
    double resolution; /* points closer than this were merged; an arc's end is this close to its node */
    struct onda_arrangement_store *store;
} onda_arrangement;

/* Later regions lie on top. Each pinned point that lies on an arc becomes a corner node.
 * An empty or unbounded domain is ONDA_EINPUT. The result does not borrow the shapes. */
onda_status onda_arrangement_new(const onda_shape *domain, int32_t region_count,
                                 const onda_shape *const *regions, int32_t pin_count, const onda_point *pins,
                                 onda_arrangement **out, onda_context *ctx);
void onda_arrangement_release(onda_arrangement *arrangement); /* accepts NULL */

/* The point at t and, unless NULL, its first and second derivatives. Pure C: safe on any thread. */
onda_point onda_arc_at(const onda_arc *arc, double t, onda_point *velocity, onda_point *acceleration);

/* The label at a point that is not on an arc. Safe on any thread. */
int32_t onda_arrangement_label(const onda_arrangement *arrangement, onda_point at);

/* The area that has a label >= 0, by Green's theorem on the arcs. */
double onda_arrangement_area(const onda_arrangement *arrangement, int32_t label);

#endif
