#include "study/design/minimize.h"

#include <nlopt.h>
#include <string.h>

#include "base/memory.h"
#include "geometry/plane.h"

/* The first step, in scales, which shrinks after each run that fails to descend; and the least. */
static const double FIRST_STEP = 0.1, LEAST_STEP = 1e-4;
enum { REMEMBERED_STEPS = 30 };

/* NLopt's variables are distances from `origin` in scales, and its values are over `unit`. */
typedef struct {
    const onda_search *search;
    nlopt_opt optimizer;
    double *origin, *x, *gradient, *best, *best_gradient, *place, *lower, *upper;
    double best_value, unit;
    bool is_over;
} run;

/* A failed trial gets the value and the slope of a parabola from the best point, which is least at a quarter
 * of the way. The line search then tries there. */
static double stand_in(const run *self)
{
    const onda_search *search = self->search;
    double slope = 0, square = 0;
    for (int32_t i = 0; i < search->count; i++) {
        const double step = self->x[i] - self->best[i];
        slope += self->best_gradient[i] * step;
        square += pow(step / search->scale[i], 2);
    }
    const double curvature = square > 0 ? (fabs(slope) - slope) / square : 0;
    for (int32_t i = 0; i < search->count; i++)
        self->gradient[i] =
            self->best_gradient[i] + 2 * curvature * (self->x[i] - self->best[i]) / pow(search->scale[i], 2);
    return self->best_value + fabs(slope);
}

static double try_point(run *self)
{
    const onda_search *search = self->search;
    const size_t bytes = sizeof(double) * (size_t)search->count;
    bool is_best = true, is_finite = true;
    for (int32_t i = 0; i < search->count; i++) {
        is_best = is_best && self->x[i] == self->best[i];
        is_finite = is_finite && isfinite(self->x[i]);
    }
    double value = self->best_value;
    if (is_best || !is_finite || self->is_over) {
        memcpy(self->gradient, self->best_gradient, bytes);
        return value;
    }
    const onda_trial trial = search->evaluate(search->state, self->x, &value, self->gradient);
    self->is_over = trial == ONDA_TRIAL_LAST;
    if (trial != ONDA_TRIAL_DONE) return stand_in(self);
    if (value < self->best_value) {
        self->best_value = value;
        memcpy(self->best, self->x, bytes);
        memcpy(self->best_gradient, self->gradient, bytes);
    }
    return value;
}

static double objective(unsigned count, const double *place, double *slope, void *state)
{
    run *self = state;
    const onda_search *search = self->search;
    for (unsigned i = 0; i < count; i++) {
        const double x = self->origin[i] + place[i] * search->scale[i];
        self->x[i] = place[i] <= self->lower[i]   ? search->lower[i]
                     : place[i] >= self->upper[i] ? search->upper[i]
                                                  : clamp(x, search->lower[i], search->upper[i]);
    }
    const double value = try_point(self);
    for (unsigned i = 0; slope && i < count; i++)
        slope[i] = self->gradient[i] * search->scale[i] / self->unit;
    if (self->is_over) nlopt_force_stop(self->optimizer);
    return value / self->unit;
}

/* From the best point. BFGS first steps by minus the gradient, which the unit gives the length `step`. */
static nlopt_result descend(run *self, double step)
{
    const onda_search *search = self->search;
    double steepest = 0, value;
    for (int32_t i = 0; i < search->count; i++) {
        const double slope = self->best_gradient[i] * search->scale[i];
        self->origin[i] = self->best[i];
        self->place[i] = 0;
        self->lower[i] = (search->lower[i] - self->best[i]) / search->scale[i];
        self->upper[i] = (search->upper[i] - self->best[i]) / search->scale[i];
        if ((slope > 0 ? self->lower : self->upper)[i] != 0) steepest = fmax(steepest, fabs(slope));
    }
    if (steepest * step <= search->accuracy * fabs(self->best_value)) return NLOPT_FTOL_REACHED;
    self->unit = steepest / step;
    nlopt_opt optimizer = self->optimizer = nlopt_create(NLOPT_LD_LBFGS, (unsigned)search->count);
    if (!optimizer) return NLOPT_OUT_OF_MEMORY;
    nlopt_result result = nlopt_set_min_objective(optimizer, objective, self);
    if (result > 0) result = nlopt_set_lower_bounds(optimizer, self->lower);
    if (result > 0) result = nlopt_set_upper_bounds(optimizer, self->upper);
    if (result > 0) result = nlopt_set_vector_storage(optimizer, REMEMBERED_STEPS);
    if (result > 0) result = nlopt_set_ftol_rel(optimizer, search->accuracy);
    if (result > 0) result = nlopt_set_xtol_abs1(optimizer, search->accuracy);
    if (result > 0) result = nlopt_optimize(optimizer, self->place, &value);
    nlopt_destroy(optimizer);
    return result;
}

/* A line search that gives up is a plain NLOPT_FAILURE. Then the search starts afresh. */
static onda_status descend_repeatedly(run *self, onda_context *ctx)
{
    double step = FIRST_STEP;
    while (step >= LEAST_STEP && !self->is_over) {
        const double before = self->best_value;
        const nlopt_result result = descend(self, step);
        if (result == NLOPT_OUT_OF_MEMORY) return onda_fail(ctx, ONDA_EMEMORY, "out of memory in NLopt");
        if (result == NLOPT_INVALID_ARGS)
            return onda_fail(ctx, ONDA_EINTERNAL,
                             "NLopt refused the problem; was it built without NLOPT_LUKSAN?");
        if (result > 0) break;
        if (before - self->best_value <= self->search->accuracy * fabs(before)) step /= 30;
    }
    return ONDA_OK;
}

onda_status onda_minimize(const onda_search *search, const double *start, double value,
                          const double *gradient, onda_context *ctx)
{
    const size_t n = (size_t)search->count;
    double *room = ONDA_NEW(double, 8 * n, ctx);
    if (!room) return ONDA_EMEMORY;
    run self = {.search = search, .best_value = value};
    double **arrays[] = {&self.origin,        &self.x,     &self.gradient, &self.best,
                         &self.best_gradient, &self.place, &self.lower,    &self.upper};
    for (size_t i = 0; i < 8; i++) *arrays[i] = room + i * n;
    memcpy(self.best, start, sizeof(double) * n);
    memcpy(self.best_gradient, gradient, sizeof(double) * n);
    const onda_status status = descend_repeatedly(&self, ctx);
    onda_free(room);
    return status;
}
