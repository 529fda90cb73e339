#include "mesh/bend.h"

#include <string.h>

#include "spectral/legendre.h"

enum { NODES = ONDA_BEND_NODES };

void onda_bend_rule_init(onda_bend_rule *rule)
{
    double weight[NODES], value[NODES];
    onda_gauss(NODES, rule->node, weight);
    for (int32_t i = 0; i < NODES; i++) {
        onda_legendre(NODES - 1, rule->node[i], value, NULL);
        for (int32_t k = 0; k < NODES; k++) rule->analysis[k][i] = (k + 0.5) * weight[i] * value[k];
    }
    double legendre[NODES][NODES] = {{1}, {0, 1}}; /* P_k in powers of t */
    for (int32_t k = 2; k < NODES; k++)
        for (int32_t i = 0; i <= k; i++)
            legendre[k][i] =
                ((i > 0 ? (2 * k - 1) * legendre[k - 1][i - 1] : 0) - (k - 1) * legendre[k - 2][i]) / k;
    memset(rule->powers, 0, sizeof rule->powers);
    for (int32_t k = 1; k < NODES; k++)
        for (int32_t i = 0; i < k; i++) rule->powers[k][i] = -(i + 1) * legendre[k][i + 1] / (k * (k + 1));
}

bool onda_bend_fit(const onda_bend_rule *rule, const onda_arc *arc, double t0, double t1, onda_bend *bend)
{
    *bend = (onda_bend){0};
    if (arc->kind == ONDA_ARC_STRAIGHT) return true;
    const double middle = 0.5 * (t0 + t1), half = 0.5 * (t1 - t0);
    onda_point velocity[NODES], c[NODES] = {{0}};
    for (int32_t i = 0; i < NODES; i++) onda_arc_at(arc, middle + half * rule->node[i], &velocity[i], NULL);
    for (int32_t k = 0; k < NODES; k++)
        for (int32_t i = 0; i < NODES; i++) c[k] = advance(c[k], half * rule->analysis[k][i], velocity[i]);

    /* Term k moves the curve by about |c_k| / k. Those below the rounding of the sums are dropped. */
    const double length = 2 * norm(c[0]);
    int32_t last = NODES - 1;
    while (last > 0 && norm(c[last]) <= 1e-15 * last * length) last--;
    bend->count = last;
    for (int32_t k = 1; k <= last; k++)
        for (int32_t i = 0; i < k; i++) bend->phi[i] = advance(bend->phi[i], rule->powers[k][i], c[k]);
    const double tail = (norm(c[NODES - 1]) + norm(c[NODES - 2])) / NODES;
    return tail <= 1e-12 * length + 2e-14 * box_size(arc->bounds) + 4e-16 * box_magnitude(arc->bounds);
}

onda_point onda_course_tangent(onda_course course, onda_point chord, double t)
{
    onda_point slope;
    onda_course_offset(course, t, &slope);
    return unit(advance(chord, 2, slope));
}
