/* model.h: a problem with its mesh and factors. It solves, estimates and refines until the tolerance holds.
 */
#ifndef ONDA_PROBLEM_ADAPTIVE_MODEL_H
#define ONDA_PROBLEM_ADAPTIVE_MODEL_H

#include "problem/adaptive/solution.h"
#include "problem/operator/factored.h"
#include "problem/operator/load.h"

typedef struct onda_model onda_model;

/* Borrows the problem and the options' state; retains the mesh. Nothing is solved yet. */
onda_status onda_model_new(const onda_problem *problem, onda_mesh *mesh, const onda_solve_options *options,
                           onda_model **out, onda_context *ctx);
void onda_model_release(onda_model *model); /* accepts NULL */

/* Solves, reusing kept factors if they meet the tolerance for this load too. It has one column. Collective.
 */
onda_status onda_model_solve(onda_model *model, const onda_load *load, onda_solution **out,
                             onda_context *ctx);

/* Lets later loads have moments, which takes more memory. Call it before the first solve. */
onda_status onda_model_admit_volume_loads(onda_model *model, onda_context *ctx);

/* The mesh that it started from, and its operator. If it keeps its factors, that is on the space of the last
 * solution. */
const onda_mesh *onda_model_first_mesh(const onda_model *model);
onda_factored *onda_model_operator(onda_model *model);

/* As onda_factored_reclose. */
onda_status onda_model_reclose(onda_model *model, onda_context *ctx);

typedef onda_status (*onda_trace_reader)(void *state, const onda_discrete *discrete, const onda_trace *trace,
                                         onda_context *ctx);

/* Solves with the factors as they are and no estimate, and shows the trace to `read`. Collective. */
onda_status onda_model_respond(onda_model *model, const onda_load *load, onda_trace_reader read, void *state,
                               onda_context *ctx);

/* The surface data for a load of incident waves, likewise. Clear *out afterwards, also on failure. */
onda_status onda_model_scatter(onda_model *model, const onda_load *load, onda_cauchy *out, onda_context *ctx);

/* How many incident waves to pass to that at a time, for the memory that they take. */
int32_t onda_model_block_size(const onda_model *model);

#endif
