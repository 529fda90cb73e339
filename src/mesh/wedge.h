/* wedge.h: the angles between neighbouring pieces of arcs at their common vertices. */
#ifndef ONDA_MESH_WEDGE_H
#define ONDA_MESH_WEDGE_H

#include "mesh/fence.h"

/* A fence as it leaves one of its ends, and the wedge from it counter-clockwise to the next one there. */
typedef struct {
    int32_t vertex, fence, end;
    int32_t next;           /* the wedge that follows; itself if it is alone at its vertex */
    double bearing, length; /* of the fence's chord */
    onda_point tangent;
    double angle; /* between the tangents: about 0 at a cusp, and up to 2 pi */
} onda_wedge;

typedef ONDA_LIST(onda_wedge) onda_wedges;

/* Replaces the list by the wedges of the fences that lie on arcs. */
onda_status onda_wedges_find(const onda_cavities *cavities, onda_wedges *wedges);

/* Arcs that touch may overlap by the tolerance, which would invert the tip of the element between them.
 * This bends their first pieces apart by about that much. */
onda_status onda_wedges_open_cusps(onda_cavities *cavities, const onda_wedges *wedges);

/* Offers a spare vertex a little way into each wide wedge, where there is room. */
onda_status onda_wedges_add_spares(onda_cavities *cavities, const onda_wedges *wedges);

#endif
