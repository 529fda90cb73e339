/* equation.h: -(alpha u')' + beta u = f on an interval, with its conditions. */
#ifndef ONDA_ODE_EQUATION_H
#define ONDA_ODE_EQUATION_H

#include "spectral/series.h"

enum { ONDA_ODE_ALPHA, ONDA_ODE_BETA, ONDA_ODE_F, ONDA_ODE_TERMS };

/* u = value, or n alpha u' + gamma u = value with n the outward normal. */
typedef struct {
    bool dirichlet;
    onda_complex gamma, value;
} onda_ode_end;

typedef struct {
    const double *points; /* strictly ascending: the two ends, and between them the known discontinuities */
    int32_t point_count;
    onda_formula term[ONDA_ODE_TERMS];
    onda_ode_end left, right;
} onda_ode;

#endif
