/* setup.h: from what a scene is given to its background, its ports and its domain. */
#ifndef ONDA_WAVE_SCENE_SETUP_H
#define ONDA_WAVE_SCENE_SETUP_H

#include "wave/scene/scene.h"

/* Checks what is given, and fills in the rest. The default domain holds the point sources that are near.
 * Clear the scene afterwards, also on failure. */
onda_status onda_scene_init(onda_scene *scene, int32_t source_count, const onda_source *sources,
                            onda_context *ctx);

void onda_scene_clear(onda_scene *scene);

#endif
