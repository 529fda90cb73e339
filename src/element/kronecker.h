/* kronecker.h: condensation without the element's matrix. Each boundary function is extended inside by
 * conjugate gradients, preconditioned with the fast solver: O(p^4) an iteration, against O(p^6) in all for
 * dense elimination. That wins at high degree when the coefficients are real and vary mildly. */
#ifndef ONDA_KRONECKER_H
#define ONDA_KRONECKER_H

#include "element/condensed.h"
#include "element/kronecker_form.h"

typedef struct onda_kronecker onda_kronecker;

typedef struct {
    double accuracy; /* of the interior's responses, relative */
    double budget;   /* the most work to spend, as a multiple of dense elimination's */
    onda_kronecker_method method;
} onda_kronecker_options;

/* As onda_operator_init_dense, but op has no factors: *solver stands in for them. *solver is NULL, and op is
 * clear, if the coefficients are complex, the interior is near a resonance, or the budget is too small. The
 * first few boundary functions show that, so declining costs little. The tables must outlive the solver. */
onda_status onda_kronecker_condense(onda_operator *op, const int32_t degree[2],
                                    const onda_effective *effective, const onda_operator_options *options,
                                    const onda_kronecker_options *limits, onda_tables *tables,
                                    onda_kronecker **solver, onda_context *ctx);
void onda_kronecker_release(onda_kronecker *solver); /* accepts NULL */

/* The most that any boundary function took. */
int32_t onda_kronecker_iterations(const onda_kronecker *solver);

enum { ONDA_KRONECKER_SCRATCH = 2 * ONDA_MAX_MODES * ONDA_MAX_MODES + 3 * ONDA_MAX_POINTS * ONDA_MAX_POINTS };

/* x = A_ee^-1 x, as onda_elimination_solve, with that many complex numbers of scratch. Condensing has tried a
 * load with every mode in it; should this one still not converge, x is NaN. */
void onda_kronecker_solve(const onda_kronecker *solver, onda_complex *x, onda_complex *scratch);

#endif
