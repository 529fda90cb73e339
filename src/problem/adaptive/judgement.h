/* judgement.h: the whole estimate of a solution: its field's, and what that cannot see. Those are a resonance
 * that the elements have shifted away, a far field that is weak, and loads that are out of balance. */
#ifndef ONDA_PROBLEM_ADAPTIVE_JUDGEMENT_H
#define ONDA_PROBLEM_ADAPTIVE_JUDGEMENT_H

#include "problem/adaptive/estimate.h"
#include "problem/adaptive/solution.h"

/* It gives the solution its currents, if the far field needs them. Collective. Clear *estimate afterwards,
 * also on failure. */
onda_status onda_judge(onda_estimate *estimate, const onda_discrete *discrete, const onda_trace *trace,
                       onda_solution *solution, double tolerance, onda_context *ctx);

#endif
