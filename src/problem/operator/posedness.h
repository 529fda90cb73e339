/* posedness.h: what the coefficients alone say about a problem's solvability. */
#ifndef ONDA_PROBLEM_OPERATOR_POSEDNESS_H
#define ONDA_PROBLEM_OPERATOR_POSEDNESS_H

#include "problem/space/space.h"
#include "problem/operator/surface.h"

/* ONDA_ESINGULAR if any constant could be added to the solution on some connected part of the domain.
 * gamma has a value at each point of the Robin surface. */
onda_status onda_check_anchored(const onda_space *space, const bool *edge_is_fixed, const onda_surface *robin,
                                const onda_complex *gamma, onda_context *ctx);

/* Whether alpha is real and positive definite, and beta and gamma are real and not negative. */
bool onda_is_positive_definite(const onda_space *space, int32_t gamma_count, const onda_complex *gamma);

#endif
