#include "problem/eigen/eigensolver.h"

#include <stdlib.h>

#include "base/list.h"
#include "base/ranks.h"
#include "base/threads.h"
#include "problem/adaptive/refinement.h"
#include "problem/eigen/assessment.h"
#include "problem/eigen/polish.h"
#include "problem/space/features.h"

/* Passes in all, and in a row without progress. */
enum { MOST_PASSES = 16, MOST_IDLE_PASSES = 3 };

/* The drift is about this many times the PML's error: twice the phase across it, or twice its degree. */
static const double DRIFT_PER_ERROR = 20;

/* One search on one space. Its ratios are to the aims, for the worst mode. */
typedef struct {
    onda_eigenmodes modes;
    onda_estimate demand;
    double vector_tolerance;
    double elements, algebra, pml;
    double least_aim, largest_error;
    int32_t met;     /* eigenvalues, wanted or not */
    bool is_rounded; /* the largest error is mostly rounding */
} pass;

/* An eigenvalue's error is about the square of its field's. */
static double field_tolerance(double tolerance)
{
    return fmin(0.1 * sqrt(tolerance), 1e-3);
}

static double vector_tolerance(const onda_eigensolver *solver, double aim)
{
    return fmax(onda_pencil_is_linear(&solver->pencil.pencil) ? 0.03 * sqrt(fmin(aim, 1e-5))
                                                              : 0.1 * fmin(aim, 1e-7),
                1e-13);
}

void onda_eigenmodes_clear(onda_eigenmodes *modes)
{
    for (int32_t i = 0; i < modes->count; i++) onda_piecewise_release(modes->list[i].field);
    onda_free(modes->list);
    *modes = (onda_eigenmodes){0};
}

onda_status onda_eigensolver_init(onda_eigensolver *solver, const onda_eigenproblem *posed, onda_mesh *mesh,
                                  onda_context *ctx)
{
    *solver = (onda_eigensolver){.posed = posed};
    onda_solve_options options = {
        .tolerance = field_tolerance(posed->tolerance), .solver = {.is_direct = true}, .keeps_factors = true};
    onda_factored design;
    onda_status status = onda_factored_init(&design, posed->design, &options, ctx);
    if (status == ONDA_OK) status = onda_factored_start(&design, posed->design, mesh, NULL, ctx);
    options.tolerance = fmin(posed->tolerance, 1e-10); /* the matrices' errors are not squared */
    if (status == ONDA_OK) status = onda_factored_init(&solver->op, posed->problem, &options, ctx);
    if (status == ONDA_OK)
        status = onda_factored_start(&solver->op, posed->problem, design.space.mesh,
                                     (const int32_t(*)[2])design.space.degree, ctx);
    solver->op.space.accuracy = 0.01 * posed->tolerance;
    onda_factored_clear(&design);
    return status;
}

void onda_eigensolver_clear(onda_eigensolver *solver)
{
    onda_scalar_pencil_clear(&solver->pencil);
    onda_factored_clear(&solver->op);
}

onda_status onda_eigensolver_reclose(onda_eigensolver *solver, onda_context *ctx)
{
    const int32_t threads = onda_blas_threads(1);
    const onda_status status = onda_factored_reclose(&solver->op, ctx);
    onda_blas_threads(threads);
    if (status != ONDA_OK) onda_scalar_pencil_clear(&solver->pencil);
    return status;
}

static onda_status classify(const onda_eigensolver *solver, onda_symmetry_class *symmetry, onda_context *ctx)
{
    const onda_eigenproblem *posed = solver->posed;
    double parts = solver->op.discrete.system->subdomains.parts;
    ONDA_TRY(onda_ranks_max(&parts, 1, ctx));
    const bool is_real = parts == 1 && onda_pencil_is_linear(&solver->pencil.pencil) &&
                         posed->terms[0].effect == ONDA_SHIFTS_BETA;
    *symmetry = posed->is_hermitian ? ONDA_HERMITIAN : is_real ? ONDA_REAL_SYMMETRIC : ONDA_SYMMETRIC;
    return ONDA_OK;
}

/* Keeps the pairs with the lowest keys, up to `most` of them and if those are finite. */
static onda_status keep_lowest(onda_eigenpairs *pairs, onda_ranked *ranks, int32_t most, onda_arena *arena)
{
    int32_t *index = ONDA_TAKE(arena, int32_t, pairs->count), count = 0;
    if (!index) return ONDA_EMEMORY;
    qsort(ranks, (size_t)pairs->count, sizeof *ranks, onda_compare_ranked);
    for (; count < onda_min(most, pairs->count) && isfinite(ranks[count].key); count++)
        index[count] = ranks[count].index;
    return onda_eigenpairs_select(pairs, count, index, arena->ctx);
}

/* Those beyond a count stay for now, since they may be mixed with the last of it. */
static onda_status keep_wanted(const onda_eigenproblem *posed, onda_eigenpairs *pairs, onda_arena *arena)
{
    onda_ranked *ranks = ONDA_TAKE(arena, onda_ranked, pairs->count);
    if (!ranks) return ONDA_EMEMORY;
    for (int32_t j = 0; j < pairs->count; j++) {
        const onda_complex z = pairs->values[j];
        ranks[j] = (onda_ranked){posed->demand(posed->state, z).unit > 0 ? creal(z) : INFINITY, j};
    }
    return keep_lowest(pairs, ranks, pairs->count, arena);
}

/* Writes the indices of those to report, by rising real part, and returns how many they are. */
static int32_t list_reported(const onda_eigenproblem *posed, const onda_eigenpairs *pairs, onda_ranked *ranks)
{
    int32_t count = 0;
    for (int32_t j = 0; j < pairs->count; j++)
        if (posed->demand(posed->state, pairs->values[j]).unit > 0)
            ranks[count++] = (onda_ranked){cabs(pairs->values[j] - posed->search.near), j};
    qsort(ranks, (size_t)count, sizeof *ranks, onda_compare_ranked);
    if (posed->search.count > 0) count = onda_min(count, posed->search.count);
    for (int32_t i = 0; i < count; i++) ranks[i].key = creal(pairs->values[ranks[i].index]);
    qsort(ranks, (size_t)count, sizeof *ranks, onda_compare_ranked);
    return count;
}

/* Its phase makes its largest coefficient real and positive. */
static onda_status make_field(const onda_scalar_pencil *pencil, const onda_complex *u, onda_piecewise **out,
                              onda_context *ctx)
{
    const onda_space *space = &pencil->op->space;
    double norm = 0, largest = 0;
    onda_complex reference = 1;
    for (int32_t e = 0; e < pencil->element_count; e++) {
        if (!space->scales[e].is_physical) continue;
        norm += creal(onda_scalar_form(pencil, e, ONDA_AREA, NULL, u));
        for (size_t i = pencil->offset[e]; i < pencil->offset[e + 1]; i++) {
            const double size = onda_abs2(pencil->pencil.weight[i] * u[i]);
            if (size <= 1.01 * largest) continue; /* so that rounding does not choose between equals */
            largest = size;
            reference = u[i];
        }
    }
    ONDA_TRY(onda_piecewise_new(space->mesh, (const int32_t(*)[2])space->degree, out, ctx));
    const onda_complex factor = conj(reference) / (cabs(reference) * sqrt(norm));
    for (int32_t i = 0; i < pencil->pencil.size; i++) (*out)->coefficients[i] = factor * u[i];
    return ONDA_OK;
}

/* `moved` is how far polishing took it, which shows how far the vector is from converged. */
static onda_status judge(const onda_eigensolver *solver, const onda_complex *u, const onda_complex *left,
                         double moved, onda_eigenmode *mode, pass *out, onda_context *ctx)
{
    const onda_eigenproblem *posed = solver->posed;
    const onda_eigenvalue_demand demand = posed->demand(posed->state, mode->z);
    onda_mode_errors errors;
    onda_mode_drift(&solver->pencil, mode->z, u, left, &errors);
    if (errors.pml_share > 0.1 && errors.drift > demand.most_drift * demand.unit) return ONDA_OK;
    const double allowed = demand.aim * demand.unit, size = fmax(cabs(mode->z), 0.1);
    ONDA_TRY(onda_mode_assess(&solver->pencil, u, left, allowed, &errors, out->demand.elements, ctx));
    const double algebra = size * pow(out->vector_tolerance + moved / size, 2),
                 pml = errors.drift / DRIFT_PER_ERROR, floor = fmax(allowed, 2 * errors.rounding);
    mode->error = (fmax(errors.elements, pml) + algebra + errors.rounding) / demand.unit +
                  onda_misplacement(&solver->op.space);
    out->elements = fmax(out->elements, errors.elements / floor);
    out->algebra = fmax(out->algebra, algebra / floor);
    out->pml = fmax(out->pml, pml / floor);
    out->least_aim = fmin(out->least_aim, demand.aim);
    if (mode->error > out->largest_error) {
        out->largest_error = mode->error;
        out->modes.worst = errors.worst;
        out->is_rounded = 3 * errors.rounding > mode->error * demand.unit;
    }
    return make_field(&solver->pencil, u, &mode->field, ctx);
}

static onda_status judge_pairs(onda_eigensolver *solver, onda_eigenpairs *pairs, pass *out, onda_arena *arena)
{
    const onda_eigenproblem *posed = solver->posed;
    const onda_pencil *pencil = &solver->pencil.pencil;
    const int32_t n = pencil->size, m = pairs->count;
    onda_context *ctx = arena->ctx;
    onda_complex *left = ONDA_TAKE(arena, onda_complex, (size_t)n * (size_t)m + 4),
                 *rough = ONDA_TAKE(arena, onda_complex, m);
    onda_ranked *ranks = ONDA_TAKE(arena, onda_ranked, m);
    out->modes.list = ONDA_NEW(onda_eigenmode, m, ctx);
    out->demand.elements = ONDA_NEW(onda_element_estimate, solver->pencil.element_count, ctx);
    ONDA_TRY(onda_status_of(ctx));
    for (int32_t j = 0; j < m; j++) rough[j] = pairs->values[j];
    onda_symmetry_class symmetry;
    ONDA_TRY(classify(solver, &symmetry, ctx));
    const double resolution = m > 0 ? 0.1 * posed->tolerance * posed->demand(posed->state, rough[0]).unit : 0;
    ONDA_TRY(onda_pencil_polish(pencil, symmetry, resolution, pairs, left, ctx));
    out->modes.count = list_reported(posed, pairs, ranks);
    for (int32_t i = 0; i < out->modes.count; i++) {
        const int32_t j = ranks[i].index;
        double moved = INFINITY;
        for (int32_t k = 0; k < m; k++) moved = fmin(moved, cabs(rough[k] - pairs->values[j]));
        out->modes.list[i].z = pairs->values[j];
        ONDA_TRY(judge(solver, onda_column(pairs->fields, n, j), onda_column(left, n, j), moved,
                       &out->modes.list[i], out, ctx));
    }
    return ONDA_OK;
}

static void clear_pass(pass *p)
{
    onda_eigenmodes_clear(&p->modes);
    onda_estimate_clear(&p->demand);
}

/* `last` is the pass before, or has only the tolerance and the count to expect. */
static onda_status run_pass(onda_eigensolver *solver, const pass *last, pass *out, onda_context *ctx)
{
    const onda_eigenproblem *posed = solver->posed;
    *out = (pass){.least_aim = last->least_aim};
    if (!solver->pencil.op)
        ONDA_TRY(onda_scalar_pencil_init(&solver->pencil, &solver->op, posed->term_count, posed->terms, ctx));
    onda_disc_search search = posed->search;
    search.expected = onda_max(last->met, 1);
    search.tolerance = vector_tolerance(solver, last->least_aim);
    if (last->vector_tolerance > 0)
        search.tolerance =
            fmax(fmin(search.tolerance, last->vector_tolerance / sqrt(fmax(30 * last->algebra, 1))), 1e-13);
    out->vector_tolerance = search.tolerance;
    onda_eigenpairs pairs;
    onda_arena arena = {.ctx = ctx};
    onda_status status = onda_pencil_search(&solver->pencil.pencil, &search, &pairs, ctx);
    out->met = pairs.count;
    out->modes.is_complete = pairs.is_complete;
    if (status == ONDA_OK) status = keep_wanted(posed, &pairs, &arena);
    if (status == ONDA_OK) status = judge_pairs(solver, &pairs, out, &arena);
    onda_eigenpairs_clear(&pairs);
    onda_arena_release(&arena);
    return status;
}

static double excess_of(const pass *p)
{
    return fmax(p->elements, p->pml) + p->algebra;
}

/* The loads are shares of the aims, so their sum is refined as a far field's error is. */
static onda_status refine(onda_eigensolver *solver, pass *last, bool *changed, onda_context *ctx)
{
    const double tolerance = field_tolerance(last->least_aim),
                 ratio = fmax(last->elements, fmin(last->pml, 10 * last->elements));
    *changed = false;
    if (ratio < 0.4) return ONDA_OK;
    onda_scalar_pencil_clear(&solver->pencil);
    onda_factored_forget(&solver->op);
    last->demand.scale = 1;
    last->demand.total = last->demand.far = ratio * tolerance;
    return onda_adapt(&solver->op.space, &last->demand, tolerance, changed, ctx);
}

/* Leaves the last pass that worked in *best, and says why there was no other. */
static onda_status adapt(onda_eigensolver *solver, pass *best, onda_shortfall *shortfall, onda_context *ctx)
{
    const pass guess = {.least_aim = solver->posed->tolerance, .met = solver->posed->search.expected};
    ONDA_TRY(run_pass(solver, &guess, best, ctx));
    *shortfall = ONDA_SHORTFALL_SINGULARITY;
    double milestone = excess_of(best);
    best->modes.passes = 1;
    for (int32_t idle = 0; excess_of(best) > 0.9 && best->modes.is_complete && idle < MOST_IDLE_PASSES &&
                           best->modes.passes < MOST_PASSES;) {
        pass next = {0};
        bool changed;
        if (refine(solver, best, &changed, ctx) == ONDA_OK) {
            if (!changed && (best->algebra < 0.4 || best->vector_tolerance <= 1e-13)) break;
            run_pass(solver, best, &next, ctx);
        }
        const onda_status status = onda_ranks_agree(ctx);
        if (status != ONDA_OK) {
            clear_pass(&next);
            if (status != ONDA_EMEMORY && status != ONDA_ELIMIT) return status;
            onda_recover(ctx);
            *shortfall = ONDA_SHORTFALL_SIZE;
            return ONDA_OK;
        }
        next.modes.passes = best->modes.passes + 1;
        clear_pass(best);
        *best = next;
        idle = 2 * excess_of(best) < milestone ? 0 : idle + 1;
        if (idle == 0) milestone = excess_of(best);
    }
    if (best->pml > 3 * best->elements) *shortfall = ONDA_SHORTFALL_PML;
    if (best->is_rounded) *shortfall = ONDA_SHORTFALL_ROUNDING;
    return ONDA_OK;
}

onda_status onda_eigensolver_find(onda_eigensolver *solver, onda_eigenmodes *out, onda_context *ctx)
{
    pass best = {0};
    onda_shortfall shortfall = ONDA_SHORTFALL_NONE;
    const int32_t threads = onda_blas_threads(1);
    if (adapt(solver, &best, &shortfall, ctx) != ONDA_OK || shortfall == ONDA_SHORTFALL_SIZE) {
        onda_scalar_pencil_clear(&solver->pencil);
        onda_factored_forget(&solver->op);
        onda_space_clear(&solver->op.space);
    }
    onda_blas_threads(threads);
    *out = best.modes;
    out->shortfall = best.largest_error > solver->posed->tolerance ? shortfall : ONDA_SHORTFALL_NONE;
    onda_estimate_clear(&best.demand);
    return onda_ranks_agree(ctx);
}
