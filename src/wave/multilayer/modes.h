/* modes.h: the bound modes f(y) exp(-j beta x) of a multilayer. */
#ifndef ONDA_WAVE_MULTILAYER_MODES_H
#define ONDA_WAVE_MULTILAYER_MODES_H

#include "base/memory.h"
#include "wave/multilayer/multilayer.h"

/* It carries power toward +x, or else decays that way, so a backward wave has Re beta < 0.
 * beta int alpha f^2 = 1, and Re f > 0 at the highest peak of |f|. */
typedef struct {
    onda_complex beta;
    onda_complex *gamma; /* sqrt(beta^2 - k^2) in each layer, with Re gamma >= 0 */
    onda_complex *trace; /* f and alpha f' at each face, in turn */
} onda_mode;

typedef struct {
    onda_multilayer stack; /* a copy */
    int32_t count;
    onda_mode *mode; /* those with Re beta^2 > 0 by falling Re beta, then the rest by falling Re beta^2 */
    onda_arena arena;
} onda_modes;

/* Every mode with Re beta^2 > bound that decays into both half-spaces. Modes of equal beta are orthogonal.
 * Clear them, also on failure. */
onda_status onda_modes_find(const onda_multilayer *stack, double bound, onda_modes *modes, onda_context *ctx);
void onda_modes_clear(onda_modes *modes);

/* f(y), and f'(y) unless slope is NULL. Both are 0 in a conductor. */
onda_complex onda_mode_at(const onda_modes *modes, int32_t index, double y, onda_complex *slope);

/* The same by one layer's formula, which settles the side of a face. */
onda_complex onda_mode_in_layer(const onda_modes *modes, int32_t index, int32_t layer, double y,
                                onda_complex *slope);

/* f where |f| is largest. */
onda_complex onda_mode_peak(const onda_modes *modes, int32_t index);

#endif
