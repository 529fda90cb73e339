#include "problem/eigen/weyl.h"

double onda_weyl_count(const onda_space *space, double lambda, const bool *is_left_out)
{
    double sum = 0;
    for (int32_t e = 0; e < space->mesh->element_count; e++) {
        if (is_left_out && is_left_out[space->mesh->elements[e].region]) continue;
        const onda_complex *c = space->media[e].mean.value;
        const onda_complex root = csqrt(c[ONDA_XX] * c[ONDA_YY] - c[ONDA_XY] * c[ONDA_XY]),
                           alpha = creal(root * conj(c[ONDA_XX])) < 0 ? -root : root;
        if (space->scales[e].is_physical && alpha != 0)
            sum += space->scales[e].area * fmax(creal((lambda - c[ONDA_BETA]) / alpha), 0);
    }
    return sum / (4 * ONDA_PI);
}
