/* sommerfeld.h: a multilayer's answer to monopoles and dipoles in it, as an integral over kx.
 *
 * A pole's field is -(j/4) H0 of its own layer, in that layer, plus this answer, in all of them. */
#ifndef ONDA_WAVE_MULTILAYER_SOMMERFELD_H
#define ONDA_WAVE_MULTILAYER_SOMMERFELD_H

#include "wave/multilayer/proxies.h"
#include "wave/multilayer/waves.h"

/* Where the path of kx may run: no singularity lies between it and the real axis up to `height`, and none
 * within 45 degrees of that axis beyond `end`. */
typedef struct {
    double end, height;
} onda_detour;

typedef struct onda_sommerfeld onda_sommerfeld;

/* Borrows the multilayer and the sources, none of which lies in a conductor. The caller owns *out, which is
 * NULL on failure. */
onda_status onda_sommerfeld_new(const onda_multilayer *stack, onda_detour detour, const onda_proxies *sources,
                                onda_sommerfeld **out, onda_context *ctx);
void onda_sommerfeld_release(onda_sommerfeld *integral); /* accepts NULL */

/* Adds the answer, to about 1e-13 of the poles' fields. Points that follow each other should be neighbours.
 * Among many poles, a point should keep away from them by a good part of a wavelength. It keeps what it has
 * worked out of the poles' spectrum, and is safe on any thread. */
onda_status onda_sommerfeld_add(onda_sommerfeld *integral, size_t count, const onda_point *at, onda_jet *sum,
                                onda_context *ctx);

#endif
