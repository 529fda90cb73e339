/* efficiency.h: where a periodic scene sends the power of its plane wave. */
#ifndef ONDA_WAVE_MEASURE_EFFICIENCY_H
#define ONDA_WAVE_MEASURE_EFFICIENCY_H

#include "wave/measure/diffraction.h"

/* A plane wave amplitude exp(-j (kx x + ky y)) in a half-space. */
typedef struct {
    int32_t m;
    onda_complex amplitude;
    double efficiency, angle;
} onda_diffracted_order;

static inline const onda_orders *onda_side_of(const onda_diffraction *diffraction, bool is_reflected)
{
    return &diffraction->side[is_reflected == diffraction->lighting.is_from_above];
}

/* False unless that side's order first + i carries power away. In a lossy half-space those are the ones with
 * Re ky^2 > 0, and the efficiency is what passes the objects and enters it. */
bool onda_find_order(const onda_diffraction *diffraction, bool is_reflected, int32_t i,
                     onda_diffracted_order *out);

/* Fractions of the incident power. */
typedef struct {
    double reflectance, transmittance, absorptance;
} onda_power_split;

/* `loss` is NULL for a bare stack, or what each of the scene's labels absorbs within the strip. */
onda_power_split onda_split_power(const onda_diffraction *diffraction, const onda_scene *scene,
                                  const double *loss);

/* The most that any such fraction is off by, if the field on the strip is off by this much. */
double onda_efficiency_error(const onda_diffraction *diffraction, double field_error);

#endif
