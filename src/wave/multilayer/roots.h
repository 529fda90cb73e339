/* roots.h: the roots in beta^2 of a multilayer's dispersion relation, by the argument principle. */
#ifndef ONDA_WAVE_MULTILAYER_ROOTS_H
#define ONDA_WAVE_MULTILAYER_ROOTS_H

#include "base/list.h"
#include "wave/multilayer/multilayer.h"

/* beta^2 = origin + at[i]. The origin is the last branch point, so that a root beside it keeps its digits. */
typedef struct {
    double origin;
    double scale; /* a typical |k^2| */
    ONDA_LIST(onda_complex) list;
} onda_roots;

/* Those with Re beta^2 > bound whose fields decay into both half-spaces, each as often as its multiplicity,
 * in no order. The caller frees list.at, also on failure. */
onda_status onda_roots_find(const onda_multilayer *stack, double bound, onda_roots *roots, onda_context *ctx);

/* gamma = sqrt(beta^2 - k^2) in a layer, with Re gamma >= 0. */
static inline onda_complex onda_decay_rate(const onda_layer *layer, double origin, onda_complex offset)
{
    return csqrt(offset + (origin - layer->k2));
}

#endif
