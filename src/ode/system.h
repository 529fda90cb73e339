/* system.h: the saddle-point system of a one-dimensional problem on given elements, in linear time. */
#ifndef ONDA_ODE_SYSTEM_H
#define ONDA_ODE_SYSTEM_H

#include "ode/equation.h"

typedef struct {
    onda_series term[ONDA_ODE_TERMS];
    onda_series u; /* its interval and degree are given; solving sets its coefficients */
    bool raised;   /* its degree has been raised once */
} onda_ode_element;

/* Of the element's matrix. The degree must exceed it. */
int32_t onda_ode_bandwidth(const onda_ode_element *element);

/* *rounding: the relative error that rounding, and noise in the coefficients, may cause in u. */
onda_status onda_ode_system_solve(const onda_ode *problem, onda_ode_element *elements, int32_t count,
                                  double *rounding, onda_context *ctx);

#endif
