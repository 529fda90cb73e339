/* shapes.h: a list of shapes in an archive. docs/saving.md gives the layout. */
#ifndef ONDA_FILE_ARCHIVE_SHAPES_H
#define ONDA_FILE_ARCHIVE_SHAPES_H

#include "file/archive/archive.h"
#include "geometry/shape/shape.h"

onda_status onda_archive_put_shapes(onda_archive *archive, const char *group, int32_t count,
                                    const onda_shape *const *shapes);

typedef ONDA_LIST(onda_shape *) onda_shape_list;

/* Start the list zeroed, and clear it afterwards, also on failure. */
onda_status onda_archive_get_shapes(onda_archive *archive, const char *group, onda_shape_list *shapes);
void onda_shape_list_clear(onda_shape_list *shapes);

#endif
