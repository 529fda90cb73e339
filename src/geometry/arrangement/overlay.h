/* overlay.h: the chart of a domain and its regions. */
#ifndef ONDA_GEOMETRY_ARRANGEMENT_OVERLAY_H
#define ONDA_GEOMETRY_ARRANGEMENT_OVERLAY_H

#include "geometry/network/chart.h"
#include "geometry/arrangement/layers.h"

/* Charts the layers, whose domain lies within the box. Release the chart whether or not this succeeds. */
onda_status onda_overlay(onda_chart *chart, const onda_layers *layers, onda_box domain_box, int32_t pin_count,
                         const onda_point *pins, onda_context *ctx);

/* The same for shapes, which the chart borrows. The domain may be empty. */
onda_status onda_overlay_shapes(onda_chart *chart, const onda_shape *domain, onda_box domain_box,
                                int32_t region_count, const onda_shape *const *regions, onda_context *ctx);

#endif
