/* outline.h: the arcs of an arrangement as short, nearly straight segments, for finding what lies near. */
#ifndef ONDA_MESHER_PLAN_OUTLINE_H
#define ONDA_MESHER_PLAN_OUTLINE_H

#include "base/list.h"
#include "geometry/arrangement/arrangement.h"
#include "mesh/search.h"

typedef struct {
    double t;
    onda_point at, velocity;
} onda_arc_point;

typedef struct {
    onda_box bounds;
    int32_t arc;
    onda_arc_point end[2];
} onda_segment;

/* Of a whole arc, to about 1%. */
typedef struct {
    double length, turning; /* turning is the integral of |curvature| */
    double area;            /* of a loop: positive if its inside is on its left */
} onda_arc_totals;

typedef struct {
    const onda_arrangement *arrangement;
    ONDA_LIST(onda_segment) segments;
    onda_arc_totals *totals; /* by arc */
    onda_boxtree search;
} onda_outline;

onda_status onda_outline_build(onda_outline *outline, const onda_arrangement *arrangement, onda_context *ctx);
void onda_outline_release(onda_outline *outline);

static inline bool onda_arc_is_loop(const onda_arc *arc)
{
    return arc->node[0] < 0;
}

onda_arc_point onda_arc_sample(const onda_arc *arc, double t);

/* 1 / |curvature|; infinite where the arc is straight. */
double onda_arc_radius(const onda_arc *arc, double t);

/* The nearest point to p on the way downhill from t. On a loop, its t may leave the arc's interval. */
onda_arc_point onda_arc_project(const onda_arc *arc, onda_point p, double t);

/* A point of an arc whose distance from a given point is a local minimum. */
typedef struct {
    int32_t arc;
    onda_arc_point on;
    double distance;
} onda_arc_foot;

typedef struct {
    const onda_outline *outline;
    onda_hits hits;
    onda_point from;
    double radius;
} onda_feet;

onda_feet onda_outline_feet(const onda_outline *outline, onda_point from, double radius);
bool onda_next_foot(onda_feet *feet, onda_arc_foot *foot);

/* Whether a segment comes within about `margin` of a box. */
bool onda_segment_is_near(const onda_outline *outline, const onda_segment *segment, onda_box box,
                          double margin);

#endif
