#include "geometry/root.h"

#include "geometry/plane.h"

/* Chandrupatla's method: inverse quadratic interpolation where the last three samples allow a monotone
 * interpolant, and bisection elsewhere. a is the newest sample, b has the other sign, c was last dropped. */
double onda_root(onda_scalar_function f, void *state, onda_sample a, onda_sample b, double tolerance)
{
    tolerance = greater(tolerance, DBL_EPSILON * greater(fabs(a.x), fabs(b.x)));
    double step = a.value / (a.value - b.value);
    if (!(step > 0 && step < 1)) step = 0.5;
    for (int32_t iteration = 0; iteration < 200 && a.value != 0 && b.value != 0; iteration++) {
        const double least = tolerance / fabs(b.x - a.x);
        if (!(least < 0.5)) break;
        onda_sample next = {a.x + clamp(step, least, 1 - least) * (b.x - a.x), 0}, c = a;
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
