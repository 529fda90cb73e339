/* mesh.h: a mesh and the polynomials on it, in an archive. docs/saving.md gives the layout. */
#ifndef ONDA_FILE_ARCHIVE_MESH_H
#define ONDA_FILE_ARCHIVE_MESH_H

#include "field/field.h"
#include "file/archive/archive.h"

onda_status onda_archive_put_mesh(onda_archive *archive, const onda_mesh *mesh);

/* The caller owns *out, also on failure. */
onda_status onda_archive_get_mesh(onda_archive *archive, onda_mesh **out);

/* With its mesh. */
onda_status onda_archive_put_piecewise(onda_archive *archive, const onda_piecewise *field);

/* The caller owns *out, which is NULL on failure. */
onda_status onda_archive_get_piecewise(onda_archive *archive, onda_piecewise **out);

#endif
