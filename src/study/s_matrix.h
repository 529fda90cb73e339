/* s_matrix.h: how every mode of a scene's ports scatters into every other. */
#ifndef ONDA_STUDY_S_MATRIX_H
#define ONDA_STUDY_S_MATRIX_H

#include "study/scattering.h"

/* entries[from + count to], over the modes of all ports in turn. *report is the solution that the space was
 * judged by, with the matrix's own estimate, relative to its largest entry or to 1; the caller releases it,
 * also on failure. Collective. */
onda_status onda_s_matrix(const onda_scene *scene, const onda_given_mesh *given,
                          const onda_solve_options *options, onda_complex *entries, onda_solution **report,
                          onda_context *ctx);

/* The report's field, of a fixed sum of all modes, for a spectrum to watch. It is 0 outside the scene's
 * extent. */
onda_complex onda_s_matrix_probe(const onda_scene *scene, const onda_solution *report, onda_point at);

#endif
