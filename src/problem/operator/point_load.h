/* point_load.h: Dirac's delta in f.
 *
 * Near the load the field is c log r plus a function of the angle, which a fan holds with low degrees, in any
 * media and at any boundary. So the load enters as that field's flux through the rim of the fan's speck. At a
 * vertex with no fan it enters as it stands. */
#ifndef ONDA_PROBLEM_OPERATOR_POINT_LOAD_H
#define ONDA_PROBLEM_OPERATOR_POINT_LOAD_H

#include "problem/operator/trace.h"

/* Adds the problem's point loads to a trace of one column. Collective. */
onda_status onda_add_point_loads(onda_trace *trace, const onda_discrete *discrete, onda_arena *scratch);

/* Whether an element lies so near a point load that its field says nothing of the field's scale. */
bool onda_is_near_point_load(const onda_space *space, int32_t element);

/* Whether it is a sector of the fan at one. */
bool onda_is_in_loaded_fan(const onda_space *space, int32_t element);

#endif
