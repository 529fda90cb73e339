/* wedge.h: the angles between neighbouring pieces of arcs at their common vertices. */
#ifndef ONDA_MESHER_CAVITY_WEDGE_H
#define ONDA_MESHER_CAVITY_WEDGE_H

#include "mesher/cavity/constraints.h"

/* A constraint as it leaves one of its ends, and the wedge from it counter-clockwise to the next one there.
 */
typedef struct {
    int32_t vertex, constraint, end;
    int32_t next;           /* the wedge that follows; itself if it is alone at its vertex */
    double bearing, length; /* of the constraint's chord */
    onda_point tangent;
    double angle; /* between the tangents: about 0 at a cusp, and up to 2 pi */
} onda_wedge;

typedef ONDA_LIST(onda_wedge) onda_wedges;

/* Replaces the list by the wedges of the constraints that lie on arcs. */
onda_status onda_wedges_find(const onda_cavities *cavities, onda_wedges *wedges);

/* Arcs that touch may overlap by the tolerance, which would invert the tip of the element between them.
 * This bends their first pieces apart by about that much. */
onda_status onda_wedges_open_cusps(onda_cavities *cavities, const onda_wedges *wedges);

/* Offers a Steiner point a little way into each wide wedge, where there is room. */
onda_status onda_wedges_add_steiner_points(onda_cavities *cavities, const onda_wedges *wedges);

#endif
