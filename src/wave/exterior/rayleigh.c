#include "wave/exterior/rayleigh.h"

enum { MOST_ORDERS = 1000000 };

static double order_q2(const onda_floquet *floquet, int32_t m)
{
    const double step = m == 0 ? 0 : 2 * ONDA_PI * m / floquet->period;
    return floquet->q2 - step * (2 * floquet->kx + step);
}

/* The logarithm of the factor by which an order decays from the objects to the cut. */
static double decay_of(const onda_rayleigh *rayleigh, int32_t m)
{
    const onda_multilayer *stack = rayleigh->stack;
    const double top = fmax(rayleigh->cut.start, rayleigh->cut.height),
                 bottom = fmin(rayleigh->cut.start, rayleigh->cut.height);
    double decay = 0;
    for (int32_t i = onda_layer_at(stack, top); i <= onda_layer_at(stack, bottom); i++) {
        const double thickness = (i > 0 ? fmin(top, stack->face[i - 1]) : top) -
                                 (i + 1 < stack->count ? fmax(bottom, stack->face[i]) : bottom);
        decay -= thickness * cimag(onda_outgoing_wavenumber(&stack->layer[i], rayleigh->floquet.k2,
                                                            order_q2(&rayleigh->floquet, m)));
    }
    return decay;
}

static bool travels_out(const onda_rayleigh *rayleigh, int32_t m)
{
    const onda_layer *exit = &rayleigh->stack->layer[rayleigh->cut.is_above ? 0 : rayleigh->stack->count - 1];
    return !exit->is_conductor &&
           creal(exit->k2) - rayleigh->floquet.k2 + order_q2(&rayleigh->floquet, m) > 0;
}

/* The last order to keep, one way from order 0. The decay grows with |kx|. */
static int32_t last_order(const onda_rayleigh *rayleigh, int32_t way, double floor)
{
    int32_t m = 0;
    while (rayleigh->floquet.period > 0 && way * m < MOST_ORDERS &&
           (way * onda_order_kx(&rayleigh->floquet, m) < 0 || travels_out(rayleigh, m + way) ||
            decay_of(rayleigh, m + way) < -log(floor)))
        m += way;
    return m;
}

onda_status onda_rayleigh_init(onda_rayleigh *out, const onda_multilayer *stack, onda_floquet floquet,
                               onda_cut cut, double floor, onda_arena *arena)
{
    *out = (onda_rayleigh){.stack = stack, .floquet = floquet, .cut = cut};
    if (stack->layer[onda_layer_at(stack, cut.height)].is_conductor) return ONDA_OK;
    const int32_t first = last_order(out, -1, floor), count = last_order(out, 1, floor) - first + 1;
    if (count > MOST_ORDERS)
        return onda_fail(arena->ctx, ONDA_ELIMIT, "a period of %g needs more than %d orders", floquet.period,
                         MOST_ORDERS);
    ONDA_TRY(
        onda_memory_check((double)count * stack->count * sizeof(onda_outgoing), "the orders", arena->ctx));
    if (!(out->layers = ONDA_TAKE(arena, onda_outgoing, (size_t)count * (size_t)stack->count)))
        return ONDA_EMEMORY;
    out->first = first;
    out->count = count;
    for (int32_t i = 0; i < count; i++)
        onda_outgoing_init(stack, cut.is_above, floquet.k2, order_q2(&floquet, first + i), cut.height,
                           out->layers + (size_t)i * (size_t)stack->count);
    return ONDA_OK;
}

onda_complex onda_rayleigh_admittance(const onda_rayleigh *rayleigh, int32_t i)
{
    const onda_scaled_wave wave = onda_rayleigh_at(rayleigh, i, rayleigh->cut.height);
    const double least = 1e-16 * cabs(wave.flux) / sqrt(rayleigh->floquet.k2);
    return wave.flux / (cabs(wave.value) > least ? wave.value : least);
}

typedef struct {
    onda_floquet floquet;
    int32_t count, *order;
} chosen_orders;

static void sample_orders(const void *state, onda_point at, onda_complex *shape, onda_complex *weight)
{
    const chosen_orders *chosen = state;
    const double period = chosen->floquet.period;
    const onda_complex step = cexp(-2 * ONDA_PI * I * at.x / period);
    for (int32_t i = 0; i < chosen->count; i++) {
        const bool follows = i % 64 > 0 && chosen->order[i] == chosen->order[i - 1] + 1;
        shape[i] = follows ? shape[i - 1] * step
                           : cexp(-I * onda_order_kx(&chosen->floquet, chosen->order[i]) * at.x);
        weight[i] = conj(shape[i]) / period;
    }
}

onda_status onda_rayleigh_condition(const onda_rayleigh *rayleigh, onda_complex depth, double floor,
                                    onda_modal_condition *out, onda_arena *arena)
{
    chosen_orders *chosen = ONDA_TAKE(arena, chosen_orders, 1);
    int32_t *order = ONDA_TAKE(arena, int32_t, rayleigh->count);
    onda_complex *admittance = ONDA_TAKE(arena, onda_complex, rayleigh->count);
    if (arena->failed) return ONDA_EMEMORY;
    *out = (onda_modal_condition){out->from,
                                  out->to,
                                  .admittance = admittance,
                                  .sample = sample_orders,
                                  .state = chosen,
                                  .is_low_rank = depth != 0};
    for (int32_t i = 0; i < rayleigh->count; i++) {
        const int32_t m = rayleigh->first + i;
        if (depth != 0 && 2 * cimag(onda_rayleigh_wavenumber(rayleigh, i) * depth) < log(floor)) continue;
        out->k = fmax(out->k, fabs(onda_order_kx(&rayleigh->floquet, m)));
        admittance[out->count] = onda_rayleigh_admittance(rayleigh, i);
        order[out->count++] = m;
    }
    *chosen = (chosen_orders){rayleigh->floquet, out->count, order};
    return ONDA_OK;
}
