/* surface.h: the boundary of some labels of a body of revolution, which share one clear medium.
 *
 * For a solution W in that medium, the form over those labels is b(W, t), the integral of
 * r (K_3 E_tau + K_tau E_3) round them, with K = nu B of W and E of t. So a known wave enters as a jump and a
 * load there, and a solution u acts on W by the reaction b(u, W) - b(W, u). Its first part is taken from the
 * weak form, which converges about twice as fast as the field. */
#ifndef ONDA_PROBLEM_VECTOR_SURFACE_H
#define ONDA_PROBLEM_VECTOR_SURFACE_H

#include "problem/vector/factored.h"

/* One order of a known wave. Safe on any thread. */
typedef struct {
    onda_eb (*at)(const void *state, onda_point at);
    const void *state;
} onda_order_wave;

/* A circle about the axis. The reaction is the sum over them of the products of `weight` with W's E and B. */
typedef struct {
    onda_point at;
    onda_eb weight;
} onda_current_ring;

typedef struct {
    int32_t count;
    onda_current_ring *rings;
} onda_ring_currents;

/* Fills in a drive's jump and its load on the skeleton, from zero, so that the field in the labels is the
 * total less the wave. *peak gets the wave's largest |E| on their boundary. Collective. */
onda_status onda_surface_drive(const onda_vector_factored *op, const bool *has_label, onda_order_wave wave,
                               onda_complex *jump, onda_complex *load, double *peak, onda_context *ctx);

/* Of the field in some labels, just after its solve by this drive. Collective. Free out->rings afterwards,
 * also on failure. */
onda_status onda_ring_currents_init(onda_ring_currents *out, const onda_vector_factored *op,
                                    const onda_vector_drive *drive, const bool *has_label, onda_context *ctx);

onda_complex onda_ring_reaction(const onda_ring_currents *currents, onda_order_wave wave);

#endif
