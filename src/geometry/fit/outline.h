/* outline.h: a shape that is put together from fitted pieces. Private to the geometry. */
#ifndef ONDA_GEOMETRY_FIT_OUTLINE_H
#define ONDA_GEOMETRY_FIT_OUTLINE_H

#include "geometry/fit/bspline.h"
#include "geometry/shape/shape.h"

/* The list takes over the piece's spline, also if this fails. */
onda_status onda_fitted_append(onda_piece_list *pieces, onda_piece piece, onda_context *ctx);
void onda_fitted_clear(onda_piece_list *pieces);

/* The leaf within closed chains of pieces. If they meet anywhere but at their ends, *out is NULL and
 * *contact is the place. */
onda_status onda_shape_of_fitted(const onda_piece_list *pieces, onda_shape **out, onda_point *contact,
                                 onda_context *ctx);

/* Whether the points go along the chord between the run's ends, within the tolerance. */
bool onda_run_is_straight(const onda_run *run, double tolerance);

#endif
