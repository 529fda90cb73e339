/* minimize.h: a local minimum of a smooth function within bounds, by NLopt's limited-memory BFGS. */
#ifndef ONDA_STUDY_DESIGN_MINIMIZE_H
#define ONDA_STUDY_DESIGN_MINIMIZE_H

#include "base/context.h"
#include "base/numbers.h"

/* What a trial gives. */
typedef enum {
    ONDA_TRIAL_DONE,
    ONDA_TRIAL_FAILED, /* there is no value here, so the search steps back */
    ONDA_TRIAL_LAST    /* there is none, and the search ends */
} onda_trial;

typedef struct {
    int32_t count;
    const double *lower, *upper; /* may be infinite, or equal */
    const double *scale;         /* of each variable: a change by this much is a large one */
    double accuracy;             /* of the values, relative */
    /* It runs on the calling thread, and must not raise. */
    onda_trial (*evaluate)(void *state, const double *x, double *value, double *gradient);
    void *state;
} onda_search;

/* From a point within the bounds, with its value and gradient, until a trial is the last or no step helps.
 * The caller sees every trial, and keeps the best. */
onda_status onda_minimize(const onda_search *search, const double *start, double value,
                          const double *gradient, onda_context *ctx);

#endif
