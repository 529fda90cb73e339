/* estimate.h: the error of a solution, element by element and as a whole.
 *
 * An element's own error is read from the decay of its Legendre coefficients. What it causes elsewhere
 * (drift in phase, a shifted resonance, the reach of a corner, reflection from the PML) is quadratic in that
 * error, and acts as a small change of beta there. One more solve, with that change and the true residual as
 * its load, gives this pollution. */
#ifndef ONDA_PROBLEM_ADAPTIVE_ESTIMATE_H
#define ONDA_PROBLEM_ADAPTIVE_ESTIMATE_H

#include "field/tail.h"
#include "problem/adaptive/probe.h"

/* Only doubles, so that ranks can sum them. Pairs are by direction. */
typedef struct {
    onda_tail tail;
    double error[2];    /* its own error, as far as it shows in the physical domain away from corners */
    double coefficient; /* its own error from unresolved coefficients */
    double load[2];     /* the size of the load that each direction's error amounts to */
    double coefficient_load, rounding_load;
    double speck, speck_load; /* its own error, and the load, from the speck that its fan leaves out */
    double energy;            /* a(e, e) for the error e that all but rounding leave */
} onda_element_estimate;

typedef struct {
    onda_element_estimate *elements;
    bool *is_singular; /* by vertex: a corner, or a change of boundary condition */
    double scale;      /* the largest magnitude of the field */
    double local, pollution, reflection, rounding; /* absolute errors */
    double scattered;                              /* the largest magnitude of the scattered field */
    double energy, rounding_energy; /* a(e, e) for each error e, which is what a far field gets wrong */
    double far, far_rounding;       /* the errors of the far field, relative to itself */
    double total;                   /* all of them, relative to the scale */
    int32_t worst;                  /* the element that causes the most error */
} onda_estimate;

/* Unless `probe` is NULL, it is solved for too. Collective. Clear *estimate afterwards, also on failure. */
onda_status onda_estimate_init(onda_estimate *estimate, const onda_discrete *discrete,
                               const onda_trace *trace, const onda_piecewise *field, onda_probe *probe,
                               onda_context *ctx);
void onda_estimate_clear(onda_estimate *estimate);

/* Fills in `elements` alone, by element, for a field that no load drives. Not collective. */
onda_status onda_estimate_elements(onda_element_estimate *elements, const onda_discrete *discrete,
                                   const onda_piecewise *field, onda_context *ctx);

static inline double onda_own_error(const onda_element_estimate *element)
{
    return element->error[0] + element->error[1] + element->coefficient + element->speck;
}

#endif
