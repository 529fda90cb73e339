#include "problem/adaptive/refinement.h"

#include <float.h>

#include "problem/space/grading.h"
#include "problem/space/prior.h"

/* Shares of the tolerance. Whatever is above MARKED is brought down to AIMED, so that one pass is enough. */
static const double MARKED = 0.25, AIMED = 0.08, POLLUTION_AIMED = 0.1;

/* A decay slower than this, from one degree to the next, means a singularity nearby. */
static const double SLOW_DECAY = 0.55;

/* About the degree that grading leaves at a corner. */
static const double LAST_DEGREE = 4;

typedef struct {
    onda_space *space;
    const onda_estimate *estimate;
    double tolerance, allowed; /* relative, and absolute */
    double load_cap;           /* the most load that any part of an element may put into the pollution */
    uint8_t *split;
    double *exponent;  /* by vertex */
    int32_t *levels;   /* by vertex */
    double *amplitude; /* by vertex, at the scale of the problem's length */
    bool changed;
} adapter;

static double capped_loads(const adapter *a, double cap)
{
    double sum = 0;
    for (int32_t e = 0; e < a->space->mesh->element_count; e++) {
        const onda_element_estimate *own = &a->estimate->elements[e];
        sum += fmin(own->load[0], cap) + fmin(own->load[1], cap) + fmin(own->coefficient_load, cap);
    }
    return sum;
}

/* The pollution and the far field's error are in proportion to the sum of the loads, so the largest ones are
 * cut down to one level. */
static double find_load_cap(const adapter *a)
{
    const onda_estimate *estimate = a->estimate;
    const double reducible = estimate->pollution - estimate->rounding,
                 aimed = fmax(POLLUTION_AIMED * a->allowed, 0.3 * estimate->rounding);
    double share = reducible > fmax(MARKED * a->allowed, aimed) ? aimed / reducible : 1;
    if (estimate->far > fmax(MARKED * a->tolerance, estimate->far_rounding))
        share = fmin(share, POLLUTION_AIMED * a->tolerance / estimate->far);
    if (share == 1) return INFINITY;
    const double total = capped_loads(a, INFINITY), wanted = total * share;
    double cap = total;
    for (int32_t step = 0; step < 200 && capped_loads(a, cap) > wanted; step++) cap /= 2;
    return cap;
}

/* By how much an error must fall; 1 if it may stay. A load is quadratic in the error. */
static double needed_gain(const adapter *a, int32_t e, int32_t d)
{
    const onda_element_estimate *own = &a->estimate->elements[e];
    const double noise = 4 * DBL_EPSILON * a->estimate->scale * a->space->degree[e][d];
    if (own->tail.largest[d] < noise) return 1;
    const double local = own->error[d] > MARKED * a->allowed ? own->error[d] / (AIMED * a->allowed) : 1;
    return fmax(local, own->load[d] > a->load_cap ? sqrt(2 * own->load[d] / a->load_cap) : 1);
}

static int32_t levels_left(const onda_mesh *mesh, int32_t e, int32_t d)
{
    const onda_element *element = &mesh->elements[e];
    const double part = d == 0 ? element->u1 - element->u0 : element->v1 - element->v0;
    /* Coordinates must still tell an element's points apart. */
    const double resolution = 1e3 * DBL_EPSILON * fmax(fabs(element->center.x), fabs(element->center.y));
    return (int32_t)fmin(ONDA_MAX_LEVEL + log2(part / 2), log2(element->length[d] / resolution));
}

static void halve(adapter *a, int32_t e, int32_t d)
{
    if (levels_left(a->space->mesh, e, d) < 1) return;
    a->split[e] |= ONDA_SPLIT_U << d;
    a->changed = true;
}

/* With the exponent s, the error at the corner is amplitude (h/p^2)^s. It counts in full until the element is
 * within the corner's radius, and then as estimate.c says. */
static bool grade_corners(adapter *a, int32_t e)
{
    const onda_element *element = &a->space->mesh->elements[e];
    const onda_element_estimate *own = &a->estimate->elements[e];
    const double degree = onda_min(a->space->degree[e][0], a->space->degree[e][1]),
                 size = fmax(element->length[0], element->length[1]);
    const double error = 2 * (own->tail.largest[0] + own->tail.largest[1]),
                 radius = onda_corner_radius(a->space->problem);
    const int32_t most = onda_min(levels_left(a->space->mesh, e, 0), levels_left(a->space->mesh, e, 1));
    double strongest = INFINITY;
    for (int32_t corner = 0; corner < 4; corner++)
        if (a->estimate->is_singular[element->vertex[corner]])
            strongest = fmin(strongest, a->exponent[element->vertex[corner]]);
    for (int32_t corner = 0; corner < 4; corner++) {
        const int32_t v = element->vertex[corner];
        if (!a->estimate->is_singular[v] || a->exponent[v] > 1.5 * strongest) continue;
        const double s = a->exponent[v], amplitude = error * pow(degree, 2 * s);
        int32_t levels = 0;
        for (bool enough = false; !enough && levels < most;) {
            const double h = size * exp2(-++levels),
                         left = amplitude * pow(exp2(-levels) / (LAST_DEGREE * LAST_DEGREE), s);
            const double load = (own->load[0] + own->load[1]) * (left / error) * (left / error);
            enough = load <= a->load_cap &&
                     left * (2 * h < radius ? sqrt(2 * h / radius) / LAST_DEGREE : 1) <= MARKED * a->allowed;
        }
        a->levels[v] = onda_max(a->levels[v], levels);
        a->amplitude[v] = fmax(a->amplitude[v],
                               amplitude / (AIMED * a->allowed) * pow(a->space->problem->length / size, s));
        a->changed = a->changed || levels > 0;
    }
    return isfinite(strongest);
}

/* A slow decay may be a singularity close by, or only the mark of a neighbour's lower degree. So the degree
 * rises a few steps at a time, and the element is halved once it is well above what a smooth field needs. */
static void refine_direction(adapter *a, int32_t e, int32_t d, double gain)
{
    const onda_tail *tail = &a->estimate->elements[e].tail;
    const onda_scales *scales = &a->space->scales[e];
    int32_t *degree = &a->space->degree[e][d];
    const int32_t steps = (int32_t)ceil(log(gain) / -log(fmin(tail->decay[d], SLOW_DECAY)));
    const int32_t smooth =
        onda_max(onda_element_wave_degree(scales, d, a->tolerance), onda_static_degree(a->tolerance));
    const int32_t slow_limit = smooth + (scales->is_separable ? 12 : 6);
    if (steps == 0) return;
    if (*degree + steps > onda_degree_limit(scales) ||
        (tail->decay[d] > SLOW_DECAY && *degree + steps > slow_limit)) {
        halve(a, e, d);
    } else {
        *degree += steps;
        a->changed = true;
    }
}

static void refine_element(adapter *a, int32_t e)
{
    const onda_element_estimate *own = &a->estimate->elements[e];
    const double gain[2] = {needed_gain(a, e, 0), needed_gain(a, e, 1)};
    const onda_medium *medium = &a->space->media[e];
    const bool is_rough = !medium->is_resolved &&
                          (own->coefficient > MARKED * a->allowed || own->coefficient_load > a->load_cap);
    bool is_slow = false;
    for (int32_t d = 0; d < 2; d++) is_slow = is_slow || (gain[d] > 1 && own->tail.decay[d] > SLOW_DECAY);
    if (is_slow && a->space->scales[e].is_physical && grade_corners(a, e)) return;
    for (int32_t d = 0; d < 2; d++) {
        if (is_rough && medium->degree[d] >= medium->n - 2)
            halve(a, e, d);
        else
            refine_direction(a, e, d, gain[d]);
    }
}

static void spread_grading(const adapter *a, onda_grading (*corners)[4])
{
    const onda_mesh *mesh = a->space->mesh;
    for (int32_t sweep = 0; sweep < 2; sweep++)
        for (int32_t e = 0; e < mesh->element_count; e++)
            for (int32_t corner = 0; corner < 4; corner++) {
                const int32_t v = mesh->elements[e].vertex[corner];
                if (a->levels[v] <= 0) continue;
                const double size = fmax(mesh->elements[e].length[0], mesh->elements[e].length[1]) /
                                    a->space->problem->length;
                if (sweep == 0)
                    a->levels[v] =
                        onda_min(a->levels[v], onda_min(levels_left(mesh, e, 0), levels_left(mesh, e, 1)));
                else
                    corners[e][corner] = (onda_grading){a->levels[v], a->exponent[v],
                                                        a->amplitude[v] * pow(size, a->exponent[v])};
            }
}

onda_status onda_adapt(onda_space *space, const int32_t *edge_condition, const onda_estimate *estimate,
                       double tolerance, bool *changed, onda_context *ctx)
{
    const onda_mesh *mesh = space->mesh;
    onda_arena scratch = {.ctx = ctx};
    adapter a = {.space = space, .estimate = estimate, .tolerance = tolerance};
    /* There is no use in going far below what refinement cannot remove. */
    a.allowed = fmax(tolerance * estimate->scale, estimate->rounding + estimate->reflection);
    a.load_cap = find_load_cap(&a);
    a.exponent = ONDA_TAKE(&scratch, double, mesh->vertex_count);
    a.amplitude = ONDA_TAKE(&scratch, double, mesh->vertex_count);
    a.levels = ONDA_TAKE(&scratch, int32_t, mesh->vertex_count);
    a.split = ONDA_NEW(uint8_t, mesh->element_count, ctx);
    onda_grading(*corners)[4] = onda_alloc((size_t)mesh->element_count, sizeof *corners, ctx);
    onda_status status = a.exponent && a.amplitude && a.levels && a.split && corners
                             ? onda_corner_exponents(space, edge_condition, a.exponent, ctx)
                             : ONDA_EMEMORY;
    if (status == ONDA_OK) {
        for (int32_t e = 0; e < mesh->element_count; e++) refine_element(&a, e);
        spread_grading(&a, corners);
        status = onda_space_grade(space, a.split, corners, tolerance, ctx);
    } else {
        onda_free(a.split);
        onda_free(corners);
    }
    onda_arena_release(&scratch);
    *changed = a.changed;
    return status;
}
