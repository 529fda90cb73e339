/* ghost.h: points that bound the sites' Voronoi cells where no other site does. */
#ifndef ONDA_MESHER_OGRID_GHOST_H
#define ONDA_MESHER_OGRID_GHOST_H

#include "mesher/ogrid/site.h"

/* The centre of a cell of a power diagram. */
typedef struct {
    onda_point at;
    double radius;
    double slack; /* how far the corners of its cell may move */
} onda_seed;

typedef ONDA_LIST(onda_seed) onda_seeds;

/* A seed for each site, in order, and then the ghosts: toward open space, and toward any other boundary. */
onda_status onda_seeds_place(const onda_plan *plan, const onda_sites *sites, onda_seeds *seeds);

#endif
