/* problem.h: -div(alpha grad u) + beta u = f in two dimensions, and how to solve it.
 *
 * A problem is driven by its own f and boundary data, or else by an incident wave that solves the equation
 * of the background. Then the unknown is the scattered field there and the total field in the objects, the
 * boundary data are zero for the total field, and the wave enters only along the surface between them. */
#ifndef ONDA_PROBLEM_H
#define ONDA_PROBLEM_H

#include "element/medium.h"
#include "solver/dual_primal/options.h"

/* `sample`, unless NULL, replaces `constant`. Normals point out of the domain. */
typedef struct {
    onda_complex constant;
    onda_status (*sample)(const void *state, size_t count, const onda_point *at, const onda_point *normal,
                          onda_complex *out, onda_context *ctx);
    const void *state;
} onda_boundary_function;

/* u = data, or n . alpha grad u + gamma u = data. */
typedef struct {
    bool is_dirichlet;
    onda_boundary_function gamma, data;
} onda_condition;

enum { ONDA_ZERO_FLUX = -1 };

/* Everything here is borrowed, and every function runs on the calling thread. */
typedef struct {
    const onda_region *regions; /* by label */
    const bool *is_background;  /* by label, constant and isotropic; NULL unless incident waves drive it */
    bool has_source;            /* whether f may be nonzero */
    int32_t condition_count;
    const onda_condition *conditions;
    /* The index of a boundary edge's condition, or ONDA_ZERO_FLUX, from its midpoint and the label beyond it.
     */
    onda_status (*choose_condition)(const void *state, onda_point at, int32_t beyond, int32_t *condition,
                                    onda_context *ctx);
    /* NULL, or the PML: the complex stretch of x and y, constant on each element outside the window. */
    void (*stretch)(const void *state, onda_point at, onda_complex factor[2]);
    const void *state;
    const struct onda_breaks *breaks; /* NULL if no condition has a function */
    onda_box window;                  /* the physical part of the mesh */
    double reflection;                /* of the PML, at worst */
    double length; /* over which the solution changes much; "near a corner" is a small part of it */
} onda_problem;

static inline bool onda_is_background(const onda_problem *problem, int32_t label)
{
    return problem->is_background && label >= 0 && problem->is_background[label];
}

/* The coefficients that an object replaces. */
static inline const onda_complex *onda_bare_coefficients(const onda_problem *problem)
{
    int32_t label = 0;
    while (!problem->is_background[label]) label++;
    return problem->regions[label].constant.value;
}

/* Plane wave `index` of a few in the background, whose directions no symmetry relates. */
enum { ONDA_TEST_WAVES = 6 };
static inline onda_point onda_test_wave_vector(const onda_problem *problem, int32_t index)
{
    const onda_complex *bare = onda_bare_coefficients(problem);
    const double k = sqrt(cabs(bare[ONDA_BETA] / bare[ONDA_XX])), angle = 0.3 + 2.4 * index;
    return (onda_point){k * cos(angle), k * sin(angle)};
}

/* Within this distance of a corner, the error may grow as the inverse square root of the distance. */
static inline double onda_corner_radius(const onda_problem *problem)
{
    return 0.01 * problem->length;
}

typedef struct {
    double tolerance;
    /* A degree, or a function that gives one, turns adaptivity off. */
    int32_t degree;
    onda_status (*choose_degree)(const void *state, onda_point center, double size, int32_t *degree,
                                 onda_context *ctx);
    const void *state;
    onda_solver_options solver;
    bool wants_spectrum;
    bool keeps_factors; /* for later solves */
} onda_solve_options;

static inline bool onda_is_adaptive(const onda_solve_options *options)
{
    return options->degree == 0 && !options->choose_degree;
}

#endif
