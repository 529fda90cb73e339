/* period.h: what a period changes in a scene. */
#ifndef ONDA_WAVE_SCENE_PERIOD_H
#define ONDA_WAVE_SCENE_PERIOD_H

#include "wave/scene/scene.h"

/* The part of onda_scene_init that differs: the extent, the domain, and the check of the sources. */
onda_status onda_period_init(onda_scene *scene, int32_t source_count, const onda_source *sources,
                             onda_context *ctx);

/* ONDA_EINPUT unless they are one plane wave that comes from above or from below. `who` needs that. */
onda_status onda_check_one_plane_wave(int32_t count, const onda_source *sources, const char *who,
                                      onda_context *ctx);

#endif
