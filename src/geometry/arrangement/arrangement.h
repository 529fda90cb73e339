/* arrangement.h: the boundaries of a domain and its regions, cut into smooth arcs that meet only at nodes. */
#ifndef ONDA_GEOMETRY_ARRANGEMENT_ARRANGEMENT_H
#define ONDA_GEOMETRY_ARRANGEMENT_ARRANGEMENT_H

#include "base/context.h"
#include "base/numbers.h"
#include "geometry/arrangement/sliver.h"
#include "geometry/curve/arc.h"
#include "geometry/shape/shape.h"

typedef struct {
    int32_t arc_count, node_count;
    onda_arc *arcs;
    onda_node *nodes;
    onda_box bounds;      /* of the domain */
    double resolution;    /* points closer than this were merged; an arc's end is this close to its node */
    onda_slivers slivers; /* that were merged away */
    struct onda_arrangement_store *store;
} onda_arrangement;

/* Later regions lie on top. Each pinned point that lies on an arc becomes a corner node.
 * An empty or unbounded domain is ONDA_EINPUT. The result does not borrow the shapes. */
onda_status onda_arrangement_new(const onda_shape *domain, int32_t region_count,
                                 const onda_shape *const *regions, int32_t pin_count, const onda_point *pins,
                                 onda_arrangement **out, onda_context *ctx);
void onda_arrangement_release(onda_arrangement *arrangement); /* accepts NULL */

/* What it was made from: the domain, and then the regions. */
const onda_shape *const *onda_arrangement_shapes(const onda_arrangement *arrangement);

/* The label at a point that is not on an arc. Safe on any thread. */
int32_t onda_arrangement_label(const onda_arrangement *arrangement, onda_point at);

/* The area that has a label >= 0, by Green's theorem on the arcs. */
double onda_arrangement_area(const onda_arrangement *arrangement, int32_t label);

#endif
