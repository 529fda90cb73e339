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

static int32_t bare_label(const void *state, onda_point at)
{
    return onda_layer_at(((const onda_scattering *)state)->scene->background.layers, at.y);
}

static onda_exterior exterior_of(const onda_scattering *self, int32_t side, double thickness,
                                 const onda_solve_options *options)
{
    const onda_scene *scene = self->scene;
    const onda_outlook view =
        onda_outlook_of(self->layout.core.box, self->layout.extent, side, &scene->background);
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
    const onda_core core = self->layout.core;
    self->given = ONDA_NEW(onda_turned_region, onda_label_count(scene), ctx);
    self->regions = ONDA_NEW(onda_region, onda_label_count(scene), ctx);
    if (!self->given || !self->regions) return ONDA_EMEMORY;
    for (int32_t label = 0; label < onda_label_count(scene); label++) {
        self->given[label].angle = core.angle;
        ONDA_TRY(onda_material_region(&scene->materials[label], &self->given[label].region, ctx));
        self->regions[label] = onda_region_in_mesh(&self->given[label]);
    }
    const double size = box_size(scene->extent), wavelength = onda_scene_wavelength(scene);
    self->problem = (onda_problem){.regions = self->regions,
                                   .is_background = scene->is_background,
                                   .condition_count = 1,
                                   .conditions = &FIXED,
                                   .choose_condition = choose_condition,
                                   .stretch = stretch,
                                   .bare_label = scene->background.layers ? bare_label : NULL,
                                   .state = self,
                                   .window = core.box,
                                   .length = size > 0 ? fmin(size, wavelength) : wavelength};
    self->surroundings.core = core.box;
    for (int32_t side = 0; side < ONDA_SIDES; side++) {
        self->surroundings.side[side] = exterior_of(self, side, mesh->bounds.x1 - core.box.x1, options);
        self->problem.reflection = fmax(self->problem.reflection, self->surroundings.side[side].reflection);
    }
    return ONDA_OK;
}

/* A user's PML lies round the domain, and a user's degrees are meant for the mesh of the whole domain. */
static onda_status make_mesh(onda_scattering *self, const onda_solve_options *options, bool may_turn,
                             onda_mesh **out, onda_context *ctx)
{
    const onda_scene *scene = self->scene;
    const bool is_adaptive = onda_is_adaptive(options);
    ONDA_TRY(is_adaptive && scene->pml_sigma == 0
                 ? onda_layout_hug(&self->layout, scene, may_turn, ctx)
                 : onda_layout_init(&self->layout, scene, (onda_core){onda_scene_whole_core(scene), 0}, ctx));
    const onda_status status = onda_scene_mesh(scene, &self->layout, &(onda_mesh_options){0},
                                               options->tolerance, is_adaptive, out, ctx);
    if (status != ONDA_EMESH || self->layout.core.angle == 0) return status;
    /* In the plane's own axes the mesher succeeds, or names the place as the user knows it. */
    onda_recover(ctx);
    onda_layout_clear(&self->layout);
    return make_mesh(self, options, false, out, ctx);
}

static onda_status take_mesh(onda_scattering *self, const onda_given_mesh *given, onda_mesh **out,
                             onda_context *ctx)
{
    *out = onda_mesh_retain(given->mesh);
    ONDA_TRY(onda_layout_init(&self->layout, self->scene, given->core, ctx));
    return onda_scene_check_mesh(self->scene, &self->layout, given->mesh, ctx);
}

/* meshes[] has the first mesh, and gets the one refined for the sources, and the one fitted to the exterior.
 */
static onda_status start(onda_scattering *self, const onda_incident *expected, onda_mesh *meshes[3],
                         const onda_solve_options *options, onda_context *ctx)
{
    const bool is_adaptive = onda_is_adaptive(options);
    if (is_adaptive)
        ONDA_TRY(
            onda_scene_refine_near(self->scene, &self->layout.core, expected, meshes[0], &meshes[1], ctx));
    ONDA_TRY(pose(self, meshes[0], options, ctx));
    ONDA_TRY(onda_surroundings_fit(&self->surroundings, meshes[is_adaptive], &meshes[2], ctx));
    return onda_model_new(&self->problem, meshes[2], options, &self->model, ctx);
}

onda_status onda_scattering_new(const onda_scene *scene, const onda_incident *expected,
                                const onda_given_mesh *given, const onda_solve_options *options,
                                onda_scattering **out, onda_context *ctx)
{
    onda_scattering *self = ONDA_NEW(onda_scattering, 1, ctx);
    *out = NULL;
    if (!self) return ONDA_EMEMORY;
    self->scene = scene;
    onda_mesh *meshes[3] = {NULL, NULL, NULL};
    onda_status status =
        given ? take_mesh(self, given, &meshes[0], ctx) : make_mesh(self, options, true, &meshes[0], ctx);
    if (status == ONDA_OK) status = start(self, expected, meshes, options, ctx);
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
    onda_layout_clear(&scattering->layout);
    onda_free(scattering->given);
    onda_free(scattering->regions);
    onda_free(scattering);
}

static onda_status solve_turned(onda_scattering *scattering, const onda_incident *incident,
                                onda_solution **out, onda_arena *arena)
{
    const double angle = scattering->layout.core.angle;
    const int32_t labels = incident->own ? onda_label_count(scattering->scene) : 0;
    onda_turned_wave *given = ONDA_TAKE(arena, onda_turned_wave, labels + 1);
    onda_analytic *own = ONDA_TAKE(arena, onda_analytic, labels);
    if (!given || !own) return ONDA_EMEMORY;
    for (int32_t label = 0; label < labels; label++) {
        given[label] = (onda_turned_wave){incident->own[label], angle};
        if (incident->own[label].sample) own[label] = onda_wave_in_mesh(&given[label]);
    }
    given[labels] = (onda_turned_wave){onda_incident_field(incident), angle};
    const onda_excitation excitation = {onda_wave_in_mesh(&given[labels]), incident->own ? own : NULL};
    const onda_load load = onda_excitation_load(&excitation);
    ONDA_TRY(onda_model_solve(scattering->model, &load, out, arena->ctx));
    onda_cauchy_to_plane(&(*out)->cauchy, angle);
    (*out)->worst = onda_rotated((*out)->worst, angle);
    return ONDA_OK;
}

onda_status onda_scattering_solve(onda_scattering *scattering, const onda_incident *incident,
                                  onda_solution **out, onda_context *ctx)
{
    onda_arena arena = {.ctx = ctx};
    const onda_status status = solve_turned(scattering, incident, out, &arena);
    onda_arena_release(&arena);
    return status;
}

onda_status onda_scattering_scatter(onda_scattering *scattering, int32_t count, const onda_incident *incident,
                                    onda_cauchy *out, onda_context *ctx)
{
    const double angle = scattering->layout.core.angle;
    onda_turned_wave given[ONDA_MAX_COLUMNS];
    onda_analytic waves[ONDA_MAX_COLUMNS];
    for (int32_t c = 0; c < count; c++) {
        given[c] = (onda_turned_wave){onda_incident_field(&incident[c]), angle};
        waves[c] = onda_wave_in_mesh(&given[c]);
    }
    const onda_load load = onda_incident_load(count, waves);
    ONDA_TRY(onda_model_scatter(scattering->model, &load, out, ctx));
    onda_cauchy_to_plane(out, angle);
    return ONDA_OK;
}

/* The polynomials are the scattered field in the background, and the total field in the objects. */
onda_status onda_scattering_field(const onda_scene *scene, const onda_core *core,
                                  const onda_solution *solution, const onda_incident *incident,
                                  onda_wave_part part, onda_field *out, onda_context *ctx)
{
    static const double weights[3][2] = {
        [ONDA_TOTAL] = {1, 0}, [ONDA_SCATTERED] = {0, -1}, [ONDA_INCIDENT] = {1, 1}};
    const onda_background *background = &scene->background;
    *out = onda_field_retained(&(onda_field){.mesh = solution->field->mesh,
                                             .polynomials = part == ONDA_INCIDENT ? NULL : solution->field,
                                             .analytic = onda_incident_field(incident),
                                             .is_background = scene->is_background,
                                             .background_weight = weights[part][0],
                                             .region_weight = weights[part][1],
                                             .window = core->box,
                                             .angle = core->angle,
                                             .is_endless = true,
                                             .face_count = scene->layer_count - 1,
                                             .face = scene->faces,
                                             .own = part == ONDA_INCIDENT ? NULL : incident->own});
    if (part == ONDA_INCIDENT) return ONDA_OK;
    return background->calls->continue_field(background, &solution->cauchy, core, &out->continuation, ctx);
}

/* A wave loses that part of itself in each radian that it travels. In a resonance it travels farther, as both
 * the field's enhancement and the operator's gain show; each also has other causes. */
double onda_dropped_loss_effect(const onda_scene *scene, const onda_solution *solution)
{
    const double across = scene->dropped.k * box_size(scene->domain);
    return scene->dropped.loss *
           fmax(across, fmin(across * solution->enhancement * solution->enhancement, solution->gain));
}
