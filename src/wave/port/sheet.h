/* sheet.h: modes are launched by sheets of current on the core's sides, and read with the same weights, so
 * that the discrete S-matrix is symmetric.
 *
 * The load 2j beta alpha f sends f exp(-j beta |x|) both ways. The half that runs outward is absorbed, so
 * the field in the core is the total one. */
#ifndef ONDA_WAVE_PORT_SHEET_H
#define ONDA_WAVE_PORT_SHEET_H

#include "problem/operator/trace.h"
#include "wave/background/background.h"
#include "wave/port/line.h"

typedef struct {
    const onda_ports *ports;
    const onda_surroundings *surroundings;
    int32_t columns;
    const onda_complex *amplitude; /* on the lines: [column + columns mode] */
} onda_sheets;

/* The amplitudes on the lines, by mode, that the mode sources of a sum call for. */
void onda_sheet_amplitudes(const onda_ports *ports, onda_box core, const onda_incident *incident,
                           onda_complex *out);

/* Borrows the sheets. */
onda_load onda_sheet_load(const onda_sheets *sheets);

/* The amplitudes that go out through the lines, laid out as those that come in. Collective. */
onda_status onda_sheets_read(const onda_sheets *sheets, const onda_discrete *discrete,
                             const onda_trace *trace, onda_complex *out, onda_context *ctx);

#endif
