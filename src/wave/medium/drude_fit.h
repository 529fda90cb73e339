/* drude_fit.h: a passive Drude-Lorentz model of a measured permittivity,
 *
 *   eps(k) = eps_inf - plasma^2 / (k^2 - j damping k) + sum strength center^2 / (center^2 - k^2 + j width k).
 *
 * No parameter is negative, so that Im eps <= 0 at every real k > 0. */
#ifndef ONDA_WAVE_MEDIUM_DRUDE_FIT_H
#define ONDA_WAVE_MEDIUM_DRUDE_FIT_H

#include "base/context.h"
#include "base/numbers.h"

enum { ONDA_MOST_OSCILLATORS = 24 };

typedef struct {
    double strength, center, width;
} onda_oscillator;

typedef struct {
    double eps_inf, plasma, damping;
    int32_t count;
    onda_oscillator oscillator[ONDA_MOST_OSCILLATORS];
} onda_drude_model;

typedef struct {
    int32_t count;
    const double *k; /* rising, and close enough together to show every feature */
    const onda_complex *eps;
    double tolerance; /* of |model - eps| / |eps| at each k */
    int32_t most_oscillators;
} onda_drude_data;

/* The first model within the tolerance, as terms are added one by one, or else the closest. Data with no loss
 * give a model with none. */
onda_status onda_drude_fit(const onda_drude_data *data, onda_drude_model *out, onda_context *ctx);

#endif
