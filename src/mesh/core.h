/* core.h: the rectangle of the plane that a scene's mesh covers, inside its PML. */
#ifndef ONDA_MESH_CORE_H
#define ONDA_MESH_CORE_H

#include "geometry/plane.h"

/* The mesh has axes of its own: the plane's, turned about the origin by `angle`. The box is upright in those.
 */
typedef struct {
    onda_box box;
    double angle;
} onda_core;

/* A point or a vector turned about the origin: by a core's angle from the mesh's axes to the plane's, and by
 * minus that back. */
static inline onda_point onda_rotated(onda_point a, double angle)
{
    return angle == 0 ? a : turned(a, polar(angle));
}

/* How far a point of the plane lies inside the core; negative outside it. */
static inline double onda_core_depth(const onda_core *core, onda_point at)
{
    const onda_point own = onda_rotated(at, -core->angle);
    const onda_box box = core->box;
    return lesser(lesser(own.x - box.x0, box.x1 - own.x), lesser(own.y - box.y0, box.y1 - own.y));
}

#endif
