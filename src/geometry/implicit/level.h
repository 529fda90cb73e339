/* level.h: a caller's function on a box, and points of its zero set. Only its sign and its roots are used, so
 * it need not be smooth, or even continuous. */
#ifndef ONDA_GEOMETRY_IMPLICIT_LEVEL_H
#define ONDA_GEOMETRY_IMPLICIT_LEVEL_H

#include "base/context.h"
#include "geometry/plane.h"

typedef onda_status (*onda_level_function)(void *state, onda_point at, double *value, onda_context *ctx);

typedef struct {
    onda_level_function function;
    void *state;
    onda_box bounds;
    onda_context *ctx; /* if the function fails, the failure is left here, and its value is positive */
} onda_level;

/* Just outside the bounds, the function is continued by odd reflection, and never called there. */
double onda_level_at(const onda_level *level, onda_point at);

/* The r at which from + r direction is a root, given samples of r with opposite signs. */
double onda_level_root(const onda_level *level, onda_point from, onda_point direction, double r0,
                       double value0, double r1, double value1);

typedef struct {
    onda_point *items;
    int32_t count;
    size_t capacity;
} onda_point_list;

onda_status onda_point_append(onda_point_list *list, onda_point point, onda_context *ctx);

/* Appends points of the zero set: some on each part of it that a fine grid meets, or that lies at the bottom
 * of a dip in the grid's values. */
onda_status onda_level_seeds(const onda_level *level, onda_point_list *points);

enum { ONDA_RING_SAMPLES = 96 };

/* A direction in which the zero set leaves a point. */
typedef struct {
    onda_point direction;
    bool has_inside_on_left;
} onda_branch;

/* The branches that cross a small circle about a point: at most ONDA_RING_SAMPLES. Returns how many. */
int32_t onda_level_branches(const onda_level *level, onda_point center, double radius, onda_branch *branches);

#endif
