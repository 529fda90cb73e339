/* illumination.h: plane waves and dipoles in three dimensions, whole and order by order.
 *
 * Each is even or odd under the mirror y -> -y, so its order -m follows from its order m, which goes as
 * exp(j m phi) and has the components of element/vector/form.h. */
#ifndef ONDA_WAVE_VECTOR_ILLUMINATION_H
#define ONDA_WAVE_VECTOR_ILLUMINATION_H

#include "problem/vector/surface.h"

/* Cartesian. H is multiplied by the impedance of the vacuum. */
typedef struct {
    onda_complex e[3], h[3];
} onda_eh;

typedef struct {
    double k; /* in vacuum */
    double index, mu;
} onda_clear_medium;

/* Of unit amplitude. A dipole's E is (1 + grad div / k^2) exp(-j k R) / (4 pi R) times its direction. */
typedef struct {
    bool is_dipole;
    double theta;  /* a plane wave travels along (sin theta, 0, cos theta) */
    bool is_odd;   /* its E is along y, and not along theta */
    double z;      /* of a dipole */
    bool is_axial; /* it points along z, and not along x */
    onda_clear_medium medium;
} onda_illumination;

onda_eh onda_illumination_at(const onda_illumination *light, const double at[3]);

typedef struct {
    const onda_illumination *light;
    int32_t m;
} onda_illumination_order;

enum { ONDA_MAX_AZIMUTHAL_ORDER = 1000 };

/* Borrows its argument. A dipole has only the order 0 if it is axial, and else 1. */
onda_order_wave onda_wave_of_order(const onda_illumination_order *order);

/* What an order m >= 0 and its mirror image add up to, at an azimuth: the factors of the components that the
 * mirror keeps, and of those that it reverses. */
static inline void onda_order_factors(int32_t m, bool is_odd, double phi, onda_complex factor[2])
{
    const double weight = m == 0 ? 1 : 2;
    factor[is_odd] = weight * cos(m * phi);
    factor[!is_odd] = weight * sin(m * phi) * I;
}

/* Adds the field of an electric and a magnetic dipole, at this offset from them. H of the first is j/mu times
 * the curl of its E in units of 1/k; the second's E is j/mu times the curl of what would be the first's. */
void onda_add_dipoles(const onda_clear_medium *medium, const double offset[3], const onda_complex p[3],
                      const onda_complex q[3], onda_eh *sum);

#endif
