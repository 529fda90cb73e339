/* guided.h: a guide's mode, and what is measured on it. Its fields go as exp(-j k n_eff z). */
#ifndef ONDA_WAVE_VECTOR_GUIDED_H
#define ONDA_WAVE_VECTOR_GUIDED_H

#include "wave/vector/setup.h"

typedef struct {
    const onda_setup *setup;
    onda_vector_field field; /* whose m is n_eff */
    double error;
    bool is_bound; /* above every light line */
    /* Found by onda_guided_finish. */
    double te_fraction, group_index, area;
} onda_guided;

/* Gives modes of one space, by falling Re n_eff, unit power and a fixed phase, and measures them. Those that
 * are equal within their errors become orthogonal, and as nearly polarised along x and y as they can be. */
onda_status onda_guided_finish(int32_t count, onda_guided *modes, onda_context *ctx);

/* E and H. Returns the label, as onda_setup_sample does. */
int32_t onda_guided_at(const onda_guided *mode, onda_point at, int32_t label, onda_complex e[3],
                       onda_complex h[3]);

/* |P_ab P_ba / (P_aa P_bb)|, where P_ab is the integral of (E_a x conj(H_b)) . z. */
onda_status onda_guided_overlap(const onda_guided *a, const onda_guided *b, double *out, onda_context *ctx);

#endif
