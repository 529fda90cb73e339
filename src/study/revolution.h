/* revolution.h: a body of revolution under a plane wave or a dipole on its axis. */
#ifndef ONDA_STUDY_REVOLUTION_H
#define ONDA_STUDY_REVOLUTION_H

#include "wave/vector/body.h"

/* The light's medium is found here. Collective. Clear *out afterwards, also on failure. */
onda_status onda_solve_body(const onda_vector_section *section, onda_illumination light, double tolerance,
                            onda_body_field *out, onda_context *ctx);

/* The waves of the section's own k in its background, for a PML that reflects so much. */
onda_expectation onda_body_expectation(const onda_vector_section *section, double reflection);

#endif
