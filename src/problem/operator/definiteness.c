#include "problem/operator/definiteness.h"

static bool is_definite_at(const onda_medium *medium, int32_t point)
{
    double c[ONDA_TERMS];
    for (int32_t term = 0; term < ONDA_TERMS; term++) {
        const onda_complex value =
            medium->samples[term] ? medium->samples[term][point] : medium->mean.value[term];
        if (cimag(value) != 0) return false;
        c[term] = creal(value);
    }
    return c[ONDA_XX] > 0 && c[ONDA_XX] * c[ONDA_YY] > c[ONDA_XY] * c[ONDA_XY] && c[ONDA_BETA] >= 0;
}

bool onda_is_positive_definite(const onda_space *space, int32_t gamma_count, const onda_complex *gamma)
{
    for (int32_t i = 0; i < gamma_count; i++)
        if (cimag(gamma[i]) != 0 || creal(gamma[i]) < 0) return false;
    for (const onda_medium *medium = space->media; medium < space->media + space->mesh->element_count;
         medium++)
        for (int32_t point = 0; point < (onda_medium_operator_varies(medium) ? medium->n * medium->n : 1);
             point++)
            if (!is_definite_at(medium, point)) return false;
    return true;
}
