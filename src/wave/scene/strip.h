/* strip.h: the part of a periodic scene that is meshed: one period, from just below its objects to just
 * above.
 *
 * Rayleigh's condition couples all of a side to every order, at a cost that grows as the cube of the period.
 * So in a wide period a PML comes first, and the condition behind it takes only the few orders that nearly
 * graze. */
#ifndef ONDA_WAVE_SCENE_STRIP_H
#define ONDA_WAVE_SCENE_STRIP_H

#include "mesher/mesher.h"
#include "wave/exterior/rayleigh.h"
#include "wave/scene/scene.h"

/* Pairs are for the side below, and then the one above. */
typedef struct {
    onda_cut cut[2];
    double pml[2]; /* the thickness of the PML beyond each cut, or 0 */
} onda_period_strip;

/* The scene's background as at least two layers. They are taken from the arena. */
onda_status onda_scene_multilayer(const onda_scene *scene, onda_multilayer *out, onda_arena *arena);

onda_period_strip onda_strip_of(const onda_scene *scene, const onda_multilayer *stack, bool allows_pml);

/* Of `wishes`, only the sizes and corners are read. The caller owns *out, which is NULL on failure. */
onda_status onda_strip_mesh(const onda_scene *scene, const onda_period_strip *strip,
                            const onda_mesh_options *wishes, double tolerance, bool is_adaptive,
                            onda_mesh **out, onda_context *ctx);

/* Moves the cuts of a strip with no PML to the ends of a user's mesh. ONDA_EINPUT unless it fits the scene.
 */
onda_status onda_strip_take_mesh(const onda_scene *scene, const onda_mesh *mesh, onda_period_strip *strip,
                                 onda_context *ctx);

#endif
