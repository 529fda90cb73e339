#include "wave/vector/illumination.h"

#include <stdlib.h>

#include "spectral/bessel.h"

void onda_add_dipoles(const onda_clear_medium *medium, const double offset[3], const onda_complex p[3],
                      const onda_complex q[3], onda_eh *sum)
{
    const double distance = sqrt(offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2]),
                 n = medium->index, phase = n * medium->k * distance;
    const double u[3] = {offset[0] / distance, offset[1] / distance, offset[2] / distance};
    const onda_complex g = onda_complex_of(cos(phase), -sin(phase)) * (n / (4 * ONDA_PI * phase)),
                       near = onda_complex_of(-1 / (phase * phase), -1 / phase);
    const onda_complex across = g * (1 + near), along = -g * (1 + 3 * near),
                       curl = g * (n / medium->mu) * onda_complex_of(1, -1 / phase);
    const onda_complex p_along = p[0] * u[0] + p[1] * u[1] + p[2] * u[2],
                       q_along = q[0] * u[0] + q[1] * u[1] + q[2] * u[2];
    for (int32_t c = 0; c < 3; c++) {
        const int32_t a = (c + 1) % 3, b = (c + 2) % 3;
        sum->e[c] += across * p[c] + along * p_along * u[c] + curl * (u[a] * q[b] - u[b] * q[a]);
        sum->h[c] += curl * (u[a] * p[b] - u[b] * p[a]) -
                     n * n / (medium->mu * medium->mu) * (across * q[c] + along * q_along * u[c]);
    }
}

/* Of a plane wave at the origin. */
static onda_eh amplitudes_of(const onda_illumination *light)
{
    const double c = cos(light->theta), s = sin(light->theta), y = light->medium.index / light->medium.mu;
    return light->is_odd ? (onda_eh){{0, 1, 0}, {-y * c, 0, y * s}} : (onda_eh){{c, 0, -s}, {0, y, 0}};
}

onda_eh onda_illumination_at(const onda_illumination *light, const double at[3])
{
    onda_eh out = {0};
    if (light->is_dipole) { /* onda_add_dipoles has lengths in units of 1/k */
        const double k = light->medium.k;
        onda_add_dipoles(&light->medium, (double[]){at[0], at[1], at[2] - light->z},
                         (onda_complex[]){light->is_axial ? 0 : k, 0, light->is_axial ? k : 0},
                         (onda_complex[3]){0}, &out);
        return out;
    }
    const onda_complex phase = cexp(-I * light->medium.k * light->medium.index *
                                    (at[0] * sin(light->theta) + at[2] * cos(light->theta)));
    out = amplitudes_of(light);
    for (int32_t c = 0; c < 3; c++) {
        out.e[c] *= phase;
        out.h[c] *= phase;
    }
    return out;
}

/* From the coefficients of exp(j m phi) in the components along r, phi and z. */
static onda_eb order_of(const onda_eh *cylindrical, double mu)
{
    const onda_complex *e = cylindrical->e, *h = cylindrical->h;
    return (onda_eb){{e[0], e[2], I * e[1]}, {mu * h[0], mu * h[2], I * mu * h[1]}};
}

/* exp(-j rho cos phi) is the sum of (-j)^n J_n(rho) exp(j n phi). */
static onda_eb plane_wave_order(const void *state, onda_point at)
{
    static const onda_complex POWERS[4] = {1, -I, -1, I};
    const onda_illumination_order *order = state;
    const onda_illumination *light = order->light;
    const double k = light->medium.k * light->medium.index, rho = k * at.x * sin(light->theta);
    onda_complex bessel[ONDA_MAX_AZIMUTHAL_ORDER + 2], a[3];
    onda_bessel_j_scaled(order->m + 1, fabs(rho), bessel);
    const onda_complex phase = cexp(-I * k * at.y * cos(light->theta));
    for (int32_t i = 0; i < 3; i++) {
        const int32_t n = abs(order->m - 1 + i);
        a[i] = phase * POWERS[(rho < 0 ? 3 * n : n) % 4] * bessel[n];
    }
    const onda_complex by_cos = (a[0] + a[2]) / 2, by_sin = -I * (a[0] - a[2]) / 2;
    const onda_eh given = amplitudes_of(light);
    const onda_complex *e = given.e, *h = given.h;
    return order_of(&(onda_eh){{e[0] * by_cos + e[1] * by_sin, e[1] * by_cos - e[0] * by_sin, e[2] * a[1]},
                               {h[0] * by_cos + h[1] * by_sin, h[1] * by_cos - h[0] * by_sin, h[2] * a[1]}},
                    light->medium.mu);
}

/* The components that go as cos(phi) show at phi = 0, and those that go as sin(phi) at a right angle. */
static onda_eb dipole_order(const void *state, onda_point at)
{
    const onda_illumination *light = ((const onda_illumination_order *)state)->light;
    const onda_eh a = onda_illumination_at(light, (double[]){at.x, 0, at.y});
    if (light->is_axial) return order_of(&a, light->medium.mu);
    const onda_eh b = onda_illumination_at(light, (double[]){0, at.x, at.y});
    return order_of(
        &(onda_eh){{a.e[0] / 2, I * b.e[0] / 2, a.e[2] / 2}, {-I * b.h[1] / 2, a.h[1] / 2, -I * b.h[2] / 2}},
        light->medium.mu);
}

onda_order_wave onda_wave_of_order(const onda_illumination_order *order)
{
    return (onda_order_wave){order->light->is_dipole ? dipole_order : plane_wave_order, order};
}
