#include "mesh/contact.h"

#include "base/memory.h"
#include "geometry/plane.h"

onda_status onda_mesh_contacts(const onda_mesh *mesh, const bool *is_marked, double *sharpest,
                               onda_context *ctx)
{
    double(*angle)[2] = onda_alloc((size_t)mesh->vertex_count, sizeof *angle, ctx); /* unmarked, and marked */
    if (!angle) return ONDA_EMEMORY;
    for (int32_t e = 0; e < mesh->element_count; e++) {
        onda_frame corner[4];
        onda_mesh_map(mesh, e, 2, (double[]){-1, 1}, 2, (double[]){-1, 1}, corner);
        for (int32_t k = 0; k < 4; k++)
            angle[mesh->elements[e].vertex[k]][is_marked[mesh->elements[e].region]] +=
                atan2(cross(corner[k].du, corner[k].dv),
                      (k == 0 || k == 3 ? 1 : -1) * dot(corner[k].du, corner[k].dv));
    }
    for (int32_t label = 0; label <= mesh->region_count; label++) sharpest[label] = INFINITY;
    for (const onda_edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++) {
        const int32_t own = mesh->elements[edge->element].region;
        if (edge->side_count < 2 || is_marked[own] == is_marked[edge->beyond]) continue;
        double *least = &sharpest[is_marked[own] ? edge->beyond : own];
        for (int32_t end = 0; end < 2; end++) {
            const double *both = angle[edge->vertex[end]];
            *least = fmin(*least, both[0] + both[1] > 1.999 * ONDA_PI ? fmin(both[0], both[1]) : ONDA_PI);
        }
    }
    onda_free(angle);
    return ONDA_OK;
}
