/* line.h: a side of the core, drawn out through the PML at both ends, where its coordinate is complex. */
#ifndef ONDA_WAVE_PORT_LINE_H
#define ONDA_WAVE_PORT_LINE_H

#include "problem/operator/discrete.h"
#include "wave/exterior/exterior.h"
#include "wave/port/port.h"

typedef struct {
    double inside;        /* the nearest coordinate within the core */
    onda_complex beyond;  /* what the PML adds to that */
    onda_complex stretch; /* its derivative along the mesh */
} onda_line_point;

onda_line_point onda_line_point_at(const onda_surroundings *surroundings, int32_t side, onda_point at);

bool onda_line_holds(const onda_surroundings *surroundings, int32_t side, const onda_mesh *mesh,
                     int32_t edge);

/* A line in a discrete space. */
typedef struct {
    onda_surface surface;
    onda_line_point *points;
    onda_complex *samples; /* zeroed room for a block */
} onda_line;

/* Takes its arrays from the arena. Clear out->surface afterwards, also on failure. */
onda_status onda_line_find(const onda_surroundings *surroundings, int32_t side, const onda_discrete *discrete,
                           int32_t columns, onda_line *out, onda_arena *arena);

/* beta alpha f, times the stretch. Its integral against a field is the mode's amplitude in that. */
onda_complex onda_line_weight(const onda_port_mode *mode, onda_line_point at);

/* An incoming mode on the line, over the same at its port's plane; and an outgoing one at the plane, over
 * the same on the line. */
onda_complex onda_line_shift(const onda_port_mode *mode, onda_box core);

#endif
