/* breaks.h: the points of a domain's boundary where its condition changes, or the condition's data jump.
 *
 * They are found on a grid along the arcs that does not depend on any mesh, and located by bisection. A test
 * such as x > 0.999 also holds for a spill of the next side. That is not meant, so a break within a hair of
 * a node is moved to the node. */
#ifndef ONDA_PROBLEM_BREAKS_H
#define ONDA_PROBLEM_BREAKS_H

#include "base/list.h"
#include "problem/problem.h"

/* More than this many come from noise, or from a staircase that is better left unresolved. */
enum { ONDA_MOST_BREAKS = 2000 };

typedef struct {
    onda_point at;
    bool changes_condition;
} onda_break;

/* A jump in Dirichlet data, on an arc or at a node. */
typedef struct {
    onda_point at;
    double height;
    double angle; /* that the domain has there */
} onda_step;

/* The part of an arc between a node and a break that was moved there. */
typedef struct {
    onda_point node;
    onda_point end, normal; /* just past the break, where functions are read in its place */
    double sagitta;
    bool moves_data; /* and not only the choice of condition */
} onda_spill;

typedef struct onda_breaks {
    ONDA_LIST(onda_break) inner; /* those that are not at nodes */
    ONDA_LIST(onda_step) steps;
    ONDA_LIST(onda_spill) spills;
    double spacing;  /* of the grid, at most */
    double rounding; /* of a point */
} onda_breaks;

/* It uses only the problem's conditions and choose_condition. Clear *breaks afterwards, also on failure. */
onda_status onda_breaks_find(onda_breaks *breaks, const onda_problem *problem,
                             const onda_arrangement *arrangement, onda_context *ctx);
void onda_breaks_clear(onda_breaks *breaks);

/* A function's value, or NaN where it has none, as x/|x| has not at the very point that is sought. */
onda_status onda_boundary_probe(const onda_boundary_function *function, onda_point at, onda_point normal,
                                onda_complex *value, onda_context *ctx);

/* The spill that a point of the boundary lies on, or NULL. Accepts NULL. */
const onda_spill *onda_spill_at(const onda_breaks *breaks, onda_point at, bool for_data);

#endif
