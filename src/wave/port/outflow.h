/* outflow.h: what leaves a scene with ports, read from its solution on the core's sides. */
#ifndef ONDA_WAVE_PORT_OUTFLOW_H
#define ONDA_WAVE_PORT_OUTFLOW_H

#include "base/list.h"
#include "wave/background/background.h"
#include "wave/port/line.h"

/* The field and its outward derivative at a Gauss point of a line, each times the point's length. */
typedef struct {
    onda_line_point at;
    onda_complex value, slope;
} onda_line_sample;

typedef struct {
    const onda_ports *ports;
    onda_box core;
    onda_surroundings surroundings;
    ONDA_LIST(onda_line_sample) line[ONDA_SIDES];
    onda_complex *launched; /* by mode, on its line */
    onda_complex *outgoing; /* by mode, at its port's plane */
} onda_outflow;

/* Of the solution for these sources. Borrows the ports. The caller owns
 * *out, which is NULL on failure. */
onda_status onda_outflow_new(const onda_ports *ports, const onda_surroundings *surroundings,
                             const onda_piecewise *field, const onda_incident *incident, onda_outflow **out,
                             onda_context *ctx);
void onda_outflow_release(onda_outflow *outflow); /* accepts NULL */

/* F, where the field tends to F exp(-jkr) / sqrt(r); 0 toward a lossy medium or a conductor. */
onda_status onda_outflow_radiation(const onda_outflow *outflow, int32_t count, const double *angles,
                                   onda_complex *out, onda_context *ctx);

#endif
