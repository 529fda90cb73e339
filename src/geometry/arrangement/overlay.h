/* overlay.h: the chart of a domain and its regions. */
#ifndef ONDA_GEOMETRY_ARRANGEMENT_OVERLAY_H
#define ONDA_GEOMETRY_ARRANGEMENT_OVERLAY_H

#include "geometry/arrangement/layers.h"
#include "geometry/arrangement/sliver.h"
#include "geometry/network/chart.h"

/* Charts the layers, whose domain lies within the box. Unless `slivers` is NULL, it gets those that
 * the chart lacks. Release both whether or not this succeeds. */
onda_status onda_overlay(onda_chart *chart, const onda_layers *layers, onda_box domain_box, int32_t pin_count,
                         const onda_point *pins, onda_slivers *slivers, onda_context *ctx);

/* The same for shapes, which the chart borrows. The domain may be empty. */
onda_status onda_overlay_shapes(onda_chart *chart, const onda_shape *domain, onda_box domain_box,
                                int32_t region_count, const onda_shape *const *regions, onda_slivers *slivers,
                                onda_context *ctx);

#endif
