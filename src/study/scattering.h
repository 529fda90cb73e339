/* scattering.h: a scene posed as a boundary value problem, to be solved for incident waves. */
#ifndef ONDA_STUDY_SCATTERING_H
#define ONDA_STUDY_SCATTERING_H

#include "problem/adaptive/model.h"
#include "study/turned.h"
#include "wave/exterior/exterior.h"
#include "wave/scene/layout.h"

typedef struct {
    const onda_scene *scene;
    onda_layout layout;
    onda_turned_region *given; /* by label, in the plane's axes */
    onda_region *regions;      /* the same in the mesh's */
    onda_surroundings surroundings;
    onda_condition *conditions; /* those of the surfaces, and then those that end closed guides */
    onda_problem problem;
    onda_model *model;
} onda_scattering;

/* A mesh of the user's, and the core that it was made for. */
typedef struct {
    onda_mesh *mesh;
    onda_core core;
} onda_given_mesh;

/* Borrows the scene and the options' state. Unless a mesh, a PML or a degree is given, the core hugs the
 * objects. The first mesh is refined for the sources in `expected`. With ports it also holds the domain,
 * unless `expected` is NULL because no field is wanted. Nothing is solved yet. */
onda_status onda_scattering_new(const onda_scene *scene, const onda_incident *expected,
                                const onda_given_mesh *given, const onda_solve_options *options,
                                onda_scattering **out, onda_context *ctx);
void onda_scattering_release(onda_scattering *scattering); /* accepts NULL */

/* As onda_model_solve and onda_model_scatter. The waves, the surface data and the place of the worst error
 * are in the plane's axes, and the polynomials in the mesh's. */
onda_status onda_scattering_solve(onda_scattering *scattering, const onda_incident *incident,
                                  onda_solution **out, onda_context *ctx);
onda_status onda_scattering_scatter(onda_scattering *scattering, int32_t count, const onda_incident *incident,
                                    onda_cauchy *out, onda_context *ctx);

typedef enum { ONDA_TOTAL, ONDA_SCATTERED, ONDA_INCIDENT } onda_wave_part;

/* One part of a solution for these sources, over the whole plane. It borrows the scene and the sources. Drop
 * *out afterwards, also on failure. */
onda_status onda_scattering_field(const onda_scene *scene, const onda_core *core,
                                  const onda_solution *solution, const onda_incident *incident,
                                  onda_wave_part part, onda_field *out, onda_context *ctx);

/* About how much a solution would change, relative to itself, if the scene's dropped loss were kept. */
double onda_dropped_loss_effect(const onda_scene *scene, const onda_solution *solution);

#endif
