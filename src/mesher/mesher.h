/* mesher.h: makes the mesh of a domain and its regions.
 *
 * Upright arcs lie along root lines. A smooth loop with room around it is fitted by pillows. Along any other
 * arc the cells are removed, and the cavity is filled with quadrilaterals that follow the arcs. */
#ifndef ONDA_MESHER_MESHER_H
#define ONDA_MESHER_MESHER_H

#include "mesh/mesh.h"
#include "mesher/plan/options.h"

/* Generates and validates a mesh. The caller owns *out, which is NULL on failure. */
onda_status onda_mesh_new(const onda_mesh_options *options, onda_mesh **out, onda_context *ctx);

#endif
