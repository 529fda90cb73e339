/* grating.h: a periodic scene posed as a boundary value problem, to be solved for plane waves.
 *
 * The unknown is the total field on one period of a strip. The wave enters as a load along the cut on its
 * side: there alpha du/dn + Y u is that of the bare stack's field, where Y is Rayleigh's admittance. */
#ifndef ONDA_STUDY_GRATING_H
#define ONDA_STUDY_GRATING_H

#include "problem/adaptive/model.h"
#include "study/scattering.h"
#include "wave/measure/diffraction.h"

typedef struct {
    const onda_scene *scene;
    onda_multilayer stack;
    onda_period_strip strip;
    onda_surroundings surroundings;
    double floor;         /* an order that is this weak at a cut is left out */
    onda_floquet floquet; /* that the closure is for; its period is 0 if there is none */
    onda_modal_condition modal[2];
    onda_problem problem;
    onda_model *model;
    onda_arena arena, closure; /* for what lasts, and for what changes with the angle */
} onda_grating;

/* Borrows the scene and the options' state. `given` is NULL, or a mesh of the user's. Nothing is solved yet.
 */
onda_status onda_grating_new(const onda_scene *scene, onda_mesh *given, const onda_solve_options *options,
                             onda_grating **out, onda_context *ctx);
void onda_grating_release(onda_grating *grating); /* accepts NULL */

/* A mesh that it takes as given. The caller owns *out, which is NULL on failure. */
onda_status onda_grating_mesh(const onda_scene *scene, const onda_mesh_options *wishes, double tolerance,
                              onda_mesh **out, onda_context *ctx);

/* As onda_model_solve. With factors that were kept, a new angle refactors only K. The caller owns both
 * results, also on failure. */
onda_status onda_grating_solve(onda_grating *grating, const onda_incident *incident, onda_solution **out,
                               onda_diffraction **diffraction, onda_context *ctx);

/* One part of a solution, over the whole plane. It borrows the scene and the source. Drop it afterwards. */
onda_field onda_grating_field(const onda_scene *scene, const onda_solution *solution,
                              onda_diffraction *diffraction, const onda_incident *incident,
                              onda_wave_part part);

/* The error of any efficiency, by the solution's estimate. */
double onda_grating_error(const onda_solution *solution, const onda_diffraction *diffraction);

#endif
