/* definiteness.h: what the coefficients alone say about the operator. */
#ifndef ONDA_PROBLEM_OPERATOR_DEFINITENESS_H
#define ONDA_PROBLEM_OPERATOR_DEFINITENESS_H

#include "problem/space/space.h"

/* Whether alpha is real and positive definite, and beta and gamma are real and not negative. */
bool onda_is_positive_definite(const onda_space *space, int32_t gamma_count, const onda_complex *gamma);

#endif
