/* tensor.h: changes of basis of an element's tensor of coefficients, in place. */
#ifndef ONDA_TENSOR_H
#define ONDA_TENSOR_H

#include "base/numbers.h"

/* From coefficients of N_i N_j to those of P_i P_j. */
void onda_tensor_to_legendre(const int32_t degree[2], onda_complex *tensor);

/* From coefficients of P_i P_j to the integrals against N_i N_j, on the reference square. */
void onda_tensor_to_moments(const int32_t degree[2], onda_complex *tensor);

#endif
