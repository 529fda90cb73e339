/* diffraction.h: the field above and below a periodic strip, as a sum of orders. */
#ifndef ONDA_WAVE_MEASURE_DIFFRACTION_H
#define ONDA_WAVE_MEASURE_DIFFRACTION_H

#include "field/field.h"
#include "wave/scene/strip.h"

/* A plane wave's field in a bare stack. */
typedef struct {
    const onda_multilayer *stack;
    onda_floquet floquet;
    bool is_from_above;
    double power;           /* that comes in, through unit length along x */
    onda_outgoing *layers;  /* of the solution that leaves through the far side */
    onda_complex log_scale; /* of the factor that makes that the field */
} onda_grating_light;

/* The wave comes from a lossless half-space. Borrows the stack, and takes its array from the arena. */
onda_status onda_lighting_init(onda_grating_light *out, const onda_multilayer *stack, double period,
                               const onda_source *wave, onda_arena *arena);

/* A value, and -alpha du/ds along the distance s that leads out of the strip. */
typedef struct {
    onda_complex value, flux;
} onda_grating_outflow;

/* The bare field at x = 0, as seen on the lit side. */
onda_grating_outflow onda_lighting_at(const onda_grating_light *lighting, double y);

/* On the lit side the field is the bare one plus the orders, and on the far side the orders alone. Order i is
 * amplitude[i] f(y) exp(-log_scale[i]). */
typedef struct {
    onda_rayleigh rayleigh;
    onda_complex *amplitude, *log_scale;
} onda_orders;

/* It is the continuation of the total field, and is released as one. */
typedef struct {
    onda_continuation base;
    onda_multilayer stack;
    onda_grating_light lighting;
    onda_orders side[2]; /* below and above */
    double floor;
    onda_arena arena;
} onda_diffraction;

/* From the total field on a strip's mesh, with the orders that decay by less than `floor` on the way to its
 * cuts. With a NULL field, it is that of the bare stack. The caller owns *out, also on failure. */
onda_status onda_diffraction_new(const onda_scene *scene, const onda_source *wave,
                                 const onda_piecewise *field, const onda_period_strip *strip, double floor,
                                 onda_diffraction **out, onda_context *ctx);

/* What multiplies exp(-j kx x) of a side's order first + i, at its cut or beyond. It has no bare field. */
onda_grating_outflow onda_order_at(const onda_orders *orders, int32_t i, double y);

#endif
