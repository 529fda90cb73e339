/* recovery.h: each element's polynomial from its boundary values. */
#ifndef ONDA_PROBLEM_OPERATOR_RECOVERY_H
#define ONDA_PROBLEM_OPERATOR_RECOVERY_H

#include "problem/operator/trace.h"

/* Room for one element at a time, on one thread. */
typedef struct {
    onda_complex *boundary, *product; /* boundary vectors */
    onda_complex *tensor[2];
    onda_complex *scratch;
} onda_workspace;

/* One for each thread, taken from the arena; NULL on failure. */
onda_workspace *onda_workspaces(const onda_discrete *discrete, onda_arena *arena);

/* Writes the Legendre coefficients of the polynomial with w->boundary as its boundary vector. */
void onda_recover_element(const onda_discrete *discrete, int32_t element, const onda_complex *moments,
                          const onda_workspace *w, onda_complex *out);

/* The boundary load of a source on the reference square, whose Legendre coefficients are in room->tensor[1].
 */
void onda_condense_polynomial(const onda_discrete *d, int32_t e, const onda_workspace *room,
                              onda_complex *load);

/* About the largest magnitude on an element of the solution with these values on the skeleton. */
double onda_size_on(const onda_discrete *d, int32_t e, const double *values, const onda_workspace *room);

/* The field of a trace's one column, which is zero on other ranks' elements. The caller releases *out, also
 * on failure. */
onda_status onda_recover_field(const onda_discrete *discrete, const onda_trace *trace, onda_piecewise **out,
                               onda_context *ctx);

#endif
