/* load.h: the loads that drive a problem. */
#ifndef ONDA_PROBLEM_OPERATOR_LOAD_H
#define ONDA_PROBLEM_OPERATOR_LOAD_H

#include "problem/operator/trace.h"

/* The problem's own f and boundary data. */
onda_load onda_own_load(void);

/* Incident waves, one to a column, and up to ONDA_MAX_COLUMNS. It borrows them. */
onda_load onda_incident_load(int32_t count, const onda_analytic *waves);

/* One incident wave, and the sources that objects enclose, as in singular.h. */
typedef struct {
    onda_analytic incident;
    const onda_analytic *own; /* NULL, or by label */
} onda_excitation;

/* Borrows it. */
onda_load onda_excitation_load(const onda_excitation *excitation);

#endif
