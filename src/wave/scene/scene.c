#include "wave/scene/scene.h"

static const onda_condition FIXED = {.is_dirichlet = true};

/* The PML ends in a wall where the field is 0. On a conductor E_z is 0, and so is the flux of H_z. */
static onda_status choose_condition(const void *state, onda_point at, int32_t beyond, int32_t *condition,
                                    onda_context *ctx)
{
    const onda_scene *scene = state;
    (void)at;
    (void)ctx;
    *condition = beyond == ONDA_OUTSIDE || !scene->materials[0].is_te ? 0 : ONDA_ZERO_FLUX;
    return ONDA_OK;
}

static void stretch(const void *state, onda_point at, onda_complex factor[2])
{
    onda_pml_stretch(&((const onda_scene *)state)->pml, at, factor);
}

static onda_status check_mesh(const onda_scene *scene, const onda_mesh *mesh, onda_context *ctx)
{
    bool fits = mesh->region_count == scene->object_count;
    for (int32_t label = 0; fits && label <= scene->object_count; label++)
        fits = onda_mesh_is_void(mesh, label) == scene->materials[label].is_conductor;
    if (fits) return ONDA_OK;
    return onda_fail(
        ctx, ONDA_EINPUT,
        "'mesh' was made for other objects or conductors; make it with this scene's own mesh method");
}

onda_status onda_scene_pose(onda_scene *scene, const onda_mesh *mesh, const onda_solve_options *options,
                            onda_mesh **fitted, onda_context *ctx)
{
    *fitted = NULL;
    ONDA_TRY(check_mesh(scene, mesh, ctx));
    for (int32_t label = 0; label <= scene->object_count; label++)
        ONDA_TRY(onda_material_region(&scene->materials[label], &scene->regions[label], ctx));
    const onda_complex *background = scene->regions[0].constant.value;
    const double thickness = mesh->bounds.x1 - scene->window.x1;
    scene->k = sqrt(creal(-background[ONDA_BETA] / background[ONDA_XX]));
    /* A resonance amplifies what the PML reflects, and a weaker reflection costs next to nothing. */
    const double reflection = fmax(1e-3 * options->tolerance, 1e-15);
    scene->pml = scene->sigma > 0
                     ? onda_pml_uniform(scene->window, thickness,
                                        onda_complex_of(1, -scene->sigma / scene->materials[0].k), scene->k,
                                        scene->objects)
                     : onda_pml_design(scene->window, thickness, reflection, !onda_is_adaptive(options),
                                       scene->k, scene->objects);
    const double size = fmax(scene->objects.x1 - scene->objects.x0, scene->objects.y1 - scene->objects.y0),
                 wavelength = 2 * ONDA_PI / scene->k;
    scene->problem = (onda_problem){
        .regions = scene->regions,
        .condition_count = 1,
        .conditions = &FIXED,
        .choose_condition = choose_condition,
        .stretch = stretch,
        .state = scene,
        .is_scattering = true,
        .window = scene->window,
        .reflection = scene->pml.reflection,
        .length = size > 0 ? fmin(size, wavelength) : wavelength,
    };
    return onda_pml_fit(&scene->pml, mesh, fitted, ctx);
}
