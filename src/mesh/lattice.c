#include "mesh/lattice.h"

#include "mesh/store.h"

const onda_lattice *onda_mesh_lattice(const onda_mesh *mesh)
{
    const onda_atlas *atlas = mesh->store->atlas;
    while (atlas->parent) atlas = atlas->parent;
    return &atlas->lattice;
}

/* An edge of the outer boundary lies on one of the cell's sides: the one that its middle is nearest to. */
int32_t onda_seam_side(const onda_mesh *mesh, const onda_edge *edge)
{
    if (edge->beyond != ONDA_OUTSIDE) return -1;
    const onda_lattice *lattice = onda_mesh_lattice(mesh);
    if (lattice->count == 0) return -1;
    const onda_point middle = halfway(mesh->vertices[edge->vertex[0]].at, mesh->vertices[edge->vertex[1]].at);
    const double place[2] = {onda_lattice_coordinate(lattice, 0, middle),
                             onda_lattice_coordinate(lattice, 1, middle)};
    const int32_t i = fabs(place[1] - 0.5) > fabs(place[0] - 0.5);
    return i < lattice->count ? 2 * i + (place[i] > 0.5) : -1;
}
