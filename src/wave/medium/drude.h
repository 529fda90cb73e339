/* drude.h: the Drude-Lorentz permittivity as a ratio of polynomials. */
#ifndef ONDA_WAVE_MEDIUM_DRUDE_H
#define ONDA_WAVE_MEDIUM_DRUDE_H

#include "spectral/polynomial.h"

enum { ONDA_MOST_OSCILLATORS = ONDA_MAX_POWER / 2 - 1 };

/* eps(k) = eps_inf + the sum of weight / (center^2 - k^2 + j width k). Free electrons have the center 0. */
typedef struct {
    double eps_inf;
    int32_t count;
    struct {
        double weight, center, width;
    } oscillator[ONDA_MOST_OSCILLATORS];
} onda_drude;

/* eps(origin + scale z). The origin must not be a pole. */
onda_fraction onda_drude_about(const onda_drude *model, onda_complex origin, double scale);

#endif
