#include "wave/measure/efficiency.h"

#include <float.h>

static const onda_layer *half_space(const onda_rayleigh *rayleigh)
{
    return &rayleigh->stack->layer[rayleigh->cut.is_above ? 0 : rayleigh->stack->count - 1];
}

/* The half-space's face, or a height if that lies beyond it. */
static double in_half_space(const onda_rayleigh *rayleigh, double y)
{
    const onda_multilayer *stack = rayleigh->stack;
    return rayleigh->cut.is_above ? fmax(y, stack->face[0]) : fmin(y, stack->face[stack->count - 2]);
}

static double power_of(onda_grating_outflow wave)
{
    return cimag(conj(wave.value) * wave.flux);
}

bool onda_find_order(const onda_diffraction *diffraction, bool is_reflected, int32_t i,
                     onda_diffracted_order *out)
{
    const onda_orders *orders = onda_side_of(diffraction, is_reflected);
    const onda_rayleigh *rayleigh = &orders->rayleigh;
    const onda_complex q = onda_rayleigh_wavenumber(rayleigh, i),
                       admittance = q * half_space(rayleigh)->alpha;
    if (!(creal(q * q) > 0)) return false;
    const double y = in_half_space(rayleigh, rayleigh->cut.start), outward = rayleigh->cut.is_above ? 1 : -1;
    const int32_t m = rayleigh->first + i;
    onda_complex value = onda_order_at(orders, i, y).value;
    if (is_reflected && m == 0) {
        const onda_grating_outflow bare = onda_lighting_at(&diffraction->lighting, y);
        value += (bare.value + bare.flux / (I * admittance)) / 2;
    }
    *out = (onda_diffracted_order){m, value * cexp(I * q * outward * y),
                                   creal(admittance) * onda_abs2(value) / diffraction->lighting.power,
                                   atan2(outward * creal(q), onda_order_kx(&rayleigh->floquet, m))};
    return true;
}

/* The net power outward through a height, of all the orders and on the lit side of the bare field too. */
static double power_through(const onda_diffraction *diffraction, bool is_lit, double y)
{
    const onda_orders *orders = onda_side_of(diffraction, is_lit);
    double power = 0;
    for (int32_t i = 0; i < orders->rayleigh.count; i++) {
        const bool has_bare = is_lit && orders->rayleigh.first + i == 0;
        const onda_grating_outflow own = onda_order_at(orders, i, y),
                                   bare = has_bare ? onda_lighting_at(&diffraction->lighting, y)
                                                   : (onda_grating_outflow){0, 0};
        power += power_of((onda_grating_outflow){own.value + bare.value, own.flux + bare.flux});
    }
    return power;
}

/* What the inner layers beyond a cut absorb. */
static double loss_beyond(const onda_diffraction *diffraction, bool is_lit)
{
    const onda_rayleigh *rayleigh = &onda_side_of(diffraction, is_lit)->rayleigh;
    const onda_multilayer *stack = rayleigh->stack;
    const double height = rayleigh->cut.height, outward = rayleigh->cut.is_above ? 1 : -1;
    double loss = 0;
    for (int32_t i = 1; i < stack->count - 1; i++) {
        const double outer = stack->face[i - rayleigh->cut.is_above],
                     inner = stack->face[i - !rayleigh->cut.is_above];
        if (outward * (outer - height) <= 0 ||
            (cimag(stack->layer[i].alpha) == 0 && cimag(stack->layer[i].k2) == 0))
            continue;
        loss += power_through(diffraction, is_lit, outward * (inner - height) > 0 ? inner : height) -
                power_through(diffraction, is_lit, outer);
    }
    return loss;
}

static double power_into_far_side(const onda_diffraction *diffraction)
{
    const onda_orders *orders = onda_side_of(diffraction, false);
    const onda_rayleigh *rayleigh = &orders->rayleigh;
    const double y = in_half_space(rayleigh, rayleigh->cut.height);
    double power = 0;
    for (int32_t i = 0; i < rayleigh->count; i++)
        power += creal(onda_rayleigh_wavenumber(rayleigh, i) * half_space(rayleigh)->alpha) *
                 onda_abs2(onda_order_at(orders, i, y).value);
    return power;
}

onda_power_split onda_split_power(const onda_diffraction *diffraction, const onda_scene *scene,
                                  const double *loss)
{
    const double incident = diffraction->lighting.power;
    onda_power_split split = {0, power_into_far_side(diffraction) / incident,
                              (loss_beyond(diffraction, false) + loss_beyond(diffraction, true)) / incident};
    for (int32_t i = 0; i < onda_side_of(diffraction, true)->rayleigh.count; i++) {
        onda_diffracted_order order;
        if (onda_find_order(diffraction, true, i, &order)) split.reflectance += order.efficiency;
    }
    const int32_t far_label = diffraction->lighting.is_from_above ? scene->layer_count - 1 : 0;
    for (int32_t label = 0; loss && label < onda_label_count(scene); label++)
        *(label == far_label ? &split.transmittance : &split.absorptance) +=
            loss[label] / (incident * scene->period);
    return split;
}

/* By Parseval, the orders' amplitudes are off by no more in all, and the powers sum to at most 1. */
double onda_efficiency_error(const onda_diffraction *diffraction, double field_error)
{
    double most = 0;
    for (const onda_orders *orders = diffraction->side; orders < diffraction->side + 2; orders++)
        for (int32_t i = 0; i < orders->rayleigh.count; i++)
            most = fmax(most, creal(onda_rayleigh_admittance(&orders->rayleigh, i)));
    const double relative = field_error * sqrt(most / diffraction->lighting.power);
    const double rounding =
        16 * DBL_EPSILON * (diffraction->stack.count + cabs(diffraction->lighting.log_scale));
    return fmin(relative * (2 + relative) + rounding, 1);
}
