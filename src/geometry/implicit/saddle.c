/* saddle.c: where a zero set crosses itself, the function's gradient vanishes, and rounding errors move its
 * roots too far for them to find the point. A polynomial fitted around it has no such trouble. */
#include "geometry/implicit/saddle.h"
#include "spectral/legendre.h"

enum { TERMS = 12, NEWTON_STEPS = 6 };

/* The fit's half-width, as a fraction of the bounds' shorter side; and what counts as zero beside its terms.
 */
static const double HALF_WIDTH = 0.01, NEGLIGIBLE = 1e-10;

/* The sum of c[i][j] P_i(u) P_j(v), for the point center + half_width (u, v). */
typedef struct {
    onda_point center;
    double half_width, c[TERMS][TERMS], largest;
} patch;

/* False if the function is not smooth there. */
static bool fit_patch(const onda_level *level, patch *p)
{
    double node[TERMS], weight[TERMS], dual[TERMS][TERMS]; /* [node][degree] */
    onda_gauss(TERMS, node, weight);
    for (int32_t k = 0; k < TERMS; k++) {
        onda_legendre(TERMS - 1, node[k], dual[k], NULL);
        for (int32_t i = 0; i < TERMS; i++) dual[k][i] *= weight[k] * (i + 0.5);
    }
    for (int32_t sample = 0; sample < TERMS * TERMS; sample++) {
        const int32_t k = sample / TERMS, l = sample % TERMS;
        const double value =
            onda_level_at(level, advance(p->center, p->half_width, (onda_point){node[k], node[l]}));
        for (int32_t i = 0; i < TERMS; i++)
            for (int32_t j = 0; j < TERMS; j++) p->c[i][j] += value * dual[k][i] * dual[l][j];
    }
    double tail = 0;
    for (int32_t i = 0; i < TERMS; i++)
        for (int32_t j = 0; j < TERMS; j++) {
            p->largest = greater(p->largest, fabs(p->c[i][j]));
            if (onda_max(i, j) >= TERMS - 2) tail = greater(tail, fabs(p->c[i][j]));
        }
    return tail < NEGLIGIBLE * p->largest;
}

static onda_point gradient_at(const patch *p, onda_point at, double *value)
{
    double along_u[TERMS], slope_u[TERMS], along_v[TERMS], slope_v[TERMS];
    onda_legendre(TERMS - 1, at.x, along_u, slope_u);
    onda_legendre(TERMS - 1, at.y, along_v, slope_v);
    onda_point gradient = {0, 0};
    *value = 0;
    for (int32_t i = 0; i < TERMS; i++)
        for (int32_t j = 0; j < TERMS; j++) {
            *value += p->c[i][j] * along_u[i] * along_v[j];
            gradient =
                advance(gradient, p->c[i][j], (onda_point){slope_u[i] * along_v[j], along_u[i] * slope_v[j]});
        }
    return gradient;
}

bool onda_level_saddle(const onda_level *level, onda_point near, double reach, onda_point *saddle)
{
    const onda_box box = level->bounds;
    patch p = {.half_width = HALF_WIDTH * lesser(box.x1 - box.x0, box.y1 - box.y0)};
    p.center = box_nearest(box_grown(box, -p.half_width), near);
    if (!fit_patch(level, &p)) return false;
    onda_point at = times(1 / p.half_width, minus(near, p.center));
    double value = 0;
    for (int32_t i = 0; i < NEWTON_STEPS; i++) {
        const double h = 1e-6; /* for the Hessian, by differences */
        const onda_point beyond_u = gradient_at(&p, (onda_point){at.x + h, at.y}, &value);
        const onda_point beyond_v = gradient_at(&p, (onda_point){at.x, at.y + h}, &value);
        const onda_point g = gradient_at(&p, at, &value), du = minus(beyond_u, g), dv = minus(beyond_v, g);
        if (!(cross(du, dv) < -1e-3 * (dot(du, du) + dot(dv, dv)))) return false;
        at = advance(at, -h / cross(du, dv), (onda_point){cross(g, dv), cross(du, g)});
    }
    *saddle = box_nearest(box, advance(p.center, p.half_width, at));
    return distance_between(*saddle, near) <= reach && fabs(value) <= NEGLIGIBLE * p.largest;
}
