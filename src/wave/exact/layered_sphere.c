/* In the wave's own frame, where it travels along z with E along x, the field is the sum of
 * (-j)^n (2n + 1) / (n (n + 1)) (M_o1n + j N_e1n). In each layer M and N have the radial functions
 * f = a psi_n + b xi_n, where psi_n(z) = z j_n(z) and xi_n(z) = z h_n^(2)(z). */
#include "wave/exact/layered_sphere.h"

#include <string.h>

#include "base/memory.h"
#include "spectral/wide.h"

enum { MOST_TERMS = 200000 };

typedef struct {
    onda_wide value, slope;
} radial;

/* Of one n at one argument. */
typedef struct {
    radial psi, xi;
} riccati;

/* Of M and of N. */
typedef struct {
    onda_wide a[2], b[2];
} amplitudes;

struct onda_sphere {
    onda_sphere_setup setup;
    int32_t terms;
    amplitudes *series; /* by layer, and then by n from 0 */
    double frame[3][3]; /* the wave's axes, as rows */
    onda_complex phase; /* of the wave at the centre */
    onda_arena arena;
};

static onda_wide wide_of(onda_complex z)
{
    return onda_wide_tidy((onda_wide){z, 0});
}

/* For Im z <= 0. The ratios of xi run up and those of psi down, and psi xi' - psi' xi = -j joins them. */
static void tabulate(int32_t terms, onda_complex z, riccati *out)
{
    onda_complex log_slope = 0, ratio = -I; /* the latter is xi_(n - 1) / xi_n */
    for (int32_t n = terms + (int32_t)fmin(1.2 * cabs(z), 1e7) + 40; n > 0; n--) {
        const onda_complex sum = log_slope + n / z;
        log_slope = n / z - 1 / (sum == 0 ? 1e-30 : sum);
        if (n - 1 <= terms) out[n - 1].psi.slope.mantissa = log_slope;
    }
    onda_wide xi = onda_wide_scale(onda_wide_exp(-I * z), I);
    for (int32_t n = 0; n <= terms; n++) {
        const onda_complex regular = out[n].psi.slope.mantissa, outgoing = ratio - n / z;
        const onda_wide psi = onda_wide_over(wide_of(-I / (outgoing - regular)), xi);
        out[n] = (riccati){{psi, onda_wide_scale(psi, regular)}, {xi, onda_wide_scale(xi, outgoing)}};
        ratio = 1 / ((2 * n + 1) / z - ratio);
        xi = onda_wide_scale(xi, 1 / ratio);
    }
}

static radial combine(const riccati *at, onda_wide a, onda_wide b)
{
    return (radial){onda_wide_plus(onda_wide_times(a, at->psi.value), onda_wide_times(b, at->xi.value)),
                    onda_wide_plus(onda_wide_times(a, at->psi.slope), onda_wide_times(b, at->xi.slope))};
}

/* Over that of psi and xi. */
static onda_wide wronskian(radial f, radial g)
{
    return onda_wide_plus(onda_wide_scale(onda_wide_times(f.value, g.slope), I),
                          onda_wide_scale(onda_wide_times(f.slope, g.value), -I));
}

static amplitudes *series_of(const onda_sphere *sphere, int32_t layer)
{
    return sphere->series + (size_t)layer * (size_t)(sphere->terms + 1);
}

/* Across a boundary M keeps f/k and f'/mu, and N keeps f/mu and f'/k. */
static void cross_boundary(const onda_sphere *sphere, int32_t layer, riccati *inner, riccati *outer)
{
    const onda_sphere_layer *in = &sphere->setup.layers[layer], *out = in + 1;
    const onda_complex step[2] = {out->index / in->index, out->mu / in->mu};
    tabulate(sphere->terms, sphere->setup.k * in->index * in->radius, inner);
    tabulate(sphere->terms, sphere->setup.k * out->index * in->radius, outer);
    for (int32_t n = 1; n <= sphere->terms; n++)
        for (int32_t kind = 0; kind < 2; kind++) {
            amplitudes *from = series_of(sphere, layer) + n, *to = series_of(sphere, layer + 1) + n;
            const bool is_conductor = layer == 0 && sphere->setup.has_conductor;
            if (layer == 0) from->a[kind] = wide_of(!is_conductor);
            radial f = combine(&inner[n], from->a[kind], from->b[kind]);
            f = (radial){onda_wide_scale(f.value, step[kind]), onda_wide_scale(f.slope, step[1 - kind])};
            if (is_conductor) f = (radial){wide_of(kind), wide_of(1 - kind)};
            to->a[kind] = wronskian(f, outer[n].xi);
            to->b[kind] = wronskian(outer[n].psi, f);
        }
}

static onda_status sum_series(onda_sphere *sphere)
{
    const onda_sphere_setup *setup = &sphere->setup;
    const int32_t last = setup->count - 1;
    double size = 0;
    for (int32_t layer = 0; layer < last; layer++)
        size = fmax(size, setup->k * setup->layers[layer].radius * cabs(setup->layers[last].index));
    if (!(size > 1e-30 && size < 0.9 * MOST_TERMS))
        return onda_fail(sphere->arena.ctx, ONDA_ELIMIT,
                         "the sphere has ka = %g, but it must be from 1e-30 to %g", size, 0.9 * MOST_TERMS);
    sphere->terms = (int32_t)(size + 12 * cbrt(size)) + 12;
    sphere->series =
        ONDA_TAKE(&sphere->arena, amplitudes, (size_t)setup->count * (size_t)(sphere->terms + 1));
    riccati *tables = ONDA_TAKE(&sphere->arena, riccati, 2 * (sphere->terms + 1));
    if (!sphere->series || !tables) return ONDA_EMEMORY;
    for (int32_t layer = 0; layer < last; layer++)
        cross_boundary(sphere, layer, tables, tables + sphere->terms + 1);
    for (int32_t layer = 0; layer <= last; layer++)
        for (int32_t i = 2; i < 2 * (sphere->terms + 1); i++) {
            amplitudes *own = series_of(sphere, layer) + i / 2;
            const onda_wide incident = series_of(sphere, last)[i / 2].a[i % 2];
            own->b[i % 2] = onda_wide_over(own->b[i % 2], incident);
            own->a[i % 2] = layer < last ? onda_wide_over(own->a[i % 2], incident) : (onda_wide){0};
        }
    return ONDA_OK;
}

onda_status onda_sphere_new(const onda_sphere_setup *setup, onda_sphere **out, onda_context *ctx)
{
    onda_sphere *sphere = *out = ONDA_NEW(onda_sphere, 1, ctx);
    if (!sphere) return ONDA_EMEMORY;
    const double c = cos(setup->theta), s = sin(setup->theta), p = !setup->is_along_y, y = setup->is_along_y;
    *sphere =
        (onda_sphere){*setup, .frame = {{p * c, y, -p * s}, {-y * c, p, y * s}, {s, 0, c}},
                      .phase = cexp(-I * setup->k * setup->layers[setup->count - 1].index * setup->z * c),
                      .arena = {.ctx = ctx}};
    onda_sphere_layer *layers = ONDA_TAKE(&sphere->arena, onda_sphere_layer, setup->count);
    for (int32_t i = 0; layers && i < setup->count; i++) {
        layers[i] = setup->layers[i];
        if (cimag(layers[i].index) > 0) layers[i].index = -layers[i].index;
    }
    sphere->setup.layers = layers;
    const onda_status status = layers ? sum_series(sphere) : ONDA_EMEMORY;
    if (status == ONDA_OK) return ONDA_OK;
    onda_sphere_release(sphere);
    *out = NULL;
    return status;
}

void onda_sphere_release(onda_sphere *sphere)
{
    if (!sphere) return;
    onda_arena_release(&sphere->arena);
    onda_free(sphere);
}

/* A direction in the wave's frame, with its angular functions of one n. */
typedef struct {
    double radius, cos_theta, sin_theta, cos_phi, sin_phi;
    double pi, last_pi, tau;
} direction;

static direction direction_of(const onda_sphere *sphere, const double at[3])
{
    double own[3] = {0};
    for (int32_t i = 0; i < 9; i++) own[i / 3] += sphere->frame[i / 3][i % 3] * at[i % 3];
    const double theta = atan2(hypot(own[0], own[1]), own[2]), phi = atan2(own[1], own[0]);
    return (direction){
        hypot(hypot(own[0], own[1]), own[2]), cos(theta), sin(theta), cos(phi), sin(phi), .pi = 0};
}

static void advance_to(direction *d, int32_t n)
{
    const double next = n == 1 ? 1 : ((2 * n - 1) * d->cos_theta * d->pi - n * d->last_pi) / (n - 1);
    d->last_pi = d->pi;
    d->pi = next;
    d->tau = n * d->cos_theta * d->pi - (n + 1) * d->last_pi;
}

/* From components along r, theta and phi in the wave's frame, plus one along an axis of that frame. */
static void to_cartesian(const onda_sphere *sphere, const direction *d, const onda_complex in[3],
                         int32_t axis, onda_complex more, onda_complex out[3])
{
    const onda_complex across = d->sin_theta * in[0] + d->cos_theta * in[1];
    onda_complex own[3] = {d->cos_phi * across - d->sin_phi * in[2], d->sin_phi * across + d->cos_phi * in[2],
                           d->cos_theta * in[0] - d->sin_theta * in[1]};
    own[axis] += more;
    memset(out, 0, 3 * sizeof *out);
    for (int32_t i = 0; i < 9; i++) out[i % 3] += sphere->phase * sphere->frame[i / 3][i % 3] * own[i / 3];
}

onda_status onda_sphere_field(const onda_sphere *sphere, const double at[3], onda_complex e[3],
                              onda_complex h[3], onda_context *ctx)
{
    const onda_sphere_setup *setup = &sphere->setup;
    direction d = direction_of(sphere, (double[]){at[0], at[1], at[2] - setup->z});
    int32_t layer = 0;
    while (layer < setup->count - 1 && d.radius >= setup->layers[layer].radius) layer++;
    const onda_complex index = setup->layers[layer].index, admittance = index / setup->layers[layer].mu,
                       z = setup->k * index * fmax(d.radius, 1e-17 * setup->layers[0].radius);
    riccati *table = ONDA_NEW(riccati, sphere->terms + 1, ctx);
    if (!table) return ONDA_EMEMORY;
    tabulate(sphere->terms, z, table);
    onda_complex sum[2][3] = {{0}}, power = 1;
    for (int32_t n = 1; n <= sphere->terms; n++) {
        const amplitudes *own = series_of(sphere, layer) + n;
        onda_complex f[2], slope[2];
        power *= -I;
        advance_to(&d, n);
        for (int32_t kind = 0; kind < 2; kind++) {
            const radial both = combine(&table[n], own->a[kind], own->b[kind]);
            f[kind] = power * (2 * n + 1.0) / (n * (n + 1.0)) * onda_wide_value(both.value) / z;
            slope[kind] = I * power * (2 * n + 1.0) / (n * (n + 1.0)) * onda_wide_value(both.slope) / z;
        }
        for (int32_t kind = 0; kind < 2;
             kind++) { /* H is E with M and N exchanged, and turned by a right angle */
            const onda_complex c = kind ? admittance * d.sin_phi : d.cos_phi,
                               s = kind ? -admittance * d.cos_phi : d.sin_phi;
            sum[kind][0] += c * I * (n * (n + 1.0)) * d.sin_theta * d.pi * f[1 - kind] / z;
            sum[kind][1] += c * (d.pi * f[kind] + d.tau * slope[1 - kind]);
            sum[kind][2] -= s * (d.tau * f[kind] + d.pi * slope[1 - kind]);
        }
    }
    onda_free(table);
    const onda_complex incident = layer == setup->count - 1 ? cexp(-I * z * d.cos_theta) : 0;
    to_cartesian(sphere, &d, sum[0], 0, incident, e);
    to_cartesian(sphere, &d, sum[1], 1, admittance * incident, h);
    return ONDA_OK;
}

void onda_sphere_far_field(const onda_sphere *sphere, double theta, double phi, onda_complex far[2])
{
    const onda_sphere_setup *setup = &sphere->setup;
    const double k = setup->k * creal(setup->layers[setup->count - 1].index);
    direction d = direction_of(sphere, (double[]){sin(theta) * cos(phi), sin(theta) * sin(phi), cos(theta)});
    onda_complex sum[3] = {0}, f[3];
    for (int32_t n = 1; n <= sphere->terms; n++) {
        const onda_wide *b = series_of(sphere, setup->count - 1)[n].b;
        const onda_complex factor =
            I * (2 * n + 1.0) / (n * (n + 1.0) * k) * cexp(I * k * setup->z * cos(theta));
        advance_to(&d, n);
        sum[1] += factor * d.cos_phi * (onda_wide_value(b[0]) * d.pi + onda_wide_value(b[1]) * d.tau);
        sum[2] -= factor * d.sin_phi * (onda_wide_value(b[0]) * d.tau + onda_wide_value(b[1]) * d.pi);
    }
    to_cartesian(sphere, &d, sum, 0, 0, f);
    far[0] = cos(theta) * (cos(phi) * f[0] + sin(phi) * f[1]) - sin(theta) * f[2];
    far[1] = cos(phi) * f[1] - sin(phi) * f[0];
}

void onda_sphere_cross_sections(const onda_sphere *sphere, double *scattering, double *extinction)
{
    const onda_sphere_setup *setup = &sphere->setup;
    const double k = setup->k * creal(setup->layers[setup->count - 1].index);
    bool is_lossless = true;
    for (const onda_sphere_layer *layer = setup->layers; layer < setup->layers + setup->count; layer++)
        is_lossless = is_lossless && cimag(layer->index * layer->index) == 0 && cimag(layer->mu) == 0;
    *scattering = *extinction = 0;
    for (int32_t n = 1; n <= sphere->terms; n++)
        for (int32_t kind = 0; kind < 2; kind++) {
            const onda_complex b = onda_wide_value(series_of(sphere, setup->count - 1)[n].b[kind]);
            *scattering += 2 * ONDA_PI / (k * k) * (2 * n + 1) * onda_abs2(b);
            *extinction -= 2 * ONDA_PI / (k * k) * (2 * n + 1) * creal(b);
        }
    if (is_lossless) *extinction = *scattering;
}
