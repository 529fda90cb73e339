#include "spectral/exponent.h"

typedef struct {
    int32_t count;
    const onda_wedge_medium *wedges;
    onda_wedge_ends ends;
} corner;

/* With u = r^s phi, each wedge turns (phi, alpha phi' / s) by the angle s w. This is even in s, has no root
 * at 0, and vanishes where that product of turns meets the conditions at its ends. */
static onda_complex mismatch(const corner *c, onda_complex s)
{
    onda_complex t[2][2] = {{1, 0}, {0, 1}};
    for (const onda_wedge_medium *w = c->wedges; w < c->wedges + c->count; w++) {
        const onda_complex forward = cexp(I * s * w->angle), back = 1 / forward,
                           alpha = w->alpha / c->wedges->alpha;
        const onda_complex cosine = 0.5 * (forward + back), sine = -0.5 * I * (forward - back);
        for (int32_t j = 0; j < 2; j++) {
            const onda_complex value = t[0][j];
            t[0][j] = cosine * value + sine / alpha * t[1][j];
            t[1][j] = cosine * t[1][j] - sine * alpha * value;
        }
    }
    switch (c->ends) {
    case ONDA_BOTH_DIRICHLET: return t[0][1] / s;
    case ONDA_BOTH_NEUMANN: return t[1][0] / s;
    case ONDA_DIRICHLET_FIRST: return t[1][1];
    case ONDA_NEUMANN_FIRST: return t[0][0];
    default: return (t[0][0] + t[1][1] - 2) / (s * s);
    }
}

/* By the secant method; NaN if it does not settle. Four digits are plenty to lay out a mesh. */
static onda_complex root_from(const corner *c, onda_complex s)
{
    onda_complex before = 1.05 * s, value_before = mismatch(c, before);
    for (int32_t iteration = 0; iteration < 40 && cabs(s) < 30; iteration++) {
        const onda_complex value = mismatch(c, s), step = value * (s - before) / (value - value_before);
        if (value == 0) return s;
        before = s;
        value_before = value;
        s -= cabs(step) > 0.5 ? 0.5 * step / cabs(step) : step;
        if (cabs(step) < 1e-5 * cabs(s)) return s;
    }
    return NAN;
}

onda_complex onda_least_exponent(int32_t count, const onda_wedge_medium *wedges, onda_wedge_ends ends)
{
    if (count == 1)
        return ends == ONDA_ALL_ROUND
                   ? 1
                   : fmin(ONDA_PI / wedges->angle / (ends >= ONDA_DIRICHLET_FIRST ? 2 : 1), 2);
    bool changes_sign = false;
    for (int32_t i = 1; i < count; i++)
        changes_sign = changes_sign ||
                       creal(wedges[i].alpha / wedges->alpha) < 0.5 * cabs(wedges[i].alpha / wedges->alpha);
    static const double starts[][2] = {{0.15, 0},  {0.5, 0}, {0.85, 0}, {1.4, 0},
                                       {0.1, 0.3}, {0.1, 1}, {0.1, 3}};
    const corner c = {count, wedges, ends};
    onda_complex least = 2;
    for (int32_t i = 0; i < (changes_sign ? 7 : 4); i++) {
        const onda_complex s = root_from(&c, onda_complex_of(starts[i][0], starts[i][1]));
        if (fabs(creal(s)) < creal(least)) least = creal(s) < 0 ? -s : s;
    }
    return least;
}
