/* separable.h: the fast solver, for a rectangle with constant coefficients. */
#ifndef ONDA_SEPARABLE_H
#define ONDA_SEPARABLE_H

#include "element/condensed.h"

/* For constant effective coefficients with no cross term: O(p^3). Clear *op afterwards, also on failure. */
onda_status onda_operator_init_separable(onda_operator *op, const int32_t degree[2],
                                         const onda_complex term[ONDA_TERMS],
                                         const onda_operator_options *options, onda_tables *tables,
                                         onda_context *ctx);

/* As onda_operator_condense and onda_operator_extend. */
void onda_separable_condense(const onda_operator *op, const onda_complex *load, onda_complex *boundary,
                             onda_complex *scratch);
void onda_separable_extend(const onda_operator *op, const onda_complex *boundary, const onda_complex *load,
                           onda_complex *tensor, onda_complex *scratch);

#endif
