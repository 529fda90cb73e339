/* placing.h: the medium that each source lies in or comes from, which must carry waves without loss. */
#ifndef ONDA_WAVE_SCENE_PLACING_H
#define ONDA_WAVE_SCENE_PLACING_H

#include "wave/scene/scene.h"

/* Drops a trace of loss from the half-spaces, and from the media of these sources, and notes the largest.
 * Call it before onda_scene_init. */
void onda_scene_drop_loss(onda_scene *scene, int32_t count, const onda_source *sources);

/* Gives each source its label and wavenumber, and makes their sum. `own` is zeroed room for every label.
 * ONDA_EINPUT if a source cannot be where it is. */
onda_status onda_scene_place_sources(const onda_scene *scene, int32_t count, onda_source *sources,
                                     onda_analytic *own, onda_incident *out, onda_context *ctx);

/* The distance from a point to the nearest boundary of an object, or less. With ports, faces count too. */
double onda_scene_clearance(const onda_scene *scene, onda_point at);

#endif
