/* ode.h: solves a one-dimensional equation by adaptive Legendre spectral elements. */
#ifndef ONDA_ODE_ODE_H
#define ONDA_ODE_ODE_H

#include "ode/equation.h"

enum { ONDA_MAX_ODE_ELEMENTS = 20000, ONDA_MAX_ODE_UNKNOWNS = 2000000 };

typedef struct {
    int32_t count;
    onda_series *elements; /* from left to right */
    int32_t unknowns, bandwidth;
    double error_estimate; /* relative to the largest magnitude */
    double worst_x;        /* near which the error is largest */
} onda_ode_solution;

/* The estimate stays above the tolerance if rounding or a singularity is in the way. Fails if there is no
 * unique solution, or if not even two digits settle. */
onda_status onda_ode_solve(const onda_ode *problem, double tolerance, onda_ode_solution **out,
                           onda_context *ctx);
void onda_ode_solution_release(onda_ode_solution *solution); /* accepts NULL */

/* The element that holds x, or the nearest. */
const onda_series *onda_ode_element_at(const onda_ode_solution *solution, double x);

#endif
