/* bessel.h: Bessel and Hankel functions of integer order and complex argument. Safe on any thread. */
#ifndef ONDA_BESSEL_H
#define ONDA_BESSEL_H

#include "base/numbers.h"

/* value[n] = J_n(z) exp(-|Im z|), for n = 0..order. */
void onda_bessel_j_scaled(int32_t order, onda_complex z, onda_complex *value);

/* value[n] = H_n^(2)(z) exp(jz), for n = 0..order, with z != 0 and -pi < arg z <= pi. */
void onda_hankel2_scaled(int32_t order, onda_complex z, onda_complex *value);

#endif
