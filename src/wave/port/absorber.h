/* absorber.h: what takes up the waves that leave a scene with ports.
 *
 * The guides run on into a PML, which is deep enough for every mode and for every mode's tail. That would be
 * endless near a cut-off, so a closed guide's PML ends in the exact condition for its slowest mode, and only
 * has to damp the others. */
#ifndef ONDA_WAVE_PORT_ABSORBER_H
#define ONDA_WAVE_PORT_ABSORBER_H

#include "problem/problem.h"
#include "wave/exterior/pml.h"
#include "wave/port/port.h"

/* The box round `features` in which their near fields die down, where waves are this long. */
onda_box onda_ports_core(const onda_ports *ports, onda_box features, double wavelength);

onda_outlook onda_ports_outlook(const onda_ports *ports, onda_box core, onda_box features, int32_t side);

/* The ends of closed guides have a condition for each of their layers. Returns how many, and fills them in
 * unless `out` is NULL. */
int32_t onda_end_conditions(const onda_ports *ports, onda_condition *out);

/* The index among those at a coordinate of a side's outer wall, or -1. */
int32_t onda_end_condition_at(const onda_ports *ports, int32_t side, double along);

#endif
