/* plane.h: arithmetic on points and boxes, beyond the geometry's. Private to the mesh and the mesher. */
#ifndef ONDA_MESH_PLANE_H
#define ONDA_MESH_PLANE_H

#include "geometry/plane.h"

/* Of the angle from a to b; 0 if either vanishes. */
static inline double sine(onda_point a, onda_point b)
{
    const double product = norm(a) * norm(b);
    return product > 0 ? cross(a, b) / product : 0;
}

static inline double coordinate(onda_point a, int32_t axis)
{
    return axis == 0 ? a.x : a.y;
}

static inline double segment_distance(onda_point p, onda_point a, onda_point b)
{
    const onda_point along = minus(b, a), to = minus(p, a);
    const double length2 = dot(along, along);
    return distance_between(to, times(length2 > 0 ? clamp(dot(to, along) / length2, 0, 1) : 0, along));
}

static inline double box_low(onda_box a, int32_t axis)
{
    return axis == 0 ? a.x0 : a.y0;
}

static inline double box_high(onda_box a, int32_t axis)
{
    return axis == 0 ? a.x1 : a.y1;
}

static inline double box_span(onda_box a, int32_t axis)
{
    return box_high(a, axis) - box_low(a, axis);
}

/* In the order of an element's vertices. */
static inline onda_point box_corner(onda_box a, int32_t k)
{
    return (onda_point){k % 2 ? a.x1 : a.x0, k / 2 ? a.y1 : a.y0};
}

static inline double box_segment_distance(onda_box box, onda_point a, onda_point b)
{
    double nearest = lesser(box_distance(box, a), box_distance(box, b));
    int32_t on_left = 0;
    for (int32_t k = 0; k < 4; k++) {
        on_left += cross(minus(b, a), minus(box_corner(box, k), a)) > 0;
        nearest = lesser(nearest, segment_distance(box_corner(box, k), a, b));
    }
    return on_left % 4 != 0 && boxes_meet(box, box_of(a, b)) ? 0 : nearest;
}

#endif
