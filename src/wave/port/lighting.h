/* lighting.h: plane waves and beams in a scene with ports. They enter as jumps across the core's sides, as
 * exposure.h describes, so they may fall on guides that never end. */
#ifndef ONDA_WAVE_PORT_LIGHTING_H
#define ONDA_WAVE_PORT_LIGHTING_H

#include "problem/operator/trace.h"
#include "wave/background/background.h"
#include "wave/port/line.h"

/* Sources of other kinds are passed over. */
typedef struct {
    const onda_ports *ports;
    const onda_surroundings *surroundings;
    const onda_incident *incident;
} onda_lighting;

/* ONDA_EINPUT unless the background's own medium is open on the side that a placed wave comes from. */
onda_status onda_lighting_check(const onda_ports *ports, const onda_source *source, onda_context *ctx);

bool onda_has_waves(const onda_incident *incident);

/* Adds their loads to a trace of one column, and gives the PML's elements offsets. Collective. */
onda_status onda_lighting_add(const onda_lighting *lighting, onda_trace *trace, const onda_discrete *discrete,
                              onda_arena *scratch);

/* Adds, by mode, the amplitude that the known fields have where its line runs through the PML. */
onda_status onda_lighting_add_tails(const onda_lighting *lighting, onda_complex *sum, onda_context *ctx);

#endif
