/* adaptive_rule.h: Gauss rules on panels that are halved until given functions are resolved. */
#ifndef ONDA_SPECTRAL_ADAPTIVE_RULE_H
#define ONDA_SPECTRAL_ADAPTIVE_RULE_H

#include "base/list.h"
#include "base/numbers.h"

/* A panel's rule integrates a wave of this phase, times a resolved function, to about 1e-14. */
enum { ONDA_PANEL_POINTS = 32, ONDA_PANEL_PHASE = 48 };

typedef struct {
    double at, weight;
} onda_abscissa;

/* A list, as in list.h. */
typedef struct {
    onda_abscissa *at;
    int32_t count;
    size_t capacity;
    int32_t depth; /* the most halvings that any panel took */
} onda_abscissae;

/* A pole that so many halvings do not resolve is within rounding of the interval. Its panel is left out. */
enum { ONDA_MOST_HALVINGS = 36 };

/* What the integrands are made of. */
typedef struct {
    int32_t count; /* of the functions, each of which is resolved relative to its own size */
    void (*sample)(const void *state, double u, onda_complex *out);
    /* NULL, or the phase of the fastest wave that multiplies them, over an interval. */
    double (*phase)(const void *state, double from, double to);
    const void *state;
} onda_integrands;

/* Whether one panel holds the functions over this interval. */
onda_status onda_is_one_panel(const onda_integrands *f, double from, double to, bool *is_enough,
                              onda_context *ctx);

/* Appends a rule for the interval. */
onda_status onda_adaptive_rule(const onda_integrands *f, double from, double to, onda_abscissae *out,
                               onda_context *ctx);

#endif
