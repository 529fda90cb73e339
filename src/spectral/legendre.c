#include "spectral/legendre.h"

void onda_legendre(int32_t degree, double x, double *value, double *slope)
{
    value[0] = 1;
    if (degree > 0) value[1] = x;
    for (int32_t k = 2; k <= degree; k++) {
        const double ratio = (k - 1.0) / k, product = x * value[k - 1];
        value[k] = product + ratio * (product - value[k - 2]);
    }
    if (!slope) return;
    slope[0] = 0;
    if (degree > 0) slope[1] = 1;
    for (int32_t k = 2; k <= degree; k++) slope[k] = slope[k - 2] + (2 * k - 1) * value[k - 1];
}

/* P_n(x) and its slope, for |x| < 1. */
static double last_legendre(int32_t n, double x, double *slope)
{
    double previous = 1, current = x;
    for (int32_t k = 2; k <= n; k++) {
        const double product = x * current, next = product + (k - 1.0) / k * (product - previous);
        previous = current;
        current = next;
    }
    *slope = n * (previous - x * current) / ((1 - x) * (1 + x));
    return current;
}

void onda_gauss(int32_t n, double *node, double *weight)
{
    for (int32_t i = 0; 2 * i < n; i++) {
        /* Newton's method from Tricomi's estimate of the root. */
        double x = (1 - (n - 1.0) / (8.0 * n * n * n)) * cos(ONDA_PI * (i + 0.75) / (n + 0.5)), slope = 1;
        if (2 * i + 1 == n) x = 0;
        for (int32_t step = 0; step < 10; step++) {
            const double value = last_legendre(n, x, &slope), change = value / slope;
            x -= change;
            if (fabs(change) < 4e-16) break;
        }
        node[i] = -x;
        node[n - 1 - i] = x;
        weight[i] = weight[n - 1 - i] = 2 / ((1 - x) * (1 + x) * slope * slope);
    }
}

void onda_basis(int32_t degree, double x, double *value, double *slope)
{
    onda_legendre(degree, x, value, NULL);
    for (int32_t k = degree; k >= 2; k--) {
        const double root = sqrt(4.0 * k - 2);
        if (slope) slope[k] = 0.5 * root * value[k - 1];
        value[k] = (value[k] - value[k - 2]) / root;
    }
    value[0] = (1 - x) / 2;
    value[1] = (1 + x) / 2;
    if (!slope) return;
    slope[0] = -0.5;
    slope[1] = 0.5;
}
