/* blocks.h: the mesh of many small smooth objects, each within a polygon that it shares with its neighbours.
 */
#ifndef ONDA_MESHER_OGRID_BLOCKS_H
#define ONDA_MESHER_OGRID_BLOCKS_H

#include "mesher/ogrid/site.h"

/* Meshes the sites that it can, once the roots are laid, and makes the others' arcs loose again. Accepts
 * NULL. */
onda_status onda_plan_blocks(onda_plan *plan, const onda_sites *sites);

#endif
