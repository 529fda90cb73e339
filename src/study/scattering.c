#include "study/scattering.h"

#include "geometry/plane.h"
#include "wave/exterior/pml.h"
#include "wave/scene/meshing.h"

static const onda_condition FIXED = {.is_dirichlet = true};

/* On a conductor E_z is 0, and so is the flux of H_z. */
static onda_status choose_condition(const void *state, onda_point at, int32_t beyond, int32_t *condition,
                                    onda_context *ctx)
{
    const onda_scattering *self = state;
    const bool is_fixed = beyond == ONDA_OUTSIDE
                              ? onda_exterior_ending_at(&self->surroundings, at)->is_dirichlet
                              : !self->scene->materials[beyond].is_te;
    (void)ctx;
    *condition = is_fixed ? 0 : ONDA_ZERO_FLUX;
    return ONDA_OK;
}

static void stretch(const void *state, onda_point at, onda_complex factor[2])
{
    onda_surroundings_stretch(&((const onda_scattering *)state)->surroundings, at, factor);
}

static onda_exterior exterior_of(const onda_scene *scene, int32_t side, double thickness,
                                 const onda_solve_options *options)
{
    const onda_outlook view = onda_outlook_of(scene->domain, scene->extent, side, scene->background.k[side]);
    if (scene->pml_sigma > 0)
        return onda_pml_uniform(view, thickness,
                                onda_complex_of(1, -scene->pml_sigma / scene->materials[0].k));
    /* A resonance amplifies what the PML reflects, and a weaker reflection costs next to nothing. */
    return onda_pml_design(view, thickness, fmax(1e-3 * options->tolerance, 1e-15),
                           !onda_is_adaptive(options));
}

static onda_status pose(onda_scattering *self, const onda_mesh *mesh, const onda_solve_options *options,
                        onda_context *ctx)
{
    const onda_scene *scene = self->scene;
    self->regions = ONDA_NEW(onda_region, scene->object_count + 1, ctx);
    if (!self->regions) return ONDA_EMEMORY;
    for (int32_t label = 0; label <= scene->object_count; label++)
        ONDA_TRY(onda_material_region(&scene->materials[label], &self->regions[label], ctx));
    const double size = box_size(scene->extent), wavelength = onda_scene_wavelength(scene);
    self->problem = (onda_problem){.regions = self->regions,
                                   .is_background = scene->is_background,
                                   .condition_count = 1,
                                   .conditions = &FIXED,
                                   .choose_condition = choose_condition,
                                   .stretch = stretch,
                                   .state = self,
                                   .window = scene->domain,
                                   .length = size > 0 ? fmin(size, wavelength) : wavelength};
    self->surroundings.core = scene->domain;
    for (int32_t side = 0; side < ONDA_SIDES; side++) {
        self->surroundings.side[side] = exterior_of(scene, side, mesh->bounds.x1 - scene->domain.x1, options);
        self->problem.reflection = fmax(self->problem.reflection, self->surroundings.side[side].reflection);
    }
    return ONDA_OK;
}

/* meshes[] gets the first mesh, the one refined for the sources, and the one fitted to the exterior. */
static onda_status start(onda_scattering *self, const onda_incident *expected, onda_mesh *meshes[3],
                         const onda_solve_options *options, onda_context *ctx)
{
    const bool is_adaptive = onda_is_adaptive(options);
    ONDA_TRY(meshes[0] ? onda_scene_check_mesh(self->scene, meshes[0], ctx)
                       : onda_scene_mesh(self->scene, &(onda_mesh_options){0}, options->tolerance,
                                         is_adaptive, &meshes[0], ctx));
    if (is_adaptive) ONDA_TRY(onda_scene_refine_near(self->scene, expected, meshes[0], &meshes[1], ctx));
    ONDA_TRY(pose(self, meshes[0], options, ctx));
    ONDA_TRY(onda_surroundings_fit(&self->surroundings, meshes[is_adaptive], &meshes[2], ctx));
    return onda_model_new(&self->problem, meshes[2], options, &self->model, ctx);
}

onda_status onda_scattering_new(const onda_scene *scene, const onda_incident *expected, onda_mesh *mesh,
                                const onda_solve_options *options, onda_scattering **out, onda_context *ctx)
{
    onda_scattering *self = ONDA_NEW(onda_scattering, 1, ctx);
    *out = NULL;
    if (!self) return ONDA_EMEMORY;
    self->scene = scene;
    onda_mesh *meshes[3] = {mesh ? onda_mesh_retain(mesh) : NULL, NULL, NULL};
    const onda_status status = start(self, expected, meshes, options, ctx);
    for (int32_t i = 0; i < 3; i++) onda_mesh_release(meshes[i]);
    if (status == ONDA_OK)
        *out = self;
    else
        onda_scattering_release(self);
    return status;
}

void onda_scattering_release(onda_scattering *scattering)
{
    if (!scattering) return;
    onda_model_release(scattering->model);
    onda_free(scattering->regions);
    onda_free(scattering);
}

/* The polynomials are the scattered field in the background, and the total field in the objects. */
onda_field onda_scattering_field(const onda_scene *scene, const onda_solution *solution,
                                 const onda_incident *incident, onda_wave_part part)
{
    static const double weights[3][2] = {
        [ONDA_TOTAL] = {1, 0}, [ONDA_SCATTERED] = {0, -1}, [ONDA_INCIDENT] = {1, 1}};
    return (onda_field){.mesh = solution->field->mesh,
                        .polynomials = part == ONDA_INCIDENT ? NULL : solution->field,
                        .analytic = onda_incident_field(incident),
                        .is_background = scene->is_background,
                        .background_weight = weights[part][0],
                        .region_weight = weights[part][1],
                        .window = scene->domain};
}
