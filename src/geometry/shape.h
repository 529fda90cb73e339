/* shape.h: immutable, reference-counted regions of the plane, and their signed distances.
 *
 * Every constructor gives the caller one reference in *out, which is NULL on failure, and retains the shapes
 * that it builds on. All of it is safe on any thread, apart from what the caller's own functions need. */
#ifndef ONDA_SHAPE_H
#define ONDA_SHAPE_H

#include "base/context.h"
#include "base/numbers.h"

typedef struct onda_shape onda_shape;

enum {
    ONDA_MAX_SHAPE_PIECES = 2000000, /* smooth pieces of boundary in a shape, counting each use */
    ONDA_MAX_SHAPE_NESTING = 1000000 /* operators and transforms applied to each other's results */
};

onda_shape *onda_shape_retain(const onda_shape *shape);
void onda_shape_release(onda_shape *shape); /* accepts NULL */

onda_status onda_shape_circle(onda_point center, double radius, onda_shape **out, onda_context *ctx);
onda_status onda_shape_ellipse(onda_point center, double a, double b, onda_shape **out, onda_context *ctx);

/* `rounding` is the corners' radius, from 0 to half the shorter side. */
onda_status onda_shape_rectangle(onda_box box, double rounding, onda_shape **out, onda_context *ctx);

/* Either winding. Repeated neighbours are skipped; edges that cross or touch are ONDA_EINPUT. */
onda_status onda_shape_polygon(int32_t count, const onda_point *vertices, onda_shape **out,
                               onda_context *ctx);

/* The normal points out of it. */
onda_status onda_shape_half_plane(onda_point point, onda_point normal, onda_shape **out, onda_context *ctx);

/* Functions of the caller's. They run on the calling thread, and only until the constructor returns. */
typedef onda_status (*onda_path_function)(void *state, double t, onda_point *at, onda_context *ctx);
typedef onda_status (*onda_level_function)(void *state, onda_point at, double *value, onda_context *ctx);

/* The inside of a smooth, simple, closed curve with t in [0, 1). Either winding. */
onda_status onda_shape_curve(onda_path_function path, void *state, onda_shape **out, onda_context *ctx);

/* Where level < 0, within the bounds. `corners` are points where its boundary is not smooth. */
onda_status onda_shape_implicit(onda_level_function level, void *state, onda_box bounds, int32_t corner_count,
                                const onda_point *corners, onda_shape **out, onda_context *ctx);

typedef enum { ONDA_UNION, ONDA_INTERSECTION, ONDA_DIFFERENCE } onda_boolean;

onda_status onda_shape_combine(onda_boolean operation, const onda_shape *a, const onda_shape *b,
                               onda_shape **out, onda_context *ctx);

/* The union of no shapes is empty. */
onda_status onda_shape_union(int32_t count, const onda_shape *const *shapes, onda_shape **out,
                             onda_context *ctx);

/* Rotation and scaling are about the origin. Multiples of pi/2, to rounding, turn exactly. factor > 0. */
onda_status onda_shape_translate(const onda_shape *shape, onda_point by, onda_shape **out, onda_context *ctx);
onda_status onda_shape_rotate(const onda_shape *shape, double angle, onda_shape **out, onda_context *ctx);
onda_status onda_shape_scale(const onda_shape *shape, double factor, onda_shape **out, onda_context *ctx);

/* The points whose true signed distance from the shape is below `distance`. */
onda_status onda_shape_offset(const onda_shape *shape, double distance, onda_shape **out, onda_context *ctx);

/* The union, with the hollows between a and b that a disc of this radius cannot enter filled in. */
onda_status onda_shape_blend(const onda_shape *a, const onda_shape *b, double radius, onda_shape **out,
                             onda_context *ctx);

/* Negative inside. It is the signed distance, except that a Boolean's may be smaller in magnitude. */
double onda_shape_value(const onda_shape *shape, onda_point at);

/* The least box that holds the shape. Sides are infinite where it is unbounded; x0 > x1 if it is empty. */
onda_status onda_shape_bounds(const onda_shape *shape, onda_box *bounds, onda_context *ctx);

/* A box that holds the shape, at no cost. It may be larger than the least. */
onda_box onda_shape_box(const onda_shape *shape);

/* Infinite if it is unbounded. */
onda_status onda_shape_area(const onda_shape *shape, double *area, onda_context *ctx);

/* Whether it is one upright rectangle with sharp corners, however it was moved; and if so, which. */
bool onda_shape_is_rectangle(const onda_shape *shape, onda_box *box);

#endif
