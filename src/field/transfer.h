/* transfer.h: polynomials on one mesh, written on a refinement of it. */
#ifndef ONDA_FIELD_TRANSFER_H
#define ONDA_FIELD_TRANSFER_H

#include "field/field.h"

/* Fills in the coefficients of `to` from those of `from`: exactly on an element that is the same and has no
 * lower degrees, and otherwise by interpolation. It is 0 where `from` has no element. */
void onda_piecewise_transfer(const onda_piecewise *from, const onda_piecewise *to);

#endif
