/* waves.h: a multilayer's plane waves of one horizontal wavenumber kx, and sums of those. */
#ifndef ONDA_WAVE_MULTILAYER_WAVES_H
#define ONDA_WAVE_MULTILAYER_WAVES_H

#include "base/memory.h"
#include "field/continuation.h"
#include "wave/multilayer/multilayer.h"

enum { ONDA_MAX_LAYERS = 1000 };

/* In one layer: up exp(-jq (y - bottom)) + down exp(-jq (top - y)), with q^2 = k^2 - kx^2 and Im q <= 0. A
 * half-space's one face is both its top and its bottom. */
typedef struct {
    onda_complex q, up, down;
} onda_waves;

/* exp(-jz), or 0 where that is far below rounding. */
static inline onda_complex onda_phasor(onda_complex z)
{
    if (cimag(z) < -200) return 0;
    const double size = cimag(z) == 0 ? 1 : exp(cimag(z));
    return onda_complex_of(size * cos(creal(z)), -size * sin(creal(z)));
}

static inline double onda_layer_top(const onda_multilayer *stack, int32_t i)
{
    return stack->face[onda_max(i - 1, 0)];
}

static inline double onda_layer_bottom(const onda_multilayer *stack, int32_t i)
{
    return stack->face[onda_min(i, stack->count - 2)];
}

/* The half-space above, or the one below. */
static inline int32_t onda_half_space(const onda_multilayer *stack, bool is_above)
{
    return is_above ? 0 : stack->count - 1;
}

/* Whether waves travel in it without loss. */
static inline bool onda_is_transparent(const onda_layer *layer)
{
    return !layer->is_conductor && cimag(layer->alpha) == 0 && cimag(layer->k2) == 0 && creal(layer->k2) > 0;
}

/* Sets each layer's q, and no waves, for kx^2 = k2 - q2. The pair keeps a grazing wave's digits. */
void onda_waves_tune(const onda_multilayer *stack, onda_complex k2, onda_complex q2, onda_waves *waves);

/* On entry, each layer's `up` is a wave that arrives at its top, and its `down` one that arrives at its
 * bottom. They are replaced by all that the faces send out in answer. */
void onda_waves_respond(const onda_multilayer *stack, onda_waves *waves);

/* The whole field of the wave amplitude exp(-jk (x cos a + y sin a)), where d = (cos a, sin a), in the
 * transparent half-space that it comes from: the top if d.y < 0. Returns kx. */
double onda_waves_light(const onda_multilayer *stack, onda_point d, onda_complex amplitude,
                        onda_waves *waves);

/* Replaces those by the waves at -kx that the outgoing ones make if they are conjugated and sent back.
 * Without loss, that is the conjugate field. */
void onda_waves_reverse(const onda_multilayer *stack, onda_waves *waves);

/* Their field, times exp(-j kx x). */
onda_jet onda_waves_at(const onda_multilayer *stack, const onda_waves *waves, onda_complex kx, onda_point at);

/* One number for each layer, which together are singular wherever the multilayer's response is, for
 * kx^2 = k2 - q2: at the half-spaces' branch points, and at its bound and leaky modes. */
void onda_waves_probe(const onda_multilayer *stack, onda_complex k2, onda_complex q2, onda_complex *out);

/* A sum of such waves, each times exp(-j kx (x - origin)). */
typedef struct {
    int32_t count;
    double origin;
    onda_complex *kx;
    onda_waves *waves; /* each term's, for every layer */
} onda_packet;

/* With no values yet. Clear *out afterwards, also on failure. */
onda_status onda_packet_init(onda_packet *out, const onda_multilayer *stack, int32_t count, double origin,
                             onda_context *ctx);
void onda_packet_clear(onda_packet *packet);

static inline onda_waves *onda_packet_term(const onda_packet *packet, const onda_multilayer *stack, int32_t i)
{
    return packet->waves + (size_t)i * (size_t)stack->count;
}

/* Adds it at up to ONDA_PACKET_BATCH points. Those that share an x or a y share the work. */
enum { ONDA_PACKET_BATCH = 256 };
void onda_packet_add(const onda_packet *packet, const onda_multilayer *stack, int32_t count,
                     const onda_point *at, onda_jet *sum);

#endif
