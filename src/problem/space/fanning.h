/* fanning.h: gives singular vertices their fans, and the elements round them the sizes and degrees that they
 * call for. */
#ifndef ONDA_PROBLEM_SPACE_FANNING_H
#define ONDA_PROBLEM_SPACE_FANNING_H

#include "problem/space/corners.h"

/* Halves the elements at and near the corners that polynomials cannot hold, until those at them can become
 * fans. The space must have its degrees. */
onda_status onda_clear_corners(onda_space *space, double tolerance, bool *split_any, onda_context *ctx);

/* Gives those corners their fans, and every sector its degrees. */
onda_status onda_fan_corners(onda_space *space, double tolerance, onda_context *ctx);

/* gain[v] is the factor by which the error from each of the first `count` vertices must fall, or at most 1. A
 * vertex gets a fan, or its fan gets deeper. Sets *changed if any does. */
onda_status onda_deepen_corners(onda_space *space, int32_t count, const double *gain, double tolerance,
                                bool *changed, onda_context *ctx);

#endif
