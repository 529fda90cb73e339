/* bessel.h: Bessel and Hankel functions of integer order and complex argument. Safe on any thread.
 * The error is about 1e-14 of the value, or of its envelope where the function oscillates.
 * At orders n far above |z| it can reach 1e-16 n. */
#ifndef ONDA_BESSEL_H
#define ONDA_BESSEL_H

#include "base/context.h"
#include "spectral/wide.h"

enum { ONDA_MAX_BESSEL_ORDER = 1000000 };

/* value[n] = J_n(z) exp(-|Im z|), for n = 0..order. */
void onda_bessel_j_scaled(int32_t order, onda_complex z, onda_complex *value);

/* value[n] = H_n^(2)(z) exp(jz), for n = 0..order, with z != 0 and -pi < arg z <= pi. */
void onda_hankel2_scaled(int32_t order, onda_complex z, onda_complex *value);

/* value[n] = J_n(z) and H_n^(2)(z) themselves, for n = 0..order, free of overflow and underflow. */
void onda_bessel_j_wide(int32_t order, onda_complex z, onda_wide *value);
void onda_hankel2_wide(int32_t order, onda_complex z, onda_wide *value);

/* J_n(z) and H_n^(2)(z) for one order of either sign. A value too large for a double is an error. */
onda_status onda_bessel_j(int32_t n, onda_complex z, onda_complex *value, onda_context *ctx);
onda_status onda_hankel2(int32_t n, onda_complex z, onda_complex *value, onda_context *ctx);

#endif
