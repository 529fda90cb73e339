/* exposure.h: a plane wave's field v in the half-planes beyond the core's sides, each of which is a
 * multilayer.
 *
 * The sides that face the wave are lit: beyond them, a field less v is outgoing. Where two lit half-planes
 * overlap, both hold the wave itself, so it is taken off once. Across a lit side's line the known part thus
 * jumps by v, or in such a corner by v less the wave, and all of that dies out in the PML. */
#ifndef ONDA_WAVE_PORT_EXPOSURE_H
#define ONDA_WAVE_PORT_EXPOSURE_H

#include "wave/multilayer/waves.h"
#include "wave/port/line.h"

/* In the side's own view, as onda_side_view gives it. */
typedef struct {
    const onda_multilayer *stack; /* the channel that the wave falls on; NULL unless the side is lit */
    onda_waves *waves;
    onda_point k;   /* the wave's vector */
    double outward; /* dv/dn = -j outward v */
} onda_lit_side;

typedef struct {
    const onda_ports *ports;
    onda_box core;
    onda_point direction;
    const onda_layer *medium; /* of the corner that it comes from; NULL if that is a conductor */
    onda_lit_side side[ONDA_SIDES];
    onda_waves *room;
} onda_exposure;

/* With no wave yet. Clear *out afterwards, also on failure. */
onda_status onda_exposure_init(onda_exposure *out, const onda_ports *ports, onda_box core, onda_context *ctx);
void onda_exposure_clear(onda_exposure *exposure);

/* The side that a wave in this direction falls on most squarely, of those whose two corners have the medium
 * that it comes from; or -1. */
int32_t onda_front_side(const onda_ports *ports, onda_point direction);

/* Sets the wave exp(-jk direction . x). It lights the two sides that face it, and both neighbours of `front`
 * unless that is -1. False if the medium that it comes from is not transparent. */
bool onda_exposure_aim(onda_exposure *exposure, onda_point direction, int32_t front);

/* The wave itself. */
onda_complex onda_exposure_wave(const onda_exposure *exposure, onda_point at);

/* v on a lit side's line, within the core. */
onda_complex onda_exposure_field(const onda_exposure *exposure, int32_t side, double along);

/* The jump across a lit side's line. */
onda_complex onda_exposure_jump(const onda_exposure *exposure, int32_t side, onda_line_point at);

/* The integral of a mode's weight times v, where its line runs on through the lit half-planes at its ends.
 * With `is_net`, v is less the wave itself if the mode's own side is lit. */
onda_complex onda_exposure_tails(const onda_exposure *exposure, const onda_port_mode *mode, bool is_net);

#endif
