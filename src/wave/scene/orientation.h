/* orientation.h: the axes in which a scene is cheapest to mesh. */
#ifndef ONDA_WAVE_SCENE_ORIENTATION_H
#define ONDA_WAVE_SCENE_ORIENTATION_H

#include "wave/scene/scene.h"

/* The angle of those axes, at most 45 degrees either way, if the core has this margin round the objects.
 * It is 0 unless another saves much. */
onda_status onda_cheapest_angle(const onda_scene *scene, double margin, double *angle, onda_context *ctx);

#endif
