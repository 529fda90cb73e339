#include "problem/adaptive/model.h"

#include <string.h>

#include "base/ranks.h"
#include "base/threads.h"
#include "problem/adaptive/refinement.h"
#include "problem/operator/recovery.h"
#include "problem/space/prior.h"
#include "solver/dual_primal/spectrum.h"

/* Bounds on refinement: passes in all, passes in a row that fail to halve the estimate, passes after the
 * tolerance holds, and growth. */
enum {
    MOST_PASSES = 40,
    MOST_IDLE_PASSES = 5,
    MOST_EXTRA_PASSES = 2,
    ELEMENT_ALLOWANCE = 30000,
    UNKNOWN_ALLOWANCE = 3000000,
    GROWTH = 4
};

struct onda_model {
    const onda_problem *problem;
    onda_solve_options options;
    onda_mesh *first_mesh;
    onda_tables tables;
    onda_library *library;
    onda_space space;       /* has no mesh until it is made, or after a failure */
    onda_discrete discrete; /* has no system while the space is ahead of it */
};

/* One solve's progress. */
typedef struct {
    onda_solution *best;
    onda_estimate estimate;
    onda_shortfall shortfall;
    int32_t passes, idle_passes, extra_passes;
    double milestone; /* the estimate when it last halved */
    double most_elements, most_unknowns;
    double seconds[ONDA_PHASES];
} progress;

void onda_solution_release(onda_solution *solution)
{
    if (!solution) return;
    onda_piecewise_release(solution->field);
    onda_cauchy_clear(&solution->cauchy);
    onda_free(solution->element_error);
    onda_free(solution->history.residuals);
    onda_free(solution->spectrum);
    onda_free(solution);
}

onda_status onda_model_new(const onda_problem *problem, onda_mesh *mesh, const onda_solve_options *options,
                           onda_model **out, onda_context *ctx)
{
    onda_model *model = *out = ONDA_NEW(onda_model, 1, ctx);
    if (!model) return ONDA_EMEMORY;
    *model = (onda_model){.problem = problem, .options = *options, .first_mesh = onda_mesh_retain(mesh)};
    const onda_operator_options element = {onda_growth_limit(&options->solver), problem->has_source,
                                           options->solver.is_lumped,
                                           fmin(fmax(1e-4 * options->tolerance, 1e-13), 1e-10)};
    /* Elements are shared when they differ by far less than the tolerance, even after a resonance amplifies
     * it. */
    const double match = fmin(fmax(1e-2 * options->tolerance, 1e-12), 1e-11);
    const onda_status status = onda_library_new(&element, match, &model->tables, &model->library, ctx);
    if (status != ONDA_OK) {
        onda_model_release(model);
        *out = NULL;
    }
    return status;
}

void onda_model_release(onda_model *model)
{
    if (!model) return;
    onda_discrete_clear(&model->discrete);
    onda_space_clear(&model->space);
    onda_library_release(model->library);
    onda_tables_clear(&model->tables);
    onda_mesh_release(model->first_mesh);
    onda_free(model);
}

static double count_unknowns(const onda_space *space)
{
    double count = 0;
    for (int32_t e = 0; e < space->mesh->element_count; e++) count += onda_tensor_size(space->degree[e]);
    return count;
}

/* Starts the space from a field's mesh and degrees, or from the first mesh if it is NULL. */
static onda_status start_space(onda_model *model, const onda_piecewise *like, onda_context *ctx)
{
    const onda_solve_options *options = &model->options;
    onda_space *space = &model->space;
    onda_discrete_clear(&model->discrete);
    onda_space_clear(space);
    onda_status status = onda_space_init(space, model->problem, like ? like->mesh : model->first_mesh,
                                         0.01 * options->tolerance, &model->tables, ctx);
    if (status == ONDA_OK && like)
        memcpy(space->degree, like->degree, sizeof *space->degree * (size_t)like->mesh->element_count);
    else if (status == ONDA_OK)
        status = onda_is_adaptive(options) ? onda_prior_space(space, options->tolerance, ctx)
                                           : onda_given_space(space, options, ctx);
    if (status != ONDA_OK) onda_space_clear(space);
    return status;
}

static onda_status prepare(onda_model *model, double seconds[ONDA_PHASES], onda_context *ctx)
{
    if (model->discrete.system) return ONDA_OK;
    double clock = onda_seconds();
    if (!model->space.mesh) ONDA_TRY(start_space(model, NULL, ctx));
    ONDA_TRY(onda_memory_check(100 * count_unknowns(&model->space) / onda_rank_count(),
                               "a solve of this size", ctx));
    onda_status status = onda_space_sample(&model->space, ctx);
    if (status == ONDA_OK) status = onda_space_resolve(&model->space, ctx);
    seconds[ONDA_ADAPTING] += onda_lap(&clock);
    if (status == ONDA_OK)
        status = onda_discrete_init(&model->discrete, &model->space, model->library, &model->options, seconds,
                                    ctx);
    if (status == ONDA_OK) return ONDA_OK;
    onda_discrete_clear(&model->discrete);
    onda_space_clear(&model->space);
    return status;
}

/* The default solver turns to the direct one if it does not converge. */
static onda_status find_trace(onda_model *model, int32_t count, const onda_analytic *incident,
                              onda_trace *trace, onda_history *history, double seconds[ONDA_PHASES],
                              onda_context *ctx)
{
    onda_solver_options *solver = &model->options.solver;
    const onda_goal goal = {.reduction = solver->tolerance,
                            .accuracy = solver->tolerance > 0 ? 0 : 0.1 * model->options.tolerance};
    for (;;) {
        ONDA_TRY(prepare(model, seconds, ctx));
        double clock = onda_seconds();
        const onda_status status =
            onda_trace_solve(trace, &model->discrete, count, incident, goal, history, ctx);
        seconds[ONDA_ITERATING] += onda_lap(&clock);
        if (status != ONDA_ECONVERGE || !onda_solver_is_automatic(solver)) return status;
        onda_recover(ctx);
        onda_trace_clear(trace);
        onda_discrete_clear(&model->discrete);
        history->iterations = 0;
        solver->is_direct = true;
    }
}

static onda_status describe(const onda_model *model, const onda_estimate *estimate, onda_solution *solution,
                            onda_context *ctx)
{
    const onda_mesh *mesh = model->space.mesh;
    const onda_system *system = model->discrete.system;
    if (!isfinite(estimate->total) || estimate->rounding > 0.1 * estimate->scale)
        return onda_fail(ctx, ONDA_ESINGULAR,
                         "the problem is singular: it is at a resonance with no loss, where rounding alone "
                         "decides the solution");
    if (!(solution->element_error = ONDA_NEW(double, mesh->element_count, ctx))) return ONDA_EMEMORY;
    for (int32_t e = 0; e < mesh->element_count && estimate->scale > 0; e++)
        solution->element_error[e] = onda_own_error(&estimate->elements[e]) / estimate->scale;
    double counts[2] = {system->subdomains.count, onda_library_made(model->library)};
    ONDA_TRY(onda_ranks_sum(counts, 2, ctx));
    solution->error_estimate = estimate->total;
    solution->worst = mesh->elements[estimate->worst].center;
    solution->coarse_size = system->coarse.size;
    solution->subdomains = (int32_t)counts[0];
    solution->operators = (int32_t)counts[1];
    solution->library = onda_sparse_library(system->coarse.factors);
    return model->options.wants_spectrum
               ? onda_system_spectrum(system, &solution->spectrum, &solution->spectrum_count, ctx)
               : ONDA_OK;
}

static onda_status solve_once(onda_model *model, const onda_analytic *incident, progress *run,
                              onda_solution *solution, onda_trace *trace, onda_context *ctx)
{
    ONDA_TRY(find_trace(model, 1, incident, trace, &solution->history, run->seconds, ctx));
    double clock = onda_seconds();
    ONDA_TRY(onda_recover_field(&model->discrete, trace, &solution->field, ctx));
    if (incident) ONDA_TRY(onda_cauchy_init(&solution->cauchy, &model->discrete, trace, ctx));
    run->seconds[ONDA_RECOVERING] += onda_lap(&clock);
    onda_estimate_clear(&run->estimate);
    ONDA_TRY(onda_estimate_init(&run->estimate, &model->discrete, trace, solution->field, ctx));
    run->seconds[ONDA_ESTIMATING] += onda_lap(&clock);
    return describe(model, &run->estimate, solution, ctx);
}

/* Solves on the space as it is, and keeps the better solution. */
static onda_status run_pass(onda_model *model, const onda_analytic *incident, progress *run,
                            onda_context *ctx)
{
    onda_solution *solution = ONDA_NEW(onda_solution, 1, ctx);
    onda_trace trace = {0};
    const onda_status status =
        solution ? solve_once(model, incident, run, solution, &trace, ctx) : ONDA_EMEMORY;
    onda_trace_clear(&trace);
    const onda_status agreed = onda_ranks_agree(ctx);
    if (agreed != ONDA_OK || status != ONDA_OK) {
        onda_solution_release(solution);
        return agreed != ONDA_OK ? agreed : status;
    }
    /* An estimate that jumps up has found what the coarser spaces missed, so their estimates were wrong. */
    const bool is_discovery = run->best && solution->error_estimate > 30 * run->best->error_estimate;
    if (run->passes++ == 0 || is_discovery || solution->error_estimate < run->milestone / 2) {
        run->milestone = solution->error_estimate;
        run->idle_passes = 0;
    } else {
        run->idle_passes++;
    }
    if (run->best) run->best->worst = solution->worst; /* the finest mesh locates the trouble best */
    const bool is_better =
        !run->best || is_discovery ||
        solution->error_estimate <= fmax(run->best->error_estimate, model->options.tolerance);
    onda_solution_release(is_better ? run->best : solution);
    if (is_better) run->best = solution;
    return ONDA_OK;
}

static onda_shortfall blame(const onda_estimate *estimate, onda_shortfall otherwise)
{
    const double sum = estimate->total * estimate->scale;
    return estimate->reflection > sum / 3                            ? ONDA_SHORTFALL_PML
           : estimate->rounding > sum / 3 || estimate->total < 1e-12 ? ONDA_SHORTFALL_ROUNDING
                                                                     : otherwise;
}

/* Refines the space, or says why not. */
static onda_status refine(onda_model *model, progress *run, onda_context *ctx)
{
    const int32_t edges = model->space.mesh->edge_count;
    if (run->passes == 1) {
        run->most_elements = ELEMENT_ALLOWANCE + (double)GROWTH * GROWTH * model->space.mesh->element_count;
        run->most_unknowns = UNKNOWN_ALLOWANCE + GROWTH * count_unknowns(&model->space);
    }
    int32_t *condition = ONDA_NEW(int32_t, edges, ctx);
    if (!condition) return ONDA_EMEMORY;
    memcpy(condition, model->discrete.condition, sizeof *condition * (size_t)edges);
    onda_discrete_clear(&model->discrete);
    double clock = onda_seconds();
    bool changed = false;
    const onda_status status =
        onda_adapt(&model->space, condition, &run->estimate, model->options.tolerance, &changed, ctx);
    run->seconds[ONDA_ADAPTING] += onda_lap(&clock);
    onda_free(condition);
    if (status != ONDA_OK)
        onda_space_clear(&model->space);
    else if (!changed)
        run->shortfall = blame(&run->estimate, ONDA_SHORTFALL_SINGULARITY);
    else if (model->space.mesh->element_count > run->most_elements ||
             count_unknowns(&model->space) > run->most_unknowns)
        run->shortfall = ONDA_SHORTFALL_SIZE;
    return status;
}

static onda_status solve_adaptively(onda_model *model, const onda_analytic *incident, progress *run,
                                    onda_context *ctx)
{
    ONDA_TRY(run_pass(model, incident, run, ctx));
    if (!onda_is_adaptive(&model->options) || model->options.solver.is_coarse_only)
        run->shortfall = blame(&run->estimate, ONDA_SHORTFALL_DEGREE);
    while (run->shortfall == ONDA_SHORTFALL_NONE &&
           !onda_meets_tolerance(&run->estimate, model->options.tolerance)) {
        /* Past the tolerance, only a weak scattered field still gains. */
        if (run->estimate.total <= model->options.tolerance && run->extra_passes++ == MOST_EXTRA_PASSES)
            break;
        if (run->passes == MOST_PASSES || run->idle_passes == MOST_IDLE_PASSES) {
            run->shortfall = blame(&run->estimate, ONDA_SHORTFALL_SINGULARITY);
            break;
        }
        onda_status status = refine(model, run, ctx);
        if (status == ONDA_OK && run->shortfall == ONDA_SHORTFALL_NONE)
            status = run_pass(model, incident, run, ctx);
        if (status == ONDA_OK) continue;
        status = onda_ranks_agree(ctx);
        if (status != ONDA_EMEMORY && status != ONDA_ELIMIT && status != ONDA_EMESH &&
            status != ONDA_ESINGULAR)
            return status;
        onda_recover(ctx);
        run->shortfall = status == ONDA_EMEMORY || status == ONDA_ELIMIT ? ONDA_SHORTFALL_SIZE
                                                                         : ONDA_SHORTFALL_SINGULARITY;
    }
    if (!model->options.keeps_factors) {
        onda_discrete_clear(&model->discrete);
        return ONDA_OK;
    }
    /* Later solves start from the best space, not from the last one tried. */
    const bool is_current = model->discrete.system && model->space.mesh == run->best->field->mesh;
    return is_current ? ONDA_OK : start_space(model, run->best->field, ctx);
}

onda_status onda_model_solve(onda_model *model, const onda_analytic *incident, onda_solution **out,
                             onda_context *ctx)
{
    progress run = {0};
    const int32_t threads = onda_blas_threads(1);
    if (solve_adaptively(model, incident, &run, ctx) == ONDA_OK) {
        /* Only now does each rank get the other ranks' elements, in the room that the factors may have left.
         */
        const onda_piecewise *field = run.best->field;
        const size_t count = 2 * field->offset[field->mesh->element_count];
        if (onda_rank_count() > 1) onda_memory_trim((double)(count * sizeof(double)));
        onda_ranks_sum((double *)field->coefficients, count, ctx);
    }
    onda_blas_threads(threads);
    onda_estimate_clear(&run.estimate);
    *out = NULL;
    if (onda_ranks_agree(ctx) != ONDA_OK || !run.best) {
        onda_solution_release(run.best);
        return onda_status_of(ctx);
    }
    run.best->passes = run.passes;
    /* The estimate is linear in small errors, and past 1 it can only say that no digit is right. */
    run.best->error_estimate = fmin(run.best->error_estimate, 1);
    run.best->shortfall =
        run.best->error_estimate <= model->options.tolerance ? ONDA_SHORTFALL_NONE : run.shortfall;
    memcpy(run.best->seconds, run.seconds, sizeof run.seconds);
    *out = run.best;
    return ONDA_OK;
}

onda_status onda_model_scatter(onda_model *model, int32_t count, const onda_analytic *incident,
                               onda_cauchy *out, onda_context *ctx)
{
    onda_trace trace = {0};
    onda_history history = {0};
    double seconds[ONDA_PHASES] = {0};
    const int32_t threads = onda_blas_threads(1);
    *out = (onda_cauchy){0};
    if (find_trace(model, count, incident, &trace, &history, seconds, ctx) == ONDA_OK)
        onda_cauchy_init(out, &model->discrete, &trace, ctx);
    onda_blas_threads(threads);
    onda_trace_clear(&trace);
    onda_free(history.residuals);
    return onda_ranks_agree(ctx);
}

int32_t onda_model_block_size(const onda_model *model)
{
    const double budget = 5e8, bytes_per_unknown = 200; /* a dozen complex vectors */
    double unknowns = 1;
    for (int32_t e = 0; model->space.mesh && e < model->space.mesh->element_count; e++)
        unknowns += 0.5 * onda_boundary_size(model->space.degree[e]);
    return (int32_t)fmax(4, fmin(ONDA_MAX_COLUMNS, budget / (bytes_per_unknown * unknowns)));
}
