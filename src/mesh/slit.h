/* slit.h: cutting a mesh open along the films whose labels are void.
 *
 * The elements on the two sides of such a film share no edge, and no vertex but the film's tips. Their sides
 * become boundary edges with the film's label beyond, and are refined each on its own. Those that come from
 * one uncut edge have the banks 2 n and 2 n + 1, for some n > 0. */
#ifndef ONDA_MESH_SLIT_H
#define ONDA_MESH_SLIT_H

#include "mesh/mesh.h"

/* Replaces *mesh if it has such films. It must have no fans. Release *mesh afterwards, also on failure. */
onda_status onda_mesh_slit(onda_mesh **mesh, onda_context *ctx);

#endif
