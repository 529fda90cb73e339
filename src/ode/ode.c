/* The interval is halved until short series resolve the coefficients, which bounds the bandwidth. Degrees
 * then rise, or elements halve, until the solution's series have decayed. All that is done twice, the second
 * time much more strictly, and the difference is the estimate: so it covers the coefficients and what
 * amplifies their errors, too. */
#include "ode/ode.h"

#include <float.h>

#include "base/memory.h"
#include "ode/system.h"

enum {
    MAX_COEFFICIENT_DEGREE = 24, /* which limits the bandwidth */
    MAX_HALF_PHASE = 4096,       /* kh/2 of an element, which limits the cost of evaluating u */
    SEARCH_POINTS = 4096,        /* over the whole interval: a narrower feature needs a break */
    MAX_STEPS = 400,
    STRICTER = 256
};

typedef struct {
    onda_ode_element *items;
    size_t capacity;
    int32_t count;
} element_list;

typedef struct {
    const onda_ode *problem;
    double length, mean[ONDA_ODE_TERMS]; /* of |beta| and |f|; alpha is judged by its local size alone */
    double tolerance;
    double narrowest; /* element, relative to the size of its coordinates */
    onda_context *ctx;
} pass;

static void clear_element(onda_ode_element *element)
{
    for (int32_t t = 0; t < ONDA_ODE_TERMS; t++) onda_series_clear(&element->term[t]);
    onda_series_clear(&element->u);
}

static void clear_list(element_list *list)
{
    for (int32_t e = 0; e < list->count; e++) clear_element(&list->items[e]);
    onda_free(list->items);
    *list = (element_list){0};
}

/* Moves the element to the end of the list. */
static onda_status append(element_list *list, onda_ode_element *element, onda_context *ctx)
{
    if (list->count == ONDA_MAX_ODE_ELEMENTS)
        return onda_fail(
            ctx, ONDA_ELIMIT,
            "more than %d elements are needed by x = %g: is a coefficient noisy or singular, or are "
            "its discontinuities missing from 'breaks'?",
            ONDA_MAX_ODE_ELEMENTS, element->u.a);
    ONDA_TRY(ONDA_RESERVE(list->items, list->capacity, list->count + 1, ctx));
    list->items[list->count++] = *element;
    *element = (onda_ode_element){0};
    return ONDA_OK;
}

static bool can_halve(const pass *p, double a, double b)
{
    return b - a > p->narrowest * fmax(fmax(fabs(a), fabs(b)), DBL_EPSILON * p->length);
}

/* Stops at the first term that is not resolved. On a negligible element, that one is taken as constant. */
static onda_status expand_terms(const pass *p, onda_ode_element *element, bool *resolved)
{
    const double a = element->u.a, b = element->u.b, share = (b - a) / p->length;
    int32_t grid = 64;
    while (grid < SEARCH_POINTS * share) grid *= 2;
    *resolved = true;
    for (int32_t t = 0; t < ONDA_ODE_TERMS && *resolved; t++) {
        const onda_formula *f = &p->problem->term[t];
        const onda_series_goal goal = {p->tolerance / sqrt(fmax(share, 1e-6)), p->mean[t], grid, grid,
                                       t == ONDA_ODE_F ? grid : MAX_COEFFICIENT_DEGREE};
        ONDA_TRY(onda_series_expand(f, a, b, &goal, &element->term[t], p->ctx));
        if (element->term[t].coefficient) continue;
        *resolved = share < 1e-3 * p->tolerance || !can_halve(p, a, b);
        if (!*resolved) break;
        onda_formula middle = {0};
        ONDA_TRY(onda_formula_at(f, onda_scattered_point(a, b, 0, 1), 0, &middle.constant, p->ctx));
        ONDA_TRY(onda_series_expand(&middle, a, b, &goal, &element->term[t], p->ctx));
    }
    if (*resolved && element->term[ONDA_ODE_ALPHA].scale == 0)
        return onda_fail(p->ctx, ONDA_EINPUT, "'alpha' is zero from x = %g to %g, so the problem is singular",
                         a, b);
    return ONDA_OK;
}

/* kh/2, where u is like exp(jkx), from the means of the coefficients. */
static onda_complex half_phase(const onda_ode_element *element)
{
    const onda_series *alpha = &element->term[ONDA_ODE_ALPHA];
    const onda_complex mean = alpha->coefficient[0], beta = element->term[ONDA_ODE_BETA].coefficient[0];
    const onda_complex sign = mean == 0 ? 1 : conj(mean) / cabs(mean);
    return csqrt(-beta * sign / fmax(cabs(mean), alpha->scale / 4)) * ((alpha->b - alpha->a) / 2);
}

/* A series of exp(jzt) decays fast beyond degree z + O(z^(1/3)) for real z, and O(sqrt|z|) for imaginary z.
 */
static int32_t first_degree(const onda_ode_element *element, onda_complex z)
{
    const double waves = creal(z) + 10 * cbrt(creal(z)), layers = fmin(8 * sqrt(fabs(cimag(z))), 48);
    return 10 + (int32_t)(waves + layers) +
           onda_max(onda_ode_bandwidth(element), element->term[ONDA_ODE_F].degree);
}

static onda_status check_unknowns(double unknowns, onda_context *ctx)
{
    if (unknowns <= ONDA_MAX_ODE_UNKNOWNS) return ONDA_OK;
    return onda_fail(ctx, ONDA_ELIMIT,
                     "the solution needs more than %d unknowns: are the interval and 'beta' in one unit?",
                     ONDA_MAX_ODE_UNKNOWNS);
}

/* Appends elements that cover (a, b). */
static onda_status cover(const pass *p, double a, double b, element_list *list)
{
    enum { DEEPEST = 128 }; /* can_halve allows no more than twice the bits of a double */
    double ends[DEEPEST] = {b};
    for (int32_t depth = 0; depth >= 0;) {
        onda_ode_element element = {.u = {.a = a, .b = ends[depth]}};
        bool fits;
        onda_status status = expand_terms(p, &element, &fits);
        const onda_complex z = status == ONDA_OK && fits ? half_phase(&element) : 0;
        if (status == ONDA_OK) status = check_unknowns(creal(z), p->ctx);
        if (status == ONDA_OK && fits && (creal(z) <= MAX_HALF_PHASE || !can_halve(p, a, ends[depth]))) {
            element.u.degree = first_degree(&element, z);
            status = append(list, &element, p->ctx);
            a = ends[depth--];
        } else {
            ends[depth + 1] = a + (ends[depth] - a) / 2;
            depth++;
        }
        clear_element(&element);
        ONDA_TRY(status);
    }
    return ONDA_OK;
}

static double root_mean_square(const onda_series *u)
{
    double size = 0;
    for (int32_t k = 0; k <= u->degree; k++) size = hypot(size, cabs(u->coefficient[k]) / sqrt(2 * k + 1));
    return size;
}

/* The last four terms, counted as often as a slow decay would repeat them. */
static double tail(const onda_series *u)
{
    double sum = 0;
    for (int32_t k = u->degree - 3; k <= u->degree; k++) sum += cabs(u->coefficient[k]);
    return sum * sqrt(u->degree / 8.0);
}

static bool can_improve(const pass *p, const onda_ode_element *element)
{
    return !element->raised || can_halve(p, element->u.a, element->u.b);
}

/* Improves the elements whose tails are too large and near the largest: the rest may only be echoing them. */
static onda_status improve(const pass *p, element_list *list, bool *changed)
{
    double scale = 0, worst = 0;
    for (const onda_ode_element *e = list->items; e < list->items + list->count; e++) {
        scale = fmax(scale, root_mean_square(&e->u));
        if (can_improve(p, e)) worst = fmax(worst, tail(&e->u));
    }
    *changed = worst > p->tolerance * scale;
    if (!*changed) return ONDA_OK;
    element_list old = *list;
    onda_status status = ONDA_OK;
    *list = (element_list){0};
    for (onda_ode_element *e = old.items; e < old.items + old.count && status == ONDA_OK; e++) {
        const bool marked = can_improve(p, e) && tail(&e->u) > fmax(p->tolerance * scale, worst / 100);
        if (marked && e->raised) {
            const double middle = e->u.a + (e->u.b - e->u.a) / 2;
            status = cover(p, e->u.a, middle, list);
            if (status == ONDA_OK) status = cover(p, middle, e->u.b, list);
            continue;
        }
        if (marked) e->u.degree += e->u.degree / 2 + 16;
        e->raised |= marked;
        status = append(list, e, p->ctx);
    }
    clear_list(&old);
    return status;
}

static int32_t count_unknowns(const element_list *list)
{
    int32_t unknowns = 0;
    for (int32_t e = 0; e < list->count; e++) unknowns += list->items[e].u.degree + 1;
    return unknowns;
}

static onda_status adapt(const pass *p, element_list *list, double *rounding)
{
    const onda_ode *problem = p->problem;
    for (int32_t i = 1; i < problem->point_count; i++)
        ONDA_TRY(cover(p, problem->points[i - 1], problem->points[i], list));
    bool changed = true;
    for (int32_t step = 1; changed; step++) {
        ONDA_TRY(check_unknowns(count_unknowns(list), p->ctx));
        ONDA_TRY(onda_ode_system_solve(problem, list->items, list->count, rounding, p->ctx));
        if (step == MAX_STEPS)
            return onda_fail(p->ctx, ONDA_ECONVERGE, "the solution does not settle under refinement");
        ONDA_TRY(improve(p, list, &changed));
    }
    return ONDA_OK;
}

/* Takes the series of u from the list. */
static onda_status collect(element_list *list, onda_ode_solution *solution, onda_context *ctx)
{
    solution->elements = ONDA_NEW(onda_series, list->count, ctx);
    if (!solution->elements) return ONDA_EMEMORY;
    solution->count = list->count;
    solution->unknowns = count_unknowns(list);
    for (int32_t e = 0; e < list->count; e++) {
        solution->bandwidth = onda_max(solution->bandwidth, onda_ode_bandwidth(&list->items[e]));
        solution->elements[e] = list->items[e].u;
        list->items[e].u.coefficient = NULL;
    }
    return ONDA_OK;
}

/* Replaces *solution. Its estimate is of the rounding alone. */
static onda_status run_pass(const pass *p, onda_ode_solution **solution)
{
    element_list list = {0};
    onda_ode_solution_release(*solution);
    *solution = ONDA_NEW(onda_ode_solution, 1, p->ctx);
    if (!*solution) return ONDA_EMEMORY;
    onda_status status = adapt(p, &list, &(*solution)->error_estimate);
    if (status == ONDA_OK) status = collect(&list, *solution, p->ctx);
    clear_list(&list);
    return status;
}

/* The larger of the two solutions' difference and the fine one's tails, relative to the largest magnitude. */
static onda_status compare(const pass *p, const onda_ode_solution *coarse, onda_ode_solution *fine,
                           double *error)
{
    double scale = 0;
    *error = 0;
    for (const onda_series *u = fine->elements; u < fine->elements + fine->count; u++) {
        const int32_t n = 8 + (int32_t)(128 * (u->b - u->a) / p->length);
        const double truncation = tail(u);
        ONDA_TRY(onda_progress(p->ctx, "estimating", -1));
        for (int32_t i = 0; i <= n; i++) {
            const double x = onda_chebyshev_point(u->a, u->b, n, i);
            const onda_complex value = onda_series_at(u, x);
            const double local =
                fmax(cabs(value - onda_series_at(onda_ode_element_at(coarse, x), x)), truncation);
            scale = fmax(scale, cabs(value));
            if (local > *error) fine->worst_x = x;
            *error = fmax(*error, local);
        }
    }
    if (scale > 0) *error /= scale;
    return ONDA_OK;
}

static onda_status sample_terms(pass *p)
{
    enum { POINTS = 256 };
    const double a = p->problem->points[0], b = p->problem->points[p->problem->point_count - 1];
    p->length = b - a;
    for (int32_t t = ONDA_ODE_BETA; t <= ONDA_ODE_F; t++) {
        for (int32_t i = 1; i <= POINTS; i++) {
            onda_complex value;
            ONDA_TRY(
                onda_formula_at(&p->problem->term[t], onda_scattered_point(a, b, 0, i), 0, &value, p->ctx));
            p->mean[t] += cabs(value) / POINTS;
        }
    }
    return ONDA_OK;
}

static onda_status converge(pass p, double tolerance, onda_ode_solution **coarse, onda_ode_solution **fine)
{
    const double narrowest = 512 * DBL_EPSILON; /* a grid of 64 points still has distinct ones */
    ONDA_TRY(sample_terms(&p));
    p.tolerance = fmin(tolerance, 1e-4) / 8;
    for (;;) {
        double change;
        p.narrowest = STRICTER * narrowest;
        ONDA_TRY(run_pass(&p, coarse));
        p.narrowest = narrowest;
        p.tolerance /= STRICTER;
        ONDA_TRY(run_pass(&p, fine));
        ONDA_TRY(compare(&p, *coarse, *fine, &change));
        const double rounding = (*fine)->error_estimate + 8 * DBL_EPSILON;
        (*fine)->error_estimate = change + rounding;
        if (change + rounding <= tolerance || change <= rounding || p.tolerance < DBL_EPSILON / 8) break;
    }
    if ((*fine)->error_estimate <= fmax(tolerance, 1e-2)) return ONDA_OK;
    return onda_fail(
        p.ctx, ONDA_ECONVERGE,
        "the problem is singular: its solution does not converge near x = %g. Does 'alpha' vanish, or is "
        "a coefficient unbounded?",
        (*fine)->worst_x);
}

onda_status onda_ode_solve(const onda_ode *problem, double tolerance, onda_ode_solution **out,
                           onda_context *ctx)
{
    onda_ode_solution *coarse = NULL;
    *out = NULL;
    const onda_status status = converge((pass){.problem = problem, .ctx = ctx}, tolerance, &coarse, out);
    onda_ode_solution_release(coarse);
    if (status == ONDA_OK) return ONDA_OK;
    onda_ode_solution_release(*out);
    *out = NULL;
    return status;
}

void onda_ode_solution_release(onda_ode_solution *solution)
{
    if (!solution) return;
    for (int32_t e = 0; e < solution->count; e++) onda_series_clear(&solution->elements[e]);
    onda_free(solution->elements);
    onda_free(solution);
}

const onda_series *onda_ode_element_at(const onda_ode_solution *solution, double x)
{
    int32_t low = 0, high = solution->count - 1;
    while (low < high) {
        const int32_t middle = (low + high) / 2;
        if (x < solution->elements[middle].b)
            high = middle;
        else
            low = middle + 1;
    }
    return &solution->elements[low];
}
