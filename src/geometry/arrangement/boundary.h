/* boundary.h: the boundary of any shape, found and made into one leaf. */
#ifndef ONDA_GEOMETRY_ARRANGEMENT_BOUNDARY_H
#define ONDA_GEOMETRY_ARRANGEMENT_BOUNDARY_H

#include "geometry/arrangement/overlay.h"

/* The leaf that has a label of the chart as its inside. */
onda_status onda_shape_of_chart(const onda_chart *chart, int32_t label, onda_shape **out, onda_context *ctx);

/* The leaf within the edges that a labeller gives label 0 on one side. It may fail as onda_chart_draw does.
 */
onda_status onda_shape_of_edges(onda_network_options *options, onda_labeller label, void *state,
                                onda_flaw *flaw, onda_shape **out, onda_context *ctx);

/* A leaf equal to a shape that is bounded. */
onda_status onda_shape_flatten(const onda_shape *shape, onda_shape **out, onda_context *ctx);

/* A box beyond which the shape's boundary is only straight lines that never meet, also after each has been
 * moved sideways by up to `reach`. */
onda_status onda_shape_window(const onda_shape *shape, double reach, onda_box *window, onda_context *ctx);

/* The part of the shape within a box. */
onda_status onda_shape_crop(const onda_shape *shape, onda_box box, onda_shape **out, onda_context *ctx);

/* A leaf equal to the shape within the window, whose lines run on from the window's sides to infinity. */
onda_status onda_shape_prolong(const onda_shape *shape, onda_box window, onda_shape **out, onda_context *ctx);

/* The least box that holds the shape. Sides are infinite where it is unbounded; x0 > x1 if it is empty. */
onda_status onda_shape_bounds(const onda_shape *shape, onda_box *bounds, onda_context *ctx);

/* Infinite if it is unbounded. */
onda_status onda_shape_area(const onda_shape *shape, double *area, onda_context *ctx);

#endif
