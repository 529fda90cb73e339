/* blocking.h: the polygons that small objects are meshed within, as the other stages see them. */
#ifndef ONDA_MESHER_PLAN_BLOCKING_H
#define ONDA_MESHER_PLAN_BLOCKING_H

#include "base/list.h"
#include "mesh/draft.h"
#include "mesh/search.h"

enum { ONDA_MOST_JOINTS = 20 };

/* A polygon around one object. It is star-shaped about a point of the object, and is meshed already. */
typedef struct {
    onda_box bounds;
    int32_t site;
    int32_t label; /* along its sides */
    int32_t count;
    int32_t joint[ONDA_MOST_JOINTS]; /* vertices of the draft, counter-clockwise */
} onda_block;

/* A side of a block that no other block shares. The block is on its left. */
typedef struct {
    onda_box bounds;
    int32_t joint[2];
    int32_t block, side;
    const onda_bend *bend; /* along it, where its parameter is uneven */
} onda_facet;

typedef struct {
    ONDA_LIST(onda_block) blocks;
    ONDA_LIST(onda_facet) facets;
    onda_boxtree block_search, facet_search;
} onda_blocking;

/* Finds the facets, once all the blocks are there. */
onda_status onda_blocking_close(onda_blocking *blocking, const onda_draft *draft);
void onda_blocking_release(onda_blocking *blocking);

bool onda_blocking_holds(const onda_blocking *blocking, const onda_draft *draft, onda_point at);

/* Whether a block comes within `margin` of a box. */
bool onda_blocking_is_near(const onda_blocking *blocking, const onda_draft *draft, onda_box box,
                           double margin);

/* Whether a point is inside a polygon. */
bool onda_polygon_holds(int32_t count, const onda_point *corners, onda_point at);

#endif
