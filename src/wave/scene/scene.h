/* scene.h: objects in a background, and the domain in which their field is shown. */
#ifndef ONDA_WAVE_SCENE_SCENE_H
#define ONDA_WAVE_SCENE_SCENE_H

#include "geometry/shape/shape.h"
#include "wave/background/background.h"
#include "wave/medium/material.h"

/* It borrows its arrays. Label 0 is the background, and label i is object i. */
typedef struct {
    int32_t object_count;
    const onda_shape *const *shapes; /* of the objects */
    const onda_material *materials;  /* by label */
    onda_box domain;                 /* empty for the default */
    double pml_thickness, pml_sigma; /* of the user's PML; 0 to have one designed */
    /* Found by onda_scene_init. */
    bool *is_background; /* room for every label */
    onda_background background;
    onda_box extent; /* of the objects; the domain's centre if there are none */
} onda_scene;

/* Checks what is given, and fills in the rest. The default domain holds the line sources that are near. */
onda_status onda_scene_init(onda_scene *scene, int32_t source_count, const onda_source *sources,
                            onda_context *ctx);

/* The distance from a point to the nearest object, or less. Unless NULL, *label gets that object's. */
double onda_scene_clearance(const onda_scene *scene, onda_point at, int32_t *label);

/* ONDA_EINPUT if a line source does not lie in the background. */
onda_status onda_scene_check_sources(const onda_scene *scene, int32_t count, const onda_source *sources,
                                     onda_context *ctx);

/* The shortest in the background. */
static inline double onda_scene_wavelength(const onda_scene *scene)
{
    return 2 * ONDA_PI / onda_largest_wavenumber(&scene->background);
}

#endif
