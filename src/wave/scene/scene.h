/* scene.h: objects in a homogeneous background, posed as a boundary value problem inside a PML. */
#ifndef ONDA_WAVE_SCENE_SCENE_H
#define ONDA_WAVE_SCENE_SCENE_H

#include "problem/problem.h"
#include "wave/medium/material.h"
#include "wave/exterior/pml.h"

typedef struct {
    /* Given. */
    int32_t object_count;
    const onda_material
        *materials;       /* by label: the background, which is lossless and isotropic, then the objects */
    onda_region *regions; /* room for as many */
    onda_box window;      /* the physical domain */
    onda_box objects;     /* strictly inside it */
    double sigma;         /* of the user's PML; 0 to design one */
    /* Found by onda_scene_pose. */
    double k; /* of the background */
    onda_pml pml;
    onda_problem problem;
} onda_scene;

/* Fills in the rest of the scene, which must not move afterwards. `mesh` covers the window and a frame of
 * equal thickness around it; *fitted is that mesh, split along the PML's layers. */
onda_status onda_scene_pose(onda_scene *scene, const onda_mesh *mesh, const onda_solve_options *options,
                            onda_mesh **fitted, onda_context *ctx);

/* The power that a unit plane wave carries through unit length, as Im(u conj(alpha du/dn)). */
static inline double onda_scene_unit_power(const onda_scene *scene)
{
    return scene->k * creal(scene->regions[0].constant.value[ONDA_XX]);
}

#endif
