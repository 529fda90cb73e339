/* rayleigh.h: the exact condition above or below a periodic strip.
 *
 * Beyond a height, the scattered field is a sum of orders c_m f_m(y) exp(-j (kx + 2 pi m / period) x), where
 * f_m leaves through the rest of the stack. Each has the admittance -alpha f_m' / f_m there, which is 0 and
 * not singular for an order that grazes. */
#ifndef ONDA_WAVE_EXTERIOR_RAYLEIGH_H
#define ONDA_WAVE_EXTERIOR_RAYLEIGH_H

#include "base/memory.h"
#include "problem/problem.h"
#include "wave/multilayer/outgoing.h"

/* Order 0: kx, and kx^2 as k2 - q2. */
typedef struct {
    double period; /* 0 if there are no other orders */
    double kx, k2, q2;
} onda_floquet;

static inline double onda_order_kx(const onda_floquet *floquet, int32_t m)
{
    return m == 0 ? floquet->kx : floquet->kx + 2 * ONDA_PI * m / floquet->period;
}

/* Where the condition holds. */
typedef struct {
    bool is_above;
    double height;
    double start; /* the height at which the objects end, and from which evanescent orders decay */
} onda_cut;

typedef struct {
    const onda_multilayer *stack;
    onda_floquet floquet;
    onda_cut cut;
    int32_t first, count;  /* the orders that reach the cut; none if it lies in a conductor */
    onda_outgoing *layers; /* each one's, for every layer of the stack */
} onda_rayleigh;

/* Keeps order 0, and all that decay by less than `floor` on their way to the cut. Borrows the stack, and
 * takes its arrays from the arena. */
onda_status onda_rayleigh_init(onda_rayleigh *out, const onda_multilayer *stack, onda_floquet floquet,
                               onda_cut cut, double floor, onda_arena *arena);

/* f of order first + i, at the cut or beyond it, or anywhere in the half-space that it leaves through. */
static inline onda_scaled_wave onda_rayleigh_at(const onda_rayleigh *rayleigh, int32_t i, double y)
{
    return onda_outgoing_at(rayleigh->stack, rayleigh->cut.is_above,
                            rayleigh->layers + (size_t)i * (size_t)rayleigh->stack->count, y);
}

/* In the half-space. */
static inline onda_complex onda_rayleigh_wavenumber(const onda_rayleigh *rayleigh, int32_t i)
{
    const size_t count = (size_t)rayleigh->stack->count;
    return rayleigh->layers[(size_t)i * count + (rayleigh->cut.is_above ? 0 : count - 1)].q;
}

onda_complex onda_rayleigh_admittance(const onda_rayleigh *rayleigh, int32_t i);

/* Sets all but the stretch of a condition. If a PML of this complex depth lies between the cut and the
 * stretch, it has only the orders that come back through it stronger than `floor`: those that nearly graze.
 * Its state is taken from the arena. */
onda_status onda_rayleigh_condition(const onda_rayleigh *rayleigh, onda_complex depth, double floor,
                                    onda_modal_condition *out, onda_arena *arena);

#endif
