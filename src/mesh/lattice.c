#include "mesh/lattice.h"

#include <stdlib.h>

#include "mesh/plane.h"
#include "mesh/store.h"

/* Tries the copies in rings round the nearest. Rounding may leave a point just outside them all. */
onda_point onda_lattice_home(const onda_lattice *lattice, const onda_shape *shape, onda_point at)
{
    const onda_box box = onda_shape_box(shape);
    if (box_is_unbounded(box) || box_is_empty(box)) return at;
    const onda_lattice centred = {lattice->count, box_center(box), {lattice->vector[0], lattice->vector[1]}};
    double reach = 0, least = INFINITY;
    onda_point nearest = at;
    for (int32_t i = 0; i < lattice->count; i++) {
        nearest = advance(nearest, -round(onda_lattice_coordinate(&centred, i, at)), lattice->vector[i]);
        for (int32_t k = 0; k < 2; k++)
            reach = greater(reach, fabs(onda_lattice_coordinate(&centred, i, box_corner(box, k))));
    }
    if (reach <= 0.5) return nearest;
    onda_point home = nearest;
    for (int32_t ring = 0; ring <= reach + 0.5 && least > 0; ring++) {
        const int32_t rows = lattice->count == 2 ? ring : 0;
        for (int32_t j = -rows; j <= rows; j++)
            for (int32_t i = -ring; i <= ring; i += abs(j) == ring ? 1 : 2 * ring) {
                const onda_point moved =
                    advance(advance(nearest, i, lattice->vector[0]), j, lattice->vector[1]);
                const double value = onda_shape_value(shape, moved);
                if (value < least) home = moved;
                least = lesser(least, value);
            }
    }
    return home;
}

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
