/* site.h: the small smooth objects that may get a block. */
#ifndef ONDA_MESHER_OGRID_SITE_H
#define ONDA_MESHER_OGRID_SITE_H

#include "mesher/plan/plan.h"

enum { ONDA_MOST_LOOPS = 5 };

/* A smooth loop, as the outline's segments. */
typedef struct {
    int32_t arc;
    double sense;            /* 1 if t runs counter-clockwise, or -1 */
    int32_t inside, outside; /* labels */
    int32_t segment_count;
    const onda_segment *segments;
    onda_point center; /* of its area */
    double radius;     /* of a circle of that area */
    double extent;     /* the greatest distance from the centre */
    bool is_circle;
} onda_loop;

/* Loops that lie one inside the next, with nothing else inside. */
typedef struct {
    onda_box bounds; /* of all that its block and its ghosts can reach */
    double reach;    /* how far from the centre its block extends where nothing is in the way */
    int32_t loop_count;
    onda_loop loop[ONDA_MOST_LOOPS]; /* from the outermost */
} onda_site;

typedef ONDA_LIST(onda_site) onda_sites;

/* Leaves the list empty if the grid would do better. Otherwise their arcs become ONDA_ROLE_OGRID. */
onda_status onda_sites_find(onda_plan *plan, onda_sites *sites);

void onda_site_set_role(const onda_site *site, onda_plan *plan, onda_role role);

/* About how far the loop extends from its centre in a direction. */
double onda_loop_support(const onda_loop *loop, onda_point direction);

onda_arc_point onda_loop_nearest(const onda_plan *plan, const onda_loop *loop, onda_point to);

#endif
