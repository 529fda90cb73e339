/* With S_n(y) = J_n(k|y|) exp(-jn arg y), Graf's theorem is
 *
 *   H_0(k|x - y|) = sum_n S_n(y) H_n(k|x|) exp(jn arg x),    S_n(y + d) = sum_m S_m(y) S_{n-m}(d). */
#include "wave/background/multipole.h"

#include <stdlib.h>

#include "spectral/bessel.h"

/* Terms are dropped at exp(-DECAY). */
static const double DECAY = 28;

enum { MOST_ORDERS = ONDA_MAX_MULTIPOLE_ORDER + 2 };

/* By Debye's expansions, J_n(x) is about exp(-this), and H_n(x) about exp(this). */
static double exponent_of(double n, double x)
{
    return n > x ? n * acosh(n / x) - sqrt((n - x) * (n + x)) : 0;
}

/* A small disc's series is used from twice its radius on. A large one's is used from where its last term
 * starts to travel. */
onda_multipole onda_multipole_for(onda_point center, double radius, double k)
{
    const double x = k * radius, ratio = fmin(2, 1 + 9.6 / cbrt(x * x));
    int32_t order = (int32_t)fmin(x, ONDA_MAX_MULTIPOLE_ORDER) + 1;
    while (order <= ONDA_MAX_MULTIPOLE_ORDER && exponent_of(order, x) - exponent_of(order, ratio * x) < DECAY)
        order++;
    return (onda_multipole){center, k, ratio * radius, fmin(x, 1), order, NULL};
}

/* wave[n] = S_n(at - center) / scale^|n|, for |n| <= order. */
static void regular_waves(const onda_multipole *series, onda_point at, int32_t order, onda_complex *wave)
{
    const onda_point offset = minus(at, series->center), direction = unit(offset);
    const onda_complex step = onda_complex_of(direction.x, -direction.y) / series->scale;
    onda_wide bessel[MOST_ORDERS], factor = {1, 0};
    onda_bessel_j_wide(order, series->k * norm(offset), bessel);
    for (int32_t n = 0; n <= order; n++) {
        wave[n] = onda_ldexp(bessel[n].mantissa * factor.mantissa, bessel[n].exponent + factor.exponent);
        wave[-n] = n % 2 ? -conj(wave[n]) : conj(wave[n]);
        factor = onda_wide_scale(factor, step);
    }
}

/* (d/dx + j d/dy) S_n = k S_{n-1}, and (d/dx - j d/dy) S_n = -k S_{n+1}. */
void onda_multipole_add_poles(onda_multipole *series, int32_t count, const onda_pole *poles)
{
    const onda_complex green = onda_complex_of(0, -0.25);
    const double scale = series->scale;
    onda_complex room[2 * MOST_ORDERS], *wave = room + MOST_ORDERS, *c = series->coefficient + series->order;
    for (const onda_pole *pole = poles; pole < poles + count; pole++) {
        const onda_complex own = green * pole->monopole,
                           lower = green * series->k / 2 * (pole->dipole[0] - I * pole->dipole[1]),
                           upper = -green * series->k / 2 * (pole->dipole[0] + I * pole->dipole[1]);
        const onda_complex inward[2] = {lower / scale, upper / scale},
                           outward[2] = {upper * scale, lower * scale};
        regular_waves(series, pole->at, series->order + 1, wave);
        c[0] += own * wave[0] + outward[0] * wave[1] + outward[1] * wave[-1];
        for (int32_t n = 1; n <= series->order; n++) {
            c[n] += own * wave[n] + inward[0] * wave[n - 1] + outward[0] * wave[n + 1];
            c[-n] += own * wave[-n] + inward[1] * wave[1 - n] + outward[1] * wave[-1 - n];
        }
    }
}

void onda_multipole_add_series(onda_multipole *series, const onda_multipole *part)
{
    const int32_t order = series->order;
    onda_complex room[2 * MOST_ORDERS], *wave = room + MOST_ORDERS, *c = series->coefficient + order;
    double square[MOST_ORDERS] = {1}; /* scale^(2i) */
    for (int32_t i = 1; i <= order; i++) square[i] = square[i - 1] * series->scale * series->scale;
    regular_waves(series, part->center, order, wave);
    for (int32_t m = -part->order; m <= part->order; m++) {
        const onda_complex own =
            part->coefficient[part->order + m] * pow(part->scale / series->scale, abs(m));
        for (int32_t n = onda_max(m, 0) - order; n <= onda_min(m, 0) + order; n++)
            c[n] += own * (wave[n - m] * square[(abs(m) + abs(n - m) - abs(n)) / 2]);
    }
}

/* Index n gets the factor of H_n cos(n theta), and index -n that of H_n sin(n theta). */
void onda_multipole_fold(onda_multipole *series)
{
    onda_complex *c = series->coefficient + series->order;
    for (int32_t n = 1; n <= series->order; n++) {
        const onda_complex forward = c[n], backward = n % 2 ? -c[-n] : c[-n];
        c[n] = forward + backward;
        c[-n] = I * (forward - backward);
    }
}

/* Where the recurrences in n start, for one point. They run upward on h_n = H_n(z) exp(jz) scale^n:
 * h_{n+1} = n step h_n - scale^2 h_{n-1}. */
typedef struct {
    double z, step;
    onda_point direction;
    onda_complex h[2], phase; /* exp(-jz) */
} bearing;

static bearing bearing_of(const onda_multipole *series, onda_point at)
{
    const onda_point offset = minus(at, series->center);
    const double r = hypot(offset.x, offset.y), z = series->k * r;
    bearing b = {
        z, 2 * series->scale / z, {offset.x / r, offset.y / r}, {0, 0}, onda_complex_of(cos(z), -sin(z))};
    onda_hankel2_scaled(1, z, b.h);
    b.h[1] *= series->scale;
    return b;
}

/* H_n' = H_{n-1} - (n/z) H_n. */
void onda_multipole_add_jet(const onda_multipole *series, onda_point at, onda_jet *sum)
{
    const bearing b = bearing_of(series, at);
    const double scale = series->scale;
    const onda_complex *c = series->coefficient + series->order;
    onda_complex below = b.h[0], h = b.h[1], value = c[0] * below, by_z = -c[0] * h / scale, by_theta = 0;
    onda_point turn = b.direction;
    for (int32_t n = 1; n <= series->order; n++) {
        const onda_complex angular = c[n] * turn.x + c[-n] * turn.y,
                           above = n * b.step * h - scale * scale * below;
        value += angular * h;
        by_z += angular * (scale * below - n / b.z * h);
        by_theta += n * (c[-n] * turn.x - c[n] * turn.y) * h;
        below = h;
        h = above;
        turn = turned(turn, b.direction);
    }
    const onda_complex factor = b.phase * series->k;
    const onda_jet own =
        onda_jet_turned((onda_jet){b.phase * value, factor * by_z, factor * by_theta / b.z}, b.direction);
    *sum = (onda_jet){sum->value + own.value, sum->dx + own.dx, sum->dy + own.dy};
}

/* Complex numbers are split into arrays of their parts. Lanes past `count` stay zero. */
void onda_multipole_add_values(const onda_multipole *series, int32_t count, const onda_point *at,
                               onda_jet *sum)
{
    const onda_complex *c = series->coefficient + series->order;
    const double square = series->scale * series->scale;
    bearing b[ONDA_LANES];
    struct {
        double step[ONDA_LANES], direction[2][ONDA_LANES], turn[2][ONDA_LANES];
        double below[2][ONDA_LANES], h[2][ONDA_LANES], value[2][ONDA_LANES];
    } w = {0};
    for (int32_t i = 0; i < count; i++) {
        b[i] = bearing_of(series, at[i]);
        w.step[i] = b[i].step;
        w.direction[0][i] = w.turn[0][i] = b[i].direction.x;
        w.direction[1][i] = w.turn[1][i] = b[i].direction.y;
        w.below[0][i] = creal(b[i].h[0]);
        w.below[1][i] = cimag(b[i].h[0]);
        w.h[0][i] = creal(b[i].h[1]);
        w.h[1][i] = cimag(b[i].h[1]);
    }
    const int32_t lanes = count + count % 2;
    for (int32_t n = 1; n <= series->order; n++) {
        const double even[2] = {creal(c[n]), cimag(c[n])}, odd[2] = {creal(c[-n]), cimag(c[-n])};
#pragma omp simd
        for (int32_t i = 0; i < lanes; i++) {
            const double x = w.turn[0][i], y = w.turn[1][i], re = w.h[0][i], im = w.h[1][i],
                         factor = n * w.step[i];
            const double angular_re = even[0] * x + odd[0] * y, angular_im = even[1] * x + odd[1] * y;
            w.value[0][i] += angular_re * re - angular_im * im;
            w.value[1][i] += angular_re * im + angular_im * re;
            w.h[0][i] = factor * re - square * w.below[0][i];
            w.h[1][i] = factor * im - square * w.below[1][i];
            w.below[0][i] = re;
            w.below[1][i] = im;
            w.turn[0][i] = x * w.direction[0][i] - y * w.direction[1][i];
            w.turn[1][i] = y * w.direction[0][i] + x * w.direction[1][i];
        }
    }
    for (int32_t i = 0; i < count; i++)
        sum[i].value += b[i].phase * (c[0] * b[i].h[0] + onda_complex_of(w.value[0][i], w.value[1][i]));
}
