/* saved_vector.h: vector fields and their exterior, in an archive. docs/saving.md gives the layout. */
#ifndef ONDA_STUDY_SAVED_VECTOR_H
#define ONDA_STUDY_SAVED_VECTOR_H

#include "file/archive/archive.h"
#include "study/waveguide.h"

onda_status onda_archive_put_setup(onda_archive *archive, const onda_setup *setup);

/* It serves to read fields, and has no mesh. The caller owns *out, which is NULL on failure. */
onda_status onda_archive_get_setup(onda_archive *archive, const onda_vector_section *section,
                                   onda_setup **out);

onda_status onda_archive_put_vector(onda_archive *archive, const onda_vector_field *field);

/* It borrows the setup. Start *out zeroed, and clear it afterwards, also on failure. */
onda_status onda_archive_get_vector(onda_archive *archive, const onda_setup *setup, onda_vector_field *out);

/* A list of one mode, without its measures. Start it zeroed, and clear it afterwards, also on failure. */
onda_status onda_archive_get_guided(onda_archive *archive, const onda_vector_section *section,
                                    onda_guided_modes *out);

#endif
