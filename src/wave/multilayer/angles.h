/* angles.h: integrals over the directions of a multilayer's half-space. */
#ifndef ONDA_WAVE_MULTILAYER_ANGLES_H
#define ONDA_WAVE_MULTILAYER_ANGLES_H

#include "spectral/adaptive_rule.h"
#include "wave/multilayer/waves.h"

/* Appends a rule for the angles from `from` to `to`, within [0, pi], that a transparent half-space's waves
 * make with the x axis. It integrates the multilayer's answer to them, or its square, times waves whose phase
 * is at most `phase` to a radian. The answer has kinks at critical angles, and peaks at leaky modes. */
onda_status onda_angle_rule(const onda_multilayer *stack, int32_t half_space, double from, double to,
                            double phase, onda_abscissae *out, onda_context *ctx);

/* The least |kx|, up to `most`, at which the multilayer has a branch point or a mode, leaky or past its
 * cut-off; or somewhat less. Those are its slowest waves along x. */
onda_status onda_slowest_wavenumber(const onda_multilayer *stack, double most, double *out,
                                    onda_context *ctx);

#endif
