/* layout.h: which rectangle of a scene to mesh. Outside it the field follows from the objects' surface data,
 * so it only has to hold them. */
#ifndef ONDA_WAVE_SCENE_LAYOUT_H
#define ONDA_WAVE_SCENE_LAYOUT_H

#include "mesh/core.h"
#include "wave/scene/scene.h"

/* A scene as its mesh sees it. */
typedef struct {
    onda_core core;
    const onda_shape **shapes; /* of the labels from 1 on, in the mesh's axes */
    int32_t shape_count;
    onda_box extent; /* of the objects */
} onda_layout;

/* For a given core. Clear *out afterwards, also on failure. */
onda_status onda_layout_init(onda_layout *out, const onda_scene *scene, onda_core core, onda_context *ctx);

/* For the core that hugs the objects. It is turned if that makes the mesh much cheaper, and `may_turn`. */
onda_status onda_layout_hug(onda_layout *out, const onda_scene *scene, bool may_turn, onda_context *ctx);

void onda_layout_clear(onda_layout *layout);

#endif
