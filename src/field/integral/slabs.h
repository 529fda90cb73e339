/* slabs.h: the plane cut by some curves, and by upright lines, into trapezoids with curved floors and
 * ceilings.
 */
#ifndef ONDA_FIELD_INTEGRAL_SLABS_H
#define ONDA_FIELD_INTEGRAL_SLABS_H

#include "base/list.h"
#include "mesh/mesh.h"

/* A curve: an arc that is moved by `shift`; else a line of an element; else the segment between its ends. In
 * a list it is cut down to a piece along which x rises, and y only rises or only falls. */
typedef struct {
    const onda_arc *arc;
    onda_point shift;
    const onda_mesh *mesh;
    int32_t element;
    bool runs_along_v;
    double fixed;  /* the element's other coordinate */
    int32_t group; /* those of one group meet only at their ends */
    bool is_straight;
    double t[2];
    onda_point end[2];
} onda_slab_side;

typedef ONDA_LIST(onda_slab_side) onda_courses;

/* Each appends pieces, and borrows its arc or mesh. */
onda_status onda_courses_add_segment(onda_courses *list, onda_point from, onda_point to, int32_t group,
                                     onda_context *ctx);
onda_status onda_courses_add_arc(onda_courses *list, const onda_arc *arc, onda_point shift, int32_t group,
                                 onda_context *ctx);

/* The four sides of a part of an element's reference square, in group 0. */
onda_status onda_courses_add_sides(onda_courses *list, const onda_mesh *mesh, int32_t element, onda_box part,
                                   onda_context *ctx);

onda_box onda_course_box(const onda_slab_side *course);

typedef struct {
    onda_slab_side floor, ceiling;
    double x[2];
    bool is_steep[2]; /* at that end its height may go as the square root of the distance */
    onda_point middle;
    double area;      /* roughly */
    bool is_enclosed; /* by the courses of group 0 */
} onda_slab;

typedef onda_status (*onda_slab_visitor)(void *state, const onda_slab *slab);

/* Visits every trapezoid between two courses from x0 to x1. Strands within `slack` of each other coincide. */
onda_status onda_visit_slabs(const onda_courses *courses, double x0, double x1, double slack,
                             onda_slab_visitor visit, void *state, onda_context *ctx);

/* The upright line at s in (-1, 1), in a coordinate in which the trapezoid's height is smooth. */
typedef struct {
    double x, speed; /* dx/ds */
    double low, high;
} onda_upright;

onda_upright onda_slab_upright(const onda_slab *slab, double s);

#endif
