/* trace.h: the solution on the skeleton, for several loads at once. */
#ifndef ONDA_PROBLEM_OPERATOR_TRACE_H
#define ONDA_PROBLEM_OPERATOR_TRACE_H

#include "field/field.h"
#include "problem/operator/discrete.h"
#include "solver/dual_primal/solve.h"

/* A scattered field below this part of the incident one is weak. */
#define ONDA_WEAK 0.03

/* Blocks of complex columns, by unknown of the skeleton; right on this rank's elements. */
typedef struct {
    int32_t columns;
    double *outer;          /* as the background sees it */
    double *inner;          /* as the objects do: with the incident wave added on the objects' surface */
    double *load;           /* this rank's share of the moments of the flux that is given */
    onda_complex **moments; /* NULL, or by element: its tensor of moments of f, in its operator's frame */
    onda_complex *
        *offset; /* NULL, or by element: NULL, or what its boundary vector has beyond the skeleton's */
    int32_t element_count;
    const onda_analytic *incident; /* borrowed; NULL unless the problem is one of scattering */
    double incident_peak;          /* the largest magnitude of a known field on the surface where it enters */
    double guided_power;           /* of the strongest mode that comes in through a port */
    bool *is_dark;                 /* by component, for the first column: see enclosure.h */
} onda_trace;

/* Zero. Clear *trace afterwards, also on failure. */
onda_status onda_trace_init(onda_trace *trace, const onda_discrete *discrete, int32_t columns,
                            onda_context *ctx);

/* Right-hand sides. `add` puts their given values and loads into a trace that is zero. It is collective. */
typedef struct {
    int32_t columns;
    onda_status (*add)(const void *state, onda_trace *trace, const onda_discrete *discrete,
                       onda_arena *scratch);
    const void *state;
} onda_load;

/* Collective. Clear *trace afterwards, also on failure. */
onda_status onda_trace_solve(onda_trace *trace, const onda_discrete *discrete, const onda_load *load,
                             onda_goal goal, onda_history *history, onda_context *ctx);
void onda_trace_clear(onda_trace *trace);

/* An element's boundary vector. */
void onda_trace_gather(const onda_trace *trace, const onda_discrete *discrete, int32_t element,
                       double *local);

/* The most rows that an element's boundary vector has on this rank. */
int32_t onda_most_rows(const onda_discrete *discrete);

/* Solves for complex loads, in real arithmetic if they and the matrices are real. Fixed unknowns get 0. */
onda_status onda_discrete_solve(const onda_discrete *discrete, int32_t columns, onda_goal goal, double *x,
                                onda_history *history, onda_context *ctx);

/* x += factor S (the trace), summed over the chosen elements, or over all if is_chosen is NULL. */
onda_status onda_trace_add_forces(const onda_trace *trace, const onda_discrete *discrete,
                                  const bool *is_chosen, double factor, double *x, onda_context *ctx);

/* The same without the Robin terms, which leaves the moments of the elements' own flux. */
onda_status onda_trace_add_fluxes(const onda_trace *trace, const onda_discrete *discrete,
                                  const bool *is_chosen, double factor, double *x, onda_context *ctx);

/* The same for the closure's modal conditions and links. Collective. */
onda_status onda_trace_add_closure(const onda_trace *trace, const onda_discrete *discrete, double factor,
                                   double *x, onda_context *ctx);

#endif
