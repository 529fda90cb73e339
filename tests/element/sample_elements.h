/* sample_elements.h: the effective coefficients of -div grad u - k^2 eps u on a few typical elements. */
#ifndef ONDA_TESTS_SAMPLE_ELEMENTS_H
#define ONDA_TESTS_SAMPLE_ELEMENTS_H

#include "base/memory.h"
#include "element/operator.h"

typedef enum {
    SAMPLE_LAYERED, /* a square whose eps rises by a fifth along x: rank 1 */
    SAMPLE_GRADED,  /* a square in a smooth lens, across which eps changes by about a fifth */
    SAMPLE_CURVED,  /* a uniform square with one side bent out into 30 degrees of a circle */
    SAMPLE_KINDS
} sample_kind;

/* kh is across the element. Clear the result with onda_effective_clear. */
static inline onda_status sample_element(sample_kind kind, double kh, const int32_t degree[2],
                                         onda_tables *tables, onda_effective *out, onda_context *ctx)
{
    *out = (onda_effective){.n = {degree[0] + 6, degree[1] + 6}};
    const int32_t count = out->n[0] * out->n[1];
    const onda_rule *along_u = onda_tables_rule(tables, out->n[0], ctx),
                    *along_v = onda_tables_rule(tables, out->n[1], ctx);
    onda_complex *values = along_u && along_v ? ONDA_NEW(onda_complex, ONDA_COEFFICIENTS * count, ctx) : NULL;
    if (!values) return ONDA_EMEMORY;
    for (int32_t t = 0; t < ONDA_COEFFICIENTS; t++) out->value[t] = values + (size_t)t * count;
    for (int32_t q = 0; q < count; q++) {
        const double u = along_u->node[q % out->n[0]], v = along_v->node[q / out->n[0]];
        double xu = 1, xv = 0, yu = 0, yv = 1, eps = 1;
        if (kind == SAMPLE_LAYERED) eps += 0.1 * u;
        if (kind == SAMPLE_GRADED) eps = 4 / sqrt((u + 8) * (u + 8) + (v + 5) * (v + 5)) + 0.58;
        if (kind == SAMPLE_CURVED) {
            const double half_angle = ONDA_PI / 12, radius = 1 / sin(half_angle), angle = half_angle * v;
            xu += radius * (cos(angle) - cos(half_angle)) / 2;
            yu += (radius * sin(angle) - v) / 2;
            xv -= (1 + u) / 2 * radius * half_angle * sin(angle);
            yv += (1 + u) / 2 * (radius * half_angle * cos(angle) - 1);
        }
        const double jacobian = xu * yv - xv * yu;
        out->value[ONDA_XX][q] = (xv * xv + yv * yv) / jacobian;
        out->value[ONDA_XY][q] = -(xu * xv + yu * yv) / jacobian;
        out->value[ONDA_YY][q] = (xu * xu + yu * yu) / jacobian;
        out->value[ONDA_BETA][q] = -kh * kh / 4 * eps * jacobian;
    }
    return ONDA_OK;
}

/* The largest difference between two real matrices, relative to the largest entry of the second. */
static inline double matrix_difference(const onda_matrix *a, const onda_matrix *b)
{
    const size_t count = (size_t)b->rows * (size_t)b->columns;
    double worst = 0;
    for (size_t i = 0; i < count; i++)
        if (!(fabs(a->entry[i] - b->entry[i]) <= worst) && !isnan(worst))
            worst = fabs(a->entry[i] - b->entry[i]);
    return worst / onda_largest_part(b->entry, count);
}

#endif
