/* diagram.h: a polygon around each site, from their power diagram. */
#ifndef ONDA_MESHER_OGRID_DIAGRAM_H
#define ONDA_MESHER_OGRID_DIAGRAM_H

#include "mesher/ogrid/site.h"
#include "mesher/ogrid/stretch.h"

enum { ONDA_MOST_OWNERS = 6 };

/* A corner of some polygons. */
typedef struct {
    onda_point at;
    onda_point home; /* it stays within `slack` of here */
    double slack;
    int32_t owner_count; /* 0 once it is merged into another */
    int32_t owner[ONDA_MOST_OWNERS];
    bool is_settled; /* no better place was found, and no neighbour has changed since */
    int32_t vertex;  /* in the draft, or -1 */
} onda_joint;

/* Joints, counter-clockwise. A site that got no polygon has none. */
typedef struct {
    int32_t count;
    int32_t joint[ONDA_MOST_JOINTS];
} onda_polygon;

typedef struct {
    const onda_plan *plan;
    const onda_sites *sites;
    ONDA_LIST(onda_joint) joints;
    onda_polygon *polygons; /* by site */
} onda_diagram;

/* The power diagram, within the cells of the ghosts. Release it whether or not this succeeds. */
onda_status onda_diagram_init(onda_diagram *diagram, const onda_plan *plan, const onda_sites *sites);
void onda_diagram_release(onda_diagram *diagram);

/* Of the side from one joint to another. Both its polygons find the same. */
onda_stretch onda_diagram_stretch(const onda_diagram *diagram, int32_t from, int32_t to);

#endif
