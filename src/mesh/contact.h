/* contact.h: which regions of a mesh touch one, and at what corners. */
#ifndef ONDA_MESH_CONTACT_H
#define ONDA_MESH_CONTACT_H

#include "mesh/mesh.h"

/* For each label, the angle of the sharpest corner where it touches one that is marked, on either side: pi
 * along a smooth boundary, and infinite if they do not touch. The mesh's own boundary is left out. */
onda_status onda_mesh_contacts(const onda_mesh *mesh, const bool *is_marked, double *sharpest,
                               onda_context *ctx);

#endif
