/* motion.h: how far a variant's interfaces lie from the nominal mesh's, and the work of that displacement.
 *
 * Only distances along the normal are measured, so it does not matter how a shape was built. A vertex moves
 * so as to fit the distances of the interfaces that meet at it, which at a corner is the corner's own motion.
 */
#ifndef ONDA_STUDY_DESIGN_MOTION_H
#define ONDA_STUDY_DESIGN_MOTION_H

#include "study/design/interfaces.h"
#include "study/design/morph.h"
#include "study/design/nominal.h"

enum { ONDA_DISTANCE_POINTS = 12, ONDA_DENSITY_POINTS = 24 };

typedef struct {
    const onda_nominal *nominal;
    onda_morph morph; /* for the caller to add tractions to */
    onda_core core;
    onda_box box;
    onda_interfaces interfaces;
    int32_t edge_count;
    struct onda_moving_edge *edges;
    struct onda_moving_vertex *vertices;
    onda_tables tables;
    const onda_rule *distance_rule, *density_rule;
} onda_motion;

/* It must not move. It takes arrays from the arena. Clear *out afterwards, also on failure. */
onda_status onda_motion_init(onda_motion *out, const onda_nominal *nominal, onda_arena *arena);
void onda_motion_clear(onda_motion *motion);

/* Call it once, when all tractions have been added. */
void onda_motion_finish(onda_motion *motion);

/* Adds the work to a change, whose size grows to the largest displacement of an edge over its length.
 * ONDA_EMESH if the variant is not a small displacement of the nominal scene. */
onda_status onda_motion_work(const onda_motion *motion, const onda_scene *variant, onda_change *change,
                             onda_context *ctx);

#endif
