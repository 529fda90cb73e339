#include "geometry/root.h"

#include "geometry/plane.h"

/* Chandrupatla's method: inverse quadratic interpolation where the last three samples allow a monotone
 * interpolant, and bisection elsewhere. a is the newest sample, b has the other sign, c was last dropped. */
double onda_root(onda_scalar_function f, void *state, onda_graph_point a, onda_graph_point b,
                 double tolerance)
{
    tolerance = greater(tolerance, DBL_EPSILON * greater(fabs(a.x), fabs(b.x)));
    double step = a.value / (a.value - b.value);
    if (!(step > 0 && step < 1)) step = 0.5;
    for (int32_t iteration = 0; iteration < 200 && a.value != 0 && b.value != 0; iteration++) {
        const double least = tolerance / fabs(b.x - a.x);
        if (!(least < 0.5)) break;
        onda_graph_point next = {a.x + clamp(step, least, 1 - least) * (b.x - a.x), 0}, c = a;
        next.value = f(state, next.x);
        if ((next.value < 0) != (a.value < 0)) {
            c = b;
            b = a;
        }
        a = next;
        const double xi = (a.x - b.x) / (c.x - b.x), phi = (a.value - b.value) / (c.value - b.value);
        step = 0.5;
        if (phi * phi < xi && (1 - phi) * (1 - phi) < 1 - xi)
            step = a.value / (b.value - a.value) * c.value / (b.value - c.value) +
                   (c.x - a.x) / (b.x - a.x) * a.value / (c.value - a.value) * b.value / (c.value - b.value);
    }
    return fabs(a.value) < fabs(b.value) ? a.x : b.x;
}

typedef struct {
    const onda_root_search *search;
    int order;
} derivative;

static double derivative_at(void *state, double x)
{
    const derivative *d = state;
    return d->search->expand(d->search->state, x).value[d->order];
}

static onda_status isolate(const onda_root_search *search, const onda_taylor *from, const onda_taylor *to,
                           int order)
{
    while (order >= 0 && (from->value[order] < 0) == (to->value[order] < 0)) order--;
    if (order < 0) return ONDA_OK;
    const double x = onda_root(derivative_at, &(derivative){search, order},
                               (onda_graph_point){from->x, from->value[order]},
                               (onda_graph_point){to->x, to->value[order]}, search->tolerance);
    const onda_taylor root = search->expand(search->state, x);
    ONDA_TRY(isolate(search, from, &root, order - 1));
    ONDA_TRY(search->found(search->state, &root, order));
    return isolate(search, &root, to, order - 1);
}

onda_status onda_roots_between(const onda_root_search *search, const onda_taylor *from, const onda_taylor *to)
{
    return isolate(search, from, to, 2);
}

onda_status onda_roots_among(const onda_root_search *search, double x0, double x1, int count)
{
    onda_taylor from = search->expand(search->state, x0);
    for (int i = 1; i <= count; i++) {
        const onda_taylor to = search->expand(search->state, x1 - (x1 - x0) * (count - i) / count);
        ONDA_TRY(onda_roots_between(search, &from, &to));
        from = to;
    }
    return ONDA_OK;
}
