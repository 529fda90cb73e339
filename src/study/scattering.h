/* scattering.h: a scene posed as a boundary value problem, to be solved for incident waves. */
#ifndef ONDA_STUDY_SCATTERING_H
#define ONDA_STUDY_SCATTERING_H

#include "problem/adaptive/model.h"
#include "wave/exterior/exterior.h"
#include "wave/scene/scene.h"

typedef struct {
    const onda_scene *scene;
    onda_region *regions; /* by label */
    onda_surroundings surroundings;
    onda_problem problem;
    onda_model *model;
} onda_scattering;

/* Borrows the scene and the options' state. `mesh` is the user's, or NULL. The first mesh is refined for the
 * sources in `expected`. Nothing is solved yet. */
onda_status onda_scattering_new(const onda_scene *scene, const onda_incident *expected, onda_mesh *mesh,
                                const onda_solve_options *options, onda_scattering **out, onda_context *ctx);
void onda_scattering_release(onda_scattering *scattering); /* accepts NULL */

typedef enum { ONDA_TOTAL, ONDA_SCATTERED, ONDA_INCIDENT } onda_wave_part;

/* A view of a solution for these sources. It borrows all three. */
onda_field onda_scattering_field(const onda_scene *scene, const onda_solution *solution,
                                 const onda_incident *incident, onda_wave_part part);

#endif
