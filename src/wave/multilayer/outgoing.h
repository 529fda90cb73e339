/* outgoing.h: a multilayer's one solution, for a given kx, that only leaves through its top or its bottom.
 *
 * It is carried inward from there as a value and a flux, which is the stable direction, and which holds also
 * where a wave grazes a layer, or the value vanishes. */
#ifndef ONDA_WAVE_MULTILAYER_OUTGOING_H
#define ONDA_WAVE_MULTILAYER_OUTGOING_H

#include "wave/multilayer/multilayer.h"

/* u, and -alpha du/ds for the outward distance s, are these times exp(log_scale). */
typedef struct {
    onda_complex value, flux, log_scale;
} onda_scaled_wave;

/* One layer's q, with q^2 = k^2 - kx^2 and Im q <= 0, and the wave at its outer face. */
typedef struct {
    onda_complex q;
    onda_scaled_wave at_face;
} onda_outgoing;

/* For kx^2 = k2 - q2; the pair keeps a grazing wave's digits. It fills in every layer from the way out to the
 * one that holds the height `reach`. The stack has at least two layers. */
void onda_outgoing_init(const onda_multilayer *stack, bool is_upward, double k2, double q2, double reach,
                        onda_outgoing *layers);

/* Zero in a conductor. A face belongs to the layer outside it. */
onda_scaled_wave onda_outgoing_at(const onda_multilayer *stack, bool is_upward, const onda_outgoing *layers,
                                  double y);

/* A layer's q. */
onda_complex onda_outgoing_wavenumber(const onda_layer *layer, double k2, double q2);

#endif
