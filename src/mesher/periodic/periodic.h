/* periodic.h: the mesh of one cell of shapes that repeat. */
#ifndef ONDA_MESHER_PERIODIC_PERIODIC_H
#define ONDA_MESHER_PERIODIC_PERIODIC_H

#include "mesh/lattice.h"
#include "mesher/mesher.h"

enum { ONDA_MOST_COPIES = 4096 }; /* of one shape, in or near a cell */

/* The union of a shape's copies, right within a box. A shape that is unbounded must repeat by itself, and is
 * taken as it is. The caller owns *out, which is NULL on failure. */
onda_status onda_shape_repeat(const onda_shape *shape, const onda_lattice *lattice, onda_box box,
                              onda_shape **out, onda_context *ctx);

/* As onda_mesh_new, for regions that repeat. The domain is a cell, and the options' own is not read. The cell
 * is first moved along its periods, to where the seam avoids every corner and runs along no boundary; so
 * read its origin from onda_mesh_lattice. A core is given the cell's own range of x, and needs a period along
 * x. The two sides of the seam need not get the same vertices. */
onda_status onda_periodic_mesh_new(const onda_mesh_options *options, const onda_lattice *lattice,
                                   onda_mesh **out, onda_context *ctx);

#endif
