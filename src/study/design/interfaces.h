/* interfaces.h: the boundaries between a scene's labels, in its mesh's axes, ready to be searched. */
#ifndef ONDA_STUDY_DESIGN_INTERFACES_H
#define ONDA_STUDY_DESIGN_INTERFACES_H

#include "geometry/arrangement/arrangement.h"
#include "geometry/curve/span.h"
#include "mesh/core.h"
#include "wave/scene/scene.h"

typedef struct {
    onda_arrangement *arrangement;
    onda_piece *pieces; /* each one's owner is its arc */
    onda_span_index index;
} onda_interfaces;

/* Those within a box, for a mesh with this core. Clear *out afterwards, also on failure. */
onda_status onda_interfaces_init(onda_interfaces *out, const onda_scene *scene, onda_core core, onda_box box,
                                 onda_context *ctx);
void onda_interfaces_clear(onda_interfaces *interfaces);

/* A point of a boundary, its unit tangent, and the labels on its two sides; -1 for any. */
typedef struct {
    onda_point at, tangent;
    int32_t left, right;
} onda_crossing;

/* The arc of the nearest boundary within reach that runs alike between the same labels, or -1. Moves the
 * crossing onto it, and gives it those labels. */
int32_t onda_interfaces_find(const onda_interfaces *interfaces, onda_crossing *crossing, double reach);

/* Whether both have this arc, to the last bit. */
bool onda_interfaces_share(const onda_interfaces *a, const onda_interfaces *b, int32_t arc);

#endif
