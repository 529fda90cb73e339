/* separable.h: the fast solver's side of operator.h. */
#ifndef ONDA_SEPARABLE_H
#define ONDA_SEPARABLE_H

#include "element/operator.h"

void onda_separable_condense(const onda_operator *op, const onda_complex *load, onda_complex *boundary,
                             onda_complex *scratch);
void onda_separable_extend(const onda_operator *op, const onda_complex *boundary, const onda_complex *load,
                           onda_complex *tensor, onda_complex *scratch);

#endif
