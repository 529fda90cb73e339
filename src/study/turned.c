#include "study/turned.h"

#include "mesh/core.h"

enum { BATCH = 256 };

/* How many of the points from `first` on it has moved into the plane. */
static size_t to_plane(size_t first, size_t count, const onda_point *at, onda_point turn,
                       onda_point *in_plane)
{
    const size_t batch = count - first < BATCH ? count - first : BATCH;
    for (size_t i = 0; i < batch; i++) in_plane[i] = turned(at[first + i], turn);
    return batch;
}

/* Only alpha's traceless part turns, so an isotropic alpha stays exactly so. */
static void turn_alpha(onda_coefficients *c, onda_point turn)
{
    const onda_point twice = turned(turn, turn);
    onda_complex *alpha = c->value;
    const onda_complex mean = (alpha[ONDA_XX] + alpha[ONDA_YY]) / 2,
                       half = (alpha[ONDA_XX] - alpha[ONDA_YY]) / 2,
                       along = twice.x * half + twice.y * alpha[ONDA_XY];
    alpha[ONDA_XY] = twice.x * alpha[ONDA_XY] - twice.y * half;
    alpha[ONDA_XX] = mean + along;
    alpha[ONDA_YY] = mean - along;
    /* Axes that were turned with the object are the mesh's, but for rounding. */
    if (onda_abs2(alpha[ONDA_XY]) < 1e-30 * onda_abs2(mean)) alpha[ONDA_XY] = 0;
}

static onda_status sample_region(const void *state, size_t count, const onda_point *at,
                                 onda_coefficients *out, onda_context *ctx)
{
    const onda_turned_region *given = state;
    const onda_point turn = polar(given->angle);
    for (size_t first = 0; first < count; first += BATCH) {
        onda_point in_plane[BATCH];
        const size_t batch = to_plane(first, count, at, turn, in_plane);
        ONDA_TRY(given->region.sample(given->region.state, batch, in_plane, out + first, ctx));
    }
    for (size_t i = 0; i < count; i++) turn_alpha(&out[i], turn);
    return ONDA_OK;
}

onda_region onda_region_in_mesh(const onda_turned_region *given)
{
    if (given->angle == 0) return given->region;
    onda_region region = {given->region.constant, given->region.sample ? sample_region : NULL, given,
                          given->region.gyration};
    turn_alpha(&region.constant, polar(given->angle));
    return region;
}

static onda_status sample_wave(const void *state, size_t count, const onda_point *at, onda_jet *out,
                               onda_context *ctx)
{
    const onda_turned_wave *given = state;
    const onda_point turn = polar(given->angle);
    for (size_t first = 0; first < count; first += BATCH) {
        onda_point in_plane[BATCH];
        const size_t batch = to_plane(first, count, at, turn, in_plane);
        ONDA_TRY(given->wave.sample(given->wave.state, batch, in_plane, out + first, ctx));
    }
    for (size_t i = 0; i < count; i++) out[i] = onda_jet_turned(out[i], (onda_point){turn.x, -turn.y});
    return ONDA_OK;
}

onda_analytic onda_wave_in_mesh(const onda_turned_wave *given)
{
    return given->angle == 0 ? given->wave : (onda_analytic){sample_wave, given, given->wave.is_thread_safe};
}

void onda_cauchy_to_plane(onda_cauchy *cauchy, double angle)
{
    const onda_point turn = polar(angle);
    for (int32_t i = 0; i < cauchy->count; i++) {
        cauchy->at[i] = turned(cauchy->at[i], turn);
        cauchy->normal[i] = turned(cauchy->normal[i], turn);
    }
    if (cauchy->currents) onda_cauchy_to_plane(cauchy->currents, angle);
}
