/* saved.h: the numerical parts of a solution, in an archive. docs/saving.md gives the layout. */
#ifndef ONDA_STUDY_SAVED_H
#define ONDA_STUDY_SAVED_H

#include "file/archive/mesh.h"
#include "problem/adaptive/solution.h"
#include "wave/exterior/exterior.h"

/* Its mesh, polynomials, errors, surface data and losses; not its statistics. */
onda_status onda_archive_put_solution(onda_archive *archive, const onda_solution *solution);

/* The caller owns *out, also on failure. */
onda_status onda_archive_get_solution(onda_archive *archive, onda_solution **out);

/* The PML round a core, through which the modes of ports are read. */
onda_status onda_archive_put_surroundings(onda_archive *archive, const onda_surroundings *surroundings);
onda_status onda_archive_get_surroundings(onda_archive *archive, onda_box core, onda_surroundings *out);

/* A field that is its polynomials alone, as an eigenmode's is. */
onda_status onda_archive_put_mode(onda_archive *archive, const onda_field *field);

/* *out is retained, and borrows its faces from the archive. Drop it afterwards, also on failure. */
onda_status onda_archive_get_mode(onda_archive *archive, onda_field *out);

#endif
