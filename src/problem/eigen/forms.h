/* forms.h: the parts of an element's bilinear form, applied to a polynomial with no matrix.
 *
 * A polynomial is its Legendre coefficients, and a load its integrals against the same P_i P_j. */
#ifndef ONDA_PROBLEM_EIGEN_FORMS_H
#define ONDA_PROBLEM_EIGEN_FORMS_H

#include "problem/space/space.h"

/* The place of f holds the area, so that it gives the integral of u v. */
enum { ONDA_AREA = ONDA_F };

typedef struct {
    int32_t degree[2];
    const onda_rule *rule[2]; /* NULL if the coefficients are constant on the reference square */
    onda_effective weighted;  /* times the weights of the rule that the element's matrix is made with */
} onda_element_forms;

enum { ONDA_FORMS_SCRATCH = 3 * ONDA_MAX_POINTS * ONDA_MAX_POINTS + ONDA_MAX_MODES * ONDA_MAX_MODES };

/* Safe on any thread. Clear forms->weighted afterwards, also on failure. */
onda_status onda_element_forms_init(onda_element_forms *forms, const onda_space *space, int32_t element,
                                    onda_context *ctx);

/* load += the part of the form that one coefficient gives, applied to u. */
void onda_form_apply(const onda_element_forms *forms, int32_t coefficient, const onda_complex *u,
                     onda_complex *load, onda_complex *scratch);

/* Turns a load into its integrals against N_i N_j, in place. */
void onda_load_to_moments(const int32_t degree[2], onda_complex *load);

#endif
