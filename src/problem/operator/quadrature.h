/* quadrature.h: an element's Gauss points, with a polynomial's values and gradients there. */
#ifndef ONDA_PROBLEM_OPERATOR_QUADRATURE_H
#define ONDA_PROBLEM_OPERATOR_QUADRATURE_H

#include "field/field.h"
#include "problem/space/space.h"

typedef struct {
    int32_t count;
    const onda_rule *rule[2]; /* point i + rule[0]->n j is at their nodes i and j */
    onda_point *at;
    double *weight; /* of area */
    onda_jet *u;
    onda_arena arena;
} onda_quadrature;

/* `legendre` is as in onda_piecewise, or NULL for no polynomial. Safe on any thread. Clear *q afterwards,
 * also on failure. */
onda_status onda_quadrature_init(onda_quadrature *q, const onda_space *space, int32_t element,
                                 const onda_complex *legendre, onda_context *ctx);
void onda_quadrature_clear(onda_quadrature *q);

/* The points along one direction. */
int32_t onda_quadrature_points(const onda_space *space, int32_t element, int32_t direction);

#endif
