/* fan.h: the mesh round a singular vertex, as rings of sectors in log-polar coordinates.
 *
 * At the depth d = log(radius / r), the field r^s is exp(-s d). That is entire for any exponent, so a few
 * rings of ordinary polynomials reach any depth. The speck that is left round the apex is a hole with zero
 * flux. */
#ifndef ONDA_MESH_FAN_H
#define ONDA_MESH_FAN_H

#include "mesh/mesh.h"

enum { ONDA_MOST_RINGS = 48 };

/* The depths at which further rings end. */
typedef struct {
    int32_t count;
    double depth[ONDA_MOST_RINGS];
} onda_rings;

/* rings[v] is NULL, or the rings that vertex v is to get. If it has no fan yet, each element at it becomes
 * two sectors in every ring; those elements must have no other such vertex, and share their whole sides at
 * it. Vertices keep their indices. *parent gets the old index of each new element; free it with onda_free. */
onda_status onda_mesh_fan(const onda_mesh *mesh, const onda_rings *const *rings, onda_mesh **out,
                          int32_t **parent, onda_context *ctx);

/* Where an element lies in its fan. Its u runs outward. */
typedef struct {
    int32_t apex;    /* a vertex; -1 if the element is no sector */
    double depth[2]; /* of its outer side, and of its inner one */
    double radius;   /* at depth 0 */
    bool is_innermost;
} onda_ring_place;

onda_ring_place onda_ring_place_of(const onda_mesh *mesh, int32_t element);

#endif
