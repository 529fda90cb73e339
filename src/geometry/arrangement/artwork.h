/* artwork.h: the union of the polygons and wires of a layout, as one leaf without seams. */
#ifndef ONDA_GEOMETRY_ARRANGEMENT_ARTWORK_H
#define ONDA_GEOMETRY_ARRANGEMENT_ARTWORK_H

#include "base/list.h"
#include "geometry/shape/shape.h"

typedef struct {
    onda_point center;
    double radius;
} onda_dot;

/* Start it zeroed. A polygon covers the points that it winds around, and may cross itself or be empty. */
typedef struct {
    ONDA_LIST(onda_point) vertices;
    onda_indices ends; /* of each polygon, in the vertices */
    ONDA_LIST(onda_dot) dots;
    double grid; /* that the vertices were rounded to */
} onda_artwork;

void onda_artwork_clear(onda_artwork *artwork);

/* A line of some width, with mitred joints. */
typedef struct {
    int32_t count;
    const onda_point *spine; /* neighbours are distinct */
    double width, extension[2];
    bool has_round_ends;
} onda_wire;

onda_status onda_artwork_add_polygon(onda_artwork *artwork, int32_t count, const onda_point *vertices,
                                     onda_context *ctx);
onda_status onda_artwork_add_wire(onda_artwork *artwork, const onda_wire *wire, onda_context *ctx);

/* A slanted edge is bent through any vertex of another polygon that only rounding to the grid keeps off it,
 * so that no crack is left between them. */
onda_status onda_shape_of_artwork(const onda_artwork *artwork, onda_shape **out, onda_context *ctx);

#endif
