#include "problem/adaptive/model.h"

#include <string.h>

#include "base/ranks.h"
#include "base/threads.h"
#include "problem/adaptive/judgement.h"
#include "problem/adaptive/refinement.h"
#include "problem/operator/currents.h"
#include "problem/operator/loss.h"
#include "problem/operator/recovery.h"
#include "solver/dual_primal/spectrum.h"

/* Passes in all, and in a row without progress. */
enum { MOST_PASSES = 40, MOST_IDLE_PASSES = 5 };

struct onda_model {
    const onda_problem *problem;
    onda_mesh *first_mesh;
    onda_factored op;
    bool is_weak; /* the last far field came from the currents, and so do those of a sweep */
};

/* One solve's progress. */
typedef struct {
    onda_solution *best;
    onda_estimate estimate;
    onda_shortfall shortfall;
    int32_t passes, idle_passes;
    bool is_unbalanced;                   /* refinement does not bring a floating part's loads into balance */
    double aim;                           /* the tolerance, or a looser one if that did not fit in memory */
    double milestone, milestone_unknowns; /* the estimate, and the size, at the last progress */
} progress;

onda_status onda_model_new(const onda_problem *problem, onda_mesh *mesh, const onda_solve_options *options,
                           onda_model **out, onda_context *ctx)
{
    onda_model *model = *out = ONDA_NEW(onda_model, 1, ctx);
    if (!model) return ONDA_EMEMORY;
    *model = (onda_model){.problem = problem, .first_mesh = onda_mesh_retain(mesh)};
    const onda_status status = onda_factored_init(&model->op, problem, options, ctx);
    if (status != ONDA_OK) {
        onda_model_release(model);
        *out = NULL;
    }
    return status;
}

void onda_model_release(onda_model *model)
{
    if (!model) return;
    onda_factored_clear(&model->op);
    onda_mesh_release(model->first_mesh);
    onda_free(model);
}

/* Solves on the space as it is, or on the first mesh if there is none. */
static onda_status find_trace(onda_model *model, const onda_load *load, onda_trace *trace,
                              onda_history *history, onda_context *ctx)
{
    double clock = onda_seconds();
    if (!model->op.space.mesh)
        ONDA_TRY(onda_factored_start(&model->op, model->problem, model->first_mesh, NULL, ctx));
    model->op.seconds[ONDA_ADAPTING] += onda_lap(&clock);
    return onda_factored_solve(&model->op, load, trace, history, ctx);
}

static onda_status describe(const onda_model *model, const onda_estimate *estimate, onda_solution *solution,
                            onda_context *ctx)
{
    const onda_mesh *mesh = model->op.space.mesh;
    const onda_system *system = model->op.discrete.system;
    if (!isfinite(estimate->total) || estimate->rounding > 0.1 * estimate->scale)
        return onda_fail(ctx, ONDA_ESINGULAR,
                         "the problem is singular: it is at a resonance with no loss, where rounding alone "
                         "decides the solution");
    if (!(solution->element_error = ONDA_NEW(double, mesh->element_count, ctx))) return ONDA_EMEMORY;
    for (int32_t e = 0; e < mesh->element_count && estimate->scale > 0; e++)
        solution->element_error[e] = onda_own_error(&estimate->elements[e]) / estimate->scale;
    double counts[2] = {system->subdomains.count, onda_library_made(model->op.library)};
    ONDA_TRY(onda_ranks_sum(counts, 2, ctx));
    solution->error_estimate = estimate->total;
    solution->worst = mesh->elements[estimate->worst].center;
    solution->coarse_size = system->coarse.size;
    solution->subdomains = (int32_t)counts[0];
    solution->operators = (int32_t)counts[1];
    solution->library = onda_coarse_library(&system->coarse);
    return model->op.options.wants_spectrum
               ? onda_system_spectrum(system, &solution->spectrum, &solution->spectrum_count, ctx)
               : ONDA_OK;
}

static onda_status solve_once(onda_model *model, const onda_load *load, progress *run,
                              onda_solution *solution, onda_trace *trace, onda_context *ctx)
{
    ONDA_TRY(find_trace(model, load, trace, &solution->history, ctx));
    double clock = onda_seconds();
    ONDA_TRY(onda_recover_field(&model->op.discrete, trace, &solution->field, ctx));
    ONDA_TRY(onda_level_floating(&model->op.discrete, trace, solution->field, &solution->imbalance, ctx));
    if (trace->incident) ONDA_TRY(onda_cauchy_init(&solution->cauchy, &model->op.discrete, trace, ctx));
    if (!trace->incident && model->op.discrete.closure.is_held)
        ONDA_TRY(onda_find_losses(&model->op.discrete, trace, &solution->loss, ctx));
    model->op.seconds[ONDA_RECOVERING] += onda_lap(&clock);
    onda_estimate_clear(&run->estimate);
    ONDA_TRY(
        onda_judge(&run->estimate, &model->op.discrete, trace, solution, model->op.options.tolerance, ctx));
    model->is_weak = solution->cauchy.currents != NULL;
    model->op.seconds[ONDA_ESTIMATING] += onda_lap(&clock);
    return describe(model, &run->estimate, solution, ctx);
}

/* Solves on the space as it is, and keeps the better solution. */
static onda_status run_pass(onda_model *model, const onda_load *load, progress *run, onda_context *ctx)
{
    onda_solution *solution = ONDA_NEW(onda_solution, 1, ctx);
    onda_trace trace = {0};
    const onda_status status = solution ? solve_once(model, load, run, solution, &trace, ctx) : ONDA_EMEMORY;
    onda_trace_clear(&trace);
    const onda_status agreed = onda_ranks_agree(ctx);
    if (agreed != ONDA_OK || status != ONDA_OK) {
        onda_solution_release(solution);
        return agreed != ONDA_OK ? agreed : status;
    }
    const double share = solution->imbalance.share;
    run->is_unbalanced = share > fmax(model->op.options.tolerance, 1e-11) &&
                         (share > 0.5 || (run->best && fabs(share / run->best->imbalance.share - 1) < 0.01));
    /* An estimate that jumps up has found what the coarser spaces missed, so their estimates were wrong. */
    const bool is_discovery = run->best && solution->error_estimate > 30 * run->best->error_estimate;
    /* An error that falls no faster than the size grows will not reach the tolerance in any memory. */
    const double unknowns = onda_space_unknowns(&model->op.space);
    if (run->passes++ == 0 || is_discovery ||
        solution->error_estimate * fmax(2, pow(unknowns / run->milestone_unknowns, 1.5)) < run->milestone) {
        run->milestone = solution->error_estimate;
        run->milestone_unknowns = unknowns;
        run->idle_passes = 0;
    } else {
        run->idle_passes++;
    }
    if (run->best) run->best->worst = solution->worst; /* the finest mesh locates the trouble best */
    const bool is_better =
        !run->best || is_discovery ||
        solution->error_estimate <= fmax(run->best->error_estimate, model->op.options.tolerance);
    onda_solution_release(is_better ? run->best : solution);
    if (is_better) run->best = solution;
    return ONDA_OK;
}

static onda_shortfall blame(const onda_estimate *estimate, onda_shortfall otherwise)
{
    const double sum = estimate->total * estimate->scale;
    return estimate->reflection > sum / 3 ? ONDA_SHORTFALL_PML
           : estimate->rounding > sum / 3 || estimate->far_rounding > estimate->total / 3 ||
                   estimate->total < 1e-12
               ? ONDA_SHORTFALL_ROUNDING
               : otherwise;
}

/* Refines the space and solves again, or says why not. */
static onda_status refine(onda_model *model, const onda_load *load, progress *run, onda_context *ctx)
{
    onda_factored_forget(&model->op);
    double clock = onda_seconds();
    bool changed = false;
    const onda_status status = onda_adapt(&model->op.space, &run->estimate, run->aim, &changed, ctx);
    model->op.seconds[ONDA_ADAPTING] += onda_lap(&clock);
    if (status != ONDA_OK) onda_space_clear(&model->op.space);
    ONDA_TRY(status);
    if (changed) return run_pass(model, load, run, ctx);
    run->shortfall = blame(&run->estimate, ONDA_SHORTFALL_SINGULARITY);
    return ONDA_OK;
}

static onda_status return_to_best(onda_model *model, const progress *run, onda_context *ctx)
{
    const onda_piecewise *best = run->best->field;
    return onda_factored_start(&model->op, model->problem, best->mesh, (const int32_t(*)[2])best->degree,
                               ctx);
}

/* After a step that failed. One that was too large is tried again for half the digits, so that what fits is
 * taken. */
static onda_status step_back(onda_model *model, const onda_load *load, progress *run, onda_context *ctx)
{
    for (;;) {
        const onda_status status = onda_ranks_agree(ctx);
        const bool is_too_large = status == ONDA_EMEMORY || status == ONDA_ELIMIT;
        if (!is_too_large && status != ONDA_EMESH && status != ONDA_ESINGULAR) return status;
        onda_recover(ctx);
        const double reached = run->best->error_estimate;
        if (!is_too_large || reached < 4 * run->aim) {
            run->shortfall = is_too_large ? ONDA_SHORTFALL_SIZE : ONDA_SHORTFALL_SINGULARITY;
            return ONDA_OK;
        }
        run->aim = sqrt(run->aim * reached);
        run->idle_passes = 0;
        if (return_to_best(model, run, ctx) == ONDA_OK && run_pass(model, load, run, ctx) == ONDA_OK)
            return ONDA_OK;
    }
}

/* Quadrature may leave a floating part's loads out of balance by as much as the field's own error. */
static onda_status check_balance(const progress *run, double tolerance, onda_context *ctx)
{
    const onda_imbalance imbalance = run->best->imbalance;
    if (run->is_unbalanced ||
        imbalance.share > fmax(tolerance, fmin(run->estimate.local / run->estimate.scale, 1e-2)))
        return onda_fail(
            ctx, ONDA_ESINGULAR,
            "the problem is singular: nothing fixes the level of the solution around (%g, %g), and f and q "
            "do not sum to zero there, but to %.2g of their size; balance them, or give that part of "
            "the domain a Dirichlet edge, a gamma or a beta",
            imbalance.place.x, imbalance.place.y, imbalance.share);
    return ONDA_OK;
}

static onda_status solve_adaptively(onda_model *model, const onda_load *load, progress *run,
                                    onda_context *ctx)
{
    run->aim = model->op.options.tolerance;
    ONDA_TRY(run_pass(model, load, run, ctx));
    if (!onda_is_adaptive(&model->op.options) || model->op.options.solver.is_coarse_only)
        run->shortfall = blame(&run->estimate, ONDA_SHORTFALL_DEGREE);
    while (run->shortfall == ONDA_SHORTFALL_NONE && !run->is_unbalanced) {
        if (run->estimate.total <= run->aim)
            run->shortfall = ONDA_SHORTFALL_SIZE; /* unless the aim is the tolerance */
        else if (run->passes >= MOST_PASSES || run->idle_passes == MOST_IDLE_PASSES)
            run->shortfall = blame(&run->estimate, ONDA_SHORTFALL_SINGULARITY);
        else if (refine(model, load, run, ctx) != ONDA_OK)
            ONDA_TRY(step_back(model, load, run, ctx));
    }
    ONDA_TRY(check_balance(run, model->op.options.tolerance, ctx));
    if (!model->op.options.keeps_factors) {
        onda_factored_forget(&model->op);
        return ONDA_OK;
    }
    /* Later solves start from the best space, not from the last one tried. */
    const onda_piecewise *best = run->best->field;
    const bool is_current = onda_is_factored(&model->op) && model->op.space.mesh == best->mesh &&
                            memcmp(model->op.space.degree, best->degree,
                                   sizeof *best->degree * (size_t)best->mesh->element_count) == 0;
    return is_current ? ONDA_OK : return_to_best(model, run, ctx);
}

onda_status onda_model_solve(onda_model *model, const onda_load *load, onda_solution **out, onda_context *ctx)
{
    progress run = {0};
    const int32_t threads = onda_blas_threads(1);
    if (solve_adaptively(model, load, &run, ctx) == ONDA_OK) {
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
        run.best->error_estimate <= model->op.options.tolerance ? ONDA_SHORTFALL_NONE : run.shortfall;
    memcpy(run.best->seconds, model->op.seconds, sizeof model->op.seconds);
    *out = run.best;
    return ONDA_OK;
}

onda_status onda_model_admit_volume_loads(onda_model *model, onda_context *ctx)
{
    onda_solve_options options = model->op.options;
    options.has_volume_loads = true;
    onda_factored_clear(&model->op);
    return onda_factored_init(&model->op, model->problem, &options, ctx);
}

const onda_mesh *onda_model_first_mesh(const onda_model *model)
{
    return model->first_mesh;
}

onda_factored *onda_model_operator(onda_model *model)
{
    return &model->op;
}

onda_status onda_model_reclose(onda_model *model, onda_context *ctx)
{
    const int32_t threads = onda_blas_threads(1);
    const onda_status status = onda_factored_reclose(&model->op, ctx);
    onda_blas_threads(threads);
    return status;
}

onda_status onda_model_respond(onda_model *model, const onda_load *load, onda_trace_reader read, void *state,
                               onda_context *ctx)
{
    onda_trace trace = {0};
    onda_history history = {0};
    const int32_t threads = onda_blas_threads(1);
    if (find_trace(model, load, &trace, &history, ctx) == ONDA_OK)
        read(state, &model->op.discrete, &trace, ctx);
    onda_blas_threads(threads);
    onda_trace_clear(&trace);
    onda_free(history.residuals);
    return onda_ranks_agree(ctx);
}

static onda_status read_surface(void *out, const onda_discrete *discrete, const onda_trace *trace,
                                onda_context *ctx)
{
    return onda_cauchy_init(out, discrete, trace, ctx);
}

static onda_status read_currents(void *out, const onda_discrete *discrete, const onda_trace *trace,
                                 onda_context *ctx)
{
    ONDA_TRY(onda_cauchy_init(out, discrete, trace, ctx));
    return onda_add_currents(out, discrete, trace, ctx);
}

onda_status onda_model_scatter(onda_model *model, const onda_load *load, onda_cauchy *out, onda_context *ctx)
{
    *out = (onda_cauchy){0};
    return onda_model_respond(model, load, model->is_weak ? read_currents : read_surface, out, ctx);
}

int32_t onda_model_block_size(const onda_model *model)
{
    const int32_t with_currents = 4;
    return model->is_weak ? with_currents : onda_factored_block_size(&model->op);
}
