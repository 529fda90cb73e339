/* enclosure.h: parts of a scene that conductors seal off. Unless a source lies in one it is dark: its total
 * field is exactly zero, also at its own resonances, where the equations would not say so. */
#ifndef ONDA_PROBLEM_OPERATOR_ENCLOSURE_H
#define ONDA_PROBLEM_OPERATOR_ENCLOSURE_H

#include "field/field.h"
#include "problem/operator/discrete.h"

/* Sets is_dark by component. Collective. */
onda_status onda_find_dark(const onda_discrete *discrete, const onda_analytic *incident, bool *is_dark,
                           onda_context *ctx);

/* Zeroes the dark components' entries in one column of a block. */
void onda_darken(const onda_discrete *discrete, const bool *is_dark, int32_t columns, onda_complex *column);

/* Makes the scattered field minus the incident one on this rank's dark elements of the background. */
onda_status onda_fill_dark(const onda_discrete *discrete, const bool *is_dark, const onda_analytic *incident,
                           onda_piecewise *field, onda_context *ctx);

#endif
