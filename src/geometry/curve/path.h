/* path.h: a caller's parametric curve. */
#ifndef ONDA_GEOMETRY_CURVE_PATH_H
#define ONDA_GEOMETRY_CURVE_PATH_H

#include "base/context.h"
#include "base/numbers.h"

typedef onda_status (*onda_path_function)(void *state, double t, onda_point *at, onda_context *ctx);

#endif
