#include "field/tail.h"

#include <float.h>

/* The squared size of one row of coefficients, as a function of the other coordinate. */
typedef struct {
    double largest, typical;
} row_size;

static row_size measure_row(const onda_complex *c, int32_t count, size_t stride)
{
    onda_complex by_parity[2] = {0, 0};
    double mean_square = 0;
    for (int32_t j = 0; j < count; j++, c += stride) {
        by_parity[j % 2] += *c;
        mean_square += onda_abs2(*c) / (2 * j + 1);
    }
    const double at_ends =
        fmax(onda_abs2(by_parity[0] + by_parity[1]), onda_abs2(by_parity[0] - by_parity[1]));
    return (row_size){fmax(at_ends, 2 * mean_square), mean_square};
}

/* Rows go in pairs, since symmetry can empty every other one. Two pairs give the decay, and the geometric
 * series that follows gives the rest. */
static void extrapolate(onda_tail *tail, int32_t d, const int32_t degree[2], const onda_complex *c)
{
    const size_t along = d == 0 ? 1 : (size_t)degree[0] + 1, across = d == 0 ? (size_t)degree[0] + 1 : 1;
    row_size pair[2] = {{0, 0}, {0, 0}};
    for (int32_t back = 0; back < 4 && back < degree[d]; back++) {
        const row_size row = measure_row(c + (size_t)(degree[d] - back) * along, degree[1 - d] + 1, across);
        pair[back / 2].largest += row.largest;
        pair[back / 2].typical += row.typical;
    }
    const double noise = 8 * DBL_EPSILON * tail->peak, fastest = 1e-3, slowest = 0.7;
    const bool is_measurable = degree[d] > 2 && pair[1].largest > 0;
    double ratio =
        is_measurable ? fmin(fmax(sqrt(pair[0].largest / pair[1].largest), fastest), slowest) : 0.5;
    if (sqrt(pair[0].largest) < noise * degree[d]) ratio = 0.1;
    tail->decay[d] = sqrt(ratio);
    tail->largest[d] = sqrt(pair[0].largest) * ratio / (1 - ratio);
    tail->typical[d] = sqrt(pair[0].typical) * ratio / (1 - ratio);
}

onda_tail onda_tail_of(const int32_t degree[2], const onda_complex *c)
{
    onda_complex by_parity[2][2] = {{0, 0}, {0, 0}};
    double mean_square = 0;
    for (int32_t j = 0, next = 0; j <= degree[1]; j++) {
        double row = 0;
        for (int32_t i = 0; i <= degree[0]; i++, next++) {
            by_parity[j % 2][i % 2] += c[next];
            row += onda_abs2(c[next]) / (2 * i + 1);
        }
        mean_square += row / (2 * j + 1);
    }
    double peak = mean_square;
    for (int32_t corner = 0; corner < 4; corner++) {
        const double u = corner % 2 ? 1 : -1, v = corner / 2 ? 1 : -1;
        peak = fmax(peak, onda_abs2(by_parity[0][0] + u * by_parity[0][1] + v * by_parity[1][0] +
                                    u * v * by_parity[1][1]));
    }
    onda_tail tail = {.rms = sqrt(mean_square), .peak = sqrt(peak)};
    for (int32_t d = 0; d < 2; d++) extrapolate(&tail, d, degree, c);
    return tail;
}
