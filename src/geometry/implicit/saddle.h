/* saddle.h: where a zero set crosses itself. */
#ifndef ONDA_GEOMETRY_IMPLICIT_SADDLE_H
#define ONDA_GEOMETRY_IMPLICIT_SADDLE_H

#include "geometry/implicit/level.h"

/* Whether the function is smooth about a point, and its zero set crosses itself within reach; and where. */
bool onda_level_saddle(const onda_level *level, onda_point near, double reach, onda_point *saddle);

#endif
