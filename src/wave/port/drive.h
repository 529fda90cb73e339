/* drive.h: any sum of sources, as the load of a scene with ports. The unknown is the total field throughout
 * the core, less the singular field of each point source in its own label. */
#ifndef ONDA_WAVE_PORT_DRIVE_H
#define ONDA_WAVE_PORT_DRIVE_H

#include "wave/port/lighting.h"

/* Borrows the sources. */
onda_load onda_drive_load(const onda_lighting *sources);

/* As onda_emission, from such a solution. */
onda_status onda_drive_emission(const onda_incident *incident, const onda_piecewise *field, double *out,
                                onda_context *ctx);

#endif
