/* vector_skeleton.h: the skeleton of the vector elements, which is the scalar one twice over, for v and phi,
 * with one more entity for each edge's circulation.
 *
 * Those circulations and phi's values at the vertices overlap by one field for each vertex. So the
 * circulations of a spanning tree are fixed at zero. The tree takes the shortest edges, which leaves every
 * other circulation no larger than the flux through a small loop. Only the direct solver applies. */
#ifndef ONDA_SOLVER_VECTOR_SKELETON_H
#define ONDA_SOLVER_VECTOR_SKELETON_H

#include "solver/skeleton.h"

/* As onda_skeleton_init, for operators with the boundary vector of element/vector/basis.h. Each connected
 * part of the mesh needs a fixed edge. */
onda_status onda_vector_skeleton_init(onda_skeleton *skeleton, const onda_mesh *mesh,
                                      const onda_placement *placements, const int32_t *edge_degree,
                                      const bool *edge_is_fixed, onda_context *ctx);

static inline int32_t onda_vector_edge_degree(const onda_skeleton *skeleton, int32_t edge)
{
    return onda_entity_size(skeleton, skeleton->mesh->vertex_count + edge) / 2 + 1;
}

/* The unknown of v for an edge's function k. That of phi follows it. */
static inline int32_t onda_vector_edge_unknown(const onda_skeleton *skeleton, int32_t edge, int32_t k)
{
    return k < 2 ? 2 * skeleton->mesh->edges[edge].vertex[k]
                 : skeleton->first[skeleton->mesh->vertex_count + edge] + 2 * (k - 2);
}

/* From the edge's first vertex to its second. */
static inline int32_t onda_circulation_unknown(const onda_skeleton *skeleton, int32_t edge)
{
    return skeleton->first[skeleton->mesh->vertex_count + skeleton->mesh->edge_count + edge];
}

#endif
