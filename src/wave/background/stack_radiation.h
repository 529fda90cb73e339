/* stack_radiation.h: the scattered field outside the core in a stack, by Green's formula on the objects'
 * surface. */
#ifndef ONDA_WAVE_BACKGROUND_STACK_RADIATION_H
#define ONDA_WAVE_BACKGROUND_STACK_RADIATION_H

#include "wave/multilayer/sommerfeld.h"

/* Copies the layers and the surface data, and leaves all other work until a value is asked for. `k` is the
 * largest wavenumber along the stack. The caller owns *out, which is NULL on failure. */
onda_status onda_stack_radiation_new(const onda_multilayer *stack, onda_detour detour, double k,
                                     const onda_cauchy *cauchy, const onda_core *core,
                                     onda_continuation **out, onda_context *ctx);

#endif
