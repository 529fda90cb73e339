/* primitives.h: the shapes that are given by a few numbers, a list of vertices or a parametric curve. */
#ifndef ONDA_GEOMETRY_SHAPE_PRIMITIVES_H
#define ONDA_GEOMETRY_SHAPE_PRIMITIVES_H

#include "geometry/curve/path.h"
#include "geometry/shape/shape.h"

onda_status onda_shape_circle(onda_point center, double radius, onda_shape **out, onda_context *ctx);
onda_status onda_shape_ellipse(onda_point center, double a, double b, onda_shape **out, onda_context *ctx);

/* `rounding` is the corners' radius, from 0 to half the shorter side. */
onda_status onda_shape_rectangle(onda_box box, double rounding, onda_shape **out, onda_context *ctx);

/* Either winding. Repeated neighbours are skipped. Edges may touch, and those that run both ways cancel;
 * edges that cross, or that enclose a place twice, are ONDA_EINPUT. */
onda_status onda_shape_polygon(int32_t count, const onda_point *vertices, onda_shape **out,
                               onda_context *ctx);

/* The normal points out of it. */
onda_status onda_shape_half_plane(onda_point point, onda_point normal, onda_shape **out, onda_context *ctx);

/* The inside of a smooth, simple, closed curve with t in [0, 1). Either winding. */
onda_status onda_shape_curve(onda_path_function path, void *state, onda_shape **out, onda_context *ctx);

/* Paths: lines with no inside, which are films. A polyline may cross or meet itself. */
onda_status onda_shape_polyline(int32_t count, const onda_point *vertices, onda_shape **out,
                                onda_context *ctx);

/* A smooth path with t in [0, 1]. */
onda_status onda_shape_open_curve(onda_path_function path, void *state, onda_shape **out, onda_context *ctx);

#endif
