/* saved_body.h: the field of a body of revolution, in an archive. docs/saving.md gives the layout. */
#ifndef ONDA_STUDY_SAVED_BODY_H
#define ONDA_STUDY_SAVED_BODY_H

#include "file/archive/archive.h"
#include "wave/vector/body.h"

onda_status onda_archive_put_body(onda_archive *archive, const onda_body_field *body);

/* It borrows the section, and owns its setup. Start *out zeroed, and clear it afterwards, also on failure. */
onda_status onda_archive_get_body(onda_archive *archive, const onda_vector_section *section,
                                  bool is_resonance, onda_body_field *out);

#endif
