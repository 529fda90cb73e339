/* meshing.h: a scene's first mesh: its core, with a strip beyond each side for the exterior. */
#ifndef ONDA_WAVE_SCENE_MESHING_H
#define ONDA_WAVE_SCENE_MESHING_H

#include "base/memory.h"
#include "mesher/mesher.h"
#include "wave/scene/layout.h"

/* Of `wishes`, only the sizes and corners are read. The caller owns *out, which is NULL on failure. */
onda_status onda_scene_mesh(const onda_scene *scene, const onda_layout *layout,
                            const onda_mesh_options *wishes, double tolerance, bool is_adaptive,
                            onda_mesh **out, onda_context *ctx);

/* Fills in all that a mesh of the layout takes but its domain, keeping the wishes in *options. The arrays are
 * taken from the arena. */
onda_status onda_scene_mesh_options(const onda_scene *scene, const onda_layout *layout, double tolerance,
                                    bool is_adaptive, onda_mesh_options *options, onda_arena *arena);

/* ONDA_EINPUT unless a mesh has these bounds, the layout's shapes, and the scene's conductors. */
onda_status onda_scene_check_regions(const onda_scene *scene, const onda_layout *layout,
                                     const onda_mesh *mesh, onda_box bounds, onda_context *ctx);

/* The thickness of the strips round a core, of which conductors may fill some. */
double onda_strip_round(const onda_mesh *mesh, onda_box core);

/* ONDA_EINPUT unless a mesh of the user's has the scene's objects, and strips round its core. */
onda_status onda_scene_check_mesh(const onda_scene *scene, const onda_layout *layout, const onda_mesh *mesh,
                                  onda_context *ctx);

/* A point source near an object has an image as near, which the first mesh must already see. */
onda_status onda_scene_refine_near(const onda_scene *scene, const onda_core *core,
                                   const onda_incident *incident, onda_mesh *mesh, onda_mesh **out,
                                   onda_context *ctx);

#endif
