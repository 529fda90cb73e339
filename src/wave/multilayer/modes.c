/* A profile is the null vector of the banded system that ties f and alpha f' at each face to those at the
 * next. Unlike shooting, that never follows a field in the direction in which it dies out. */
#include "wave/multilayer/modes.h"

#include <float.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

#include "spectral/legendre.h"
#include "wave/multilayer/roots.h"

enum { BAND = 2, BAND_ROWS = 3 * BAND + 1, NODES = 10 };

typedef struct {
    onda_modes *modes;
    double wavenumber; /* a typical one */
    onda_complex *band;
    lapack_int *pivot;
    double node[NODES], weight[NODES];
    uint64_t seed;
} profiler;

static double thickness(const onda_multilayer *stack, int32_t i)
{
    return stack->face[i - 1] - stack->face[i];
}

/* Then the two exponentials are too alike to serve as a basis. */
static bool is_thin(onda_complex gamma, double d)
{
    return onda_abs2(gamma * d) < 1;
}

static onda_complex sinh_over(onda_complex gamma, double t)
{
    return gamma == 0 ? t : csinh(gamma * t) / gamma;
}

/* In an inner layer, f = wave[0] exp(-gamma (top - y)) + wave[1] exp(-gamma (y - bottom)). */
static void waves_in(const onda_multilayer *stack, const onda_mode *mode, int32_t i, onda_complex wave[2])
{
    const onda_complex *top = mode->trace + 2 * (size_t)(i - 1), y = stack->layer[i].alpha * mode->gamma[i];
    wave[0] = (top[0] + top[1] / y) / 2;
    wave[1] = (top[2] - top[3] / y) / 2;
}

onda_complex onda_mode_in_layer(const onda_modes *modes, int32_t index, int32_t layer, double y,
                                onda_complex *slope)
{
    const onda_multilayer *stack = &modes->stack;
    const onda_mode *mode = &modes->mode[index];
    const onda_complex gamma = mode->gamma[layer], *top = mode->trace + 2 * (size_t)onda_max(layer - 1, 0);
    const double t = y - stack->face[onda_max(layer - 1, 0)];
    onda_complex f, df;
    if (stack->layer[layer].is_conductor) {
        f = df = 0;
    } else if (layer == 0 || layer == stack->count - 1) {
        const onda_complex rate = layer == 0 ? -gamma : gamma;
        f = top[0] * cexp(rate * t);
        df = rate * f;
    } else if (is_thin(gamma, thickness(stack, layer))) {
        const onda_complex c = ccosh(gamma * t), s = sinh_over(gamma, t);
        const onda_complex rise = top[1] / stack->layer[layer].alpha;
        f = top[0] * c + rise * s;
        df = top[0] * gamma * gamma * s + rise * c;
    } else {
        onda_complex wave[2];
        waves_in(stack, mode, layer, wave);
        wave[0] *= cexp(gamma * t);
        wave[1] *= cexp(-gamma * (y - stack->face[layer]));
        f = wave[0] + wave[1];
        df = gamma * (wave[0] - wave[1]);
    }
    if (slope) *slope = df;
    return f;
}

onda_complex onda_mode_at(const onda_modes *modes, int32_t index, double y, onda_complex *slope)
{
    return onda_mode_in_layer(modes, index, onda_layer_at(&modes->stack, y), y, slope);
}

/* The integral over (0, d) of exp(-a t - b (d - t)), for Re a, Re b >= 0. */
static onda_complex exponential_integral(onda_complex a, onda_complex b, double d)
{
    if (is_thin(a - b, d)) return 2 * cexp(-(a + b) * d / 2) * sinh_over(a - b, d / 2);
    return (cexp(-b * d) - cexp(-a * d)) / (a - b);
}

/* The integral over a layer of f_m f_n, or of f_m conj(f_n). */
static onda_complex layer_product(const profiler *p, int32_t m, int32_t n, int32_t i, bool is_conjugated)
{
    const onda_multilayer *stack = &p->modes->stack;
    const onda_mode *first = &p->modes->mode[m], *second = &p->modes->mode[n];
    const onda_complex g = first->gamma[i], h = is_conjugated ? conj(second->gamma[i]) : second->gamma[i];
    if (i == 0 || i == stack->count - 1) {
        const size_t at = 2 * (size_t)onda_max(i - 1, 0);
        return first->trace[at] * (is_conjugated ? conj(second->trace[at]) : second->trace[at]) / (g + h);
    }
    const double d = thickness(stack, i);
    if (is_thin(g, d) || is_thin(h, d)) {
        onda_complex sum = 0;
        for (int32_t q = 0; q < NODES; q++) {
            const double y = stack->face[i] + d * (1 + p->node[q]) / 2;
            const onda_complex f = onda_mode_in_layer(p->modes, n, i, y, NULL);
            sum += p->weight[q] * (m == n ? f : onda_mode_in_layer(p->modes, m, i, y, NULL)) *
                   (is_conjugated ? conj(f) : f);
        }
        return sum * d / 2;
    }
    onda_complex a[2], b[2];
    waves_in(stack, first, i, a);
    waves_in(stack, second, i, b);
    for (int32_t k = 0; k < 2 && is_conjugated; k++) b[k] = conj(b[k]);
    return (a[0] * b[0] + a[1] * b[1]) * exponential_integral(g + h, 0, d) +
           (a[0] * b[1] + a[1] * b[0]) * exponential_integral(g, h, d);
}

/* The integral of alpha f_m f_n, for modes of nearly the same beta. */
static onda_complex product(const profiler *p, int32_t m, int32_t n, bool is_conjugated)
{
    const onda_multilayer *stack = &p->modes->stack;
    onda_complex sum = 0;
    for (int32_t i = 0; i < stack->count; i++)
        if (!stack->layer[i].is_conductor)
            sum += stack->layer[i].alpha * layer_product(p, m, n, i, is_conjugated);
    return sum;
}

/* Sets an equation on the unknowns from `column` on, which are f and alpha f' / wavenumber in turn. */
static void set_row(const profiler *p, int32_t row, int32_t column, int32_t count, const onda_complex *entry)
{
    double size = 0;
    for (int32_t k = 0; k < count; k++) size += cabs(entry[k]) * (k % 2 ? p->wavenumber : 1);
    for (int32_t k = 0; k < count; k++)
        p->band[BAND_ROWS * (column + k) + 2 * BAND + row - column - k] =
            entry[k] * (k % 2 ? p->wavenumber : 1) / size;
}

static void set_equations(const profiler *p, const onda_complex *gamma)
{
    const onda_multilayer *stack = &p->modes->stack;
    const int32_t last = stack->count - 1;
    memset(p->band, 0, sizeof *p->band * BAND_ROWS * 2 * (size_t)last);
    for (int32_t i = 0; i <= last; i++) {
        const onda_complex alpha = stack->layer[i].alpha, y = alpha * gamma[i];
        if (i == 0 || i == last) {
            const onda_complex wall[2] = {!stack->is_te, stack->is_te}, open[2] = {i == 0 ? y : -y, 1};
            set_row(p, i ? 2 * i - 1 : 0, i ? 2 * i - 2 : 0, 2, stack->layer[i].is_conductor ? wall : open);
            continue;
        }
        const double d = thickness(stack, i);
        if (is_thin(gamma[i], d)) {
            const onda_complex c = ccosh(gamma[i] * d), s = sinh_over(gamma[i], d);
            set_row(p, 2 * i - 1, 2 * i - 2, 4, (onda_complex[]){c, -s / alpha, -1, 0});
            set_row(p, 2 * i, 2 * i - 2, 4, (onda_complex[]){-y * gamma[i] * s, c, 0, -1});
        } else {
            const onda_complex e = cexp(-gamma[i] * d);
            set_row(p, 2 * i - 1, 2 * i - 2, 4, (onda_complex[]){y, -1, -e * y, e});
            set_row(p, 2 * i, 2 * i - 2, 4, (onda_complex[]){e * y, e, -y, -1});
        }
    }
}

/* One step of inverse iteration. Each mode has another start, so equal ones come out independent. */
static void solve_profile(profiler *p, onda_mode *mode)
{
    const int32_t n = 2 * (p->modes->stack.count - 1);
    set_equations(p, mode->gamma);
    LAPACKE_zgbtrf_work(LAPACK_COL_MAJOR, n, n, BAND, BAND, p->band, BAND_ROWS, p->pivot);
    for (int32_t i = 0; i < n; i++) {
        onda_complex *pivot = &p->band[BAND_ROWS * i + 2 * BAND];
        if (cabs(*pivot) < DBL_EPSILON / 16) *pivot = DBL_EPSILON / 16;
        p->seed = p->seed * 6364136223846793005U + 1442695040888963407U;
        mode->trace[i] = DBL_EPSILON * (0x1p-52 * (double)(p->seed >> 11U) - 1);
    }
    LAPACKE_zgbtrs_work(LAPACK_COL_MAJOR, 'N', n, BAND, BAND, 1, p->band, BAND_ROWS, p->pivot, mode->trace,
                        n);
    for (int32_t i = 1; i < n; i += 2) mode->trace[i] *= p->wavenumber;
}

/* Updates the peak with the maxima of |f| between two heights in a layer, from the top down. */
static void climb(const onda_modes *modes, int32_t index, int32_t layer, double top, double bottom,
                  onda_complex *peak)
{
    enum { PIECES = 8 };
    bool was_rising = false; /* on the way down */
    for (int32_t k = 0; k <= PIECES; k++) {
        double low = top + (bottom - top) * k / PIECES, high = low + (top - bottom) / PIECES;
        onda_complex df, f = onda_mode_in_layer(modes, index, layer, low, &df);
        const bool is_rising = creal(conj(f) * df) < 0;
        for (int32_t i = 0; i < 14 && was_rising && !is_rising; i++) {
            const double y = (low + high) / 2;
            f = onda_mode_in_layer(modes, index, layer, y, &df);
            *(creal(conj(f) * df) < 0 ? &high : &low) = y;
        }
        if (onda_abs2(f) > (1 + 1e-7) * onda_abs2(*peak)) *peak = f;
        was_rising = is_rising;
    }
}

/* In a layer |f|^2 is a convex function plus a periodic one, so it peaks in the first or the last period. */
onda_complex onda_mode_peak(const onda_modes *modes, int32_t index)
{
    const onda_multilayer *stack = &modes->stack;
    onda_complex peak = modes->mode[index].trace[0];
    for (int32_t i = 1; i + 1 < stack->count; i++) {
        const double top = stack->face[i - 1], bottom = stack->face[i];
        const double period = ONDA_PI / fabs(cimag(modes->mode[index].gamma[i]));
        climb(modes, index, i, top, fmax(bottom, top - period), &peak);
        if (period < top - bottom) climb(modes, index, i, bottom + period, bottom, &peak);
    }
    return peak;
}

static void scale_profile(const profiler *p, int32_t m, onda_complex factor)
{
    for (int32_t i = 0; i < 2 * (p->modes->stack.count - 1); i++) p->modes->mode[m].trace[i] *= factor;
}

/* Rounding mixes modes of nearly equal beta. Any mixture is as good, if they are orthogonal. */
static void separate(const profiler *p, int32_t m)
{
    onda_mode *mode = p->modes->mode;
    const onda_complex beta2 = mode[m].beta * mode[m].beta;
    const double near = 1e-4 * (cabs(beta2) + p->wavenumber * p->wavenumber);
    for (int32_t pass = 0; pass < 2; pass++)
        for (int32_t n = 0; n < m; n++) {
            if (onda_abs2(mode[n].beta * mode[n].beta - beta2) > near * near) continue;
            bool is_alike = true;
            for (int32_t i = 1; i + 1 < p->modes->stack.count; i++) {
                const onda_complex g = mode[m].gamma[i], h = mode[n].gamma[i];
                is_alike &= fmin(cabs(g - h), cabs(g + h)) * thickness(&p->modes->stack, i) < 0.1;
            }
            if (!is_alike) continue;
            const onda_complex share = product(p, m, n, false) * mode[n].beta;
            for (int32_t i = 0; i < 2 * (p->modes->stack.count - 1); i++)
                mode[m].trace[i] -= share * mode[n].trace[i];
        }
}

static void normalise(const profiler *p, int32_t m)
{
    onda_mode *mode = &p->modes->mode[m];
    const onda_complex power = mode->beta * product(p, m, m, true), norm = product(p, m, m, false);
    const bool carries_power = fabs(creal(power)) > 1e-8 * cabs(mode->beta * norm);
    if (carries_power ? creal(power) < 0 : cimag(mode->beta) > 0) mode->beta = 0 - mode->beta;
    scale_profile(p, m, 1 / csqrt(mode->beta * norm));
    const onda_complex peak = onda_mode_peak(p->modes, m);
    if (fabs(creal(peak)) > 1e-9 * cabs(peak) ? creal(peak) < 0 : cimag(peak) < 0) scale_profile(p, m, -1);
}

static int compare_modes(const void *first, const void *second)
{
    const onda_mode *a = first, *b = second;
    const double a2 = creal(a->beta * a->beta), b2 = creal(b->beta * b->beta);
    const double x = a2 > 0 && b2 > 0 ? creal(a->beta) : a2, y = a2 > 0 && b2 > 0 ? creal(b->beta) : b2;
    if (x != y) return x > y ? -1 : 1;
    return (a->trace > b->trace) - (a->trace < b->trace);
}

static onda_status find_profiles(onda_modes *modes, const onda_roots *roots, onda_context *ctx)
{
    const size_t layers = (size_t)modes->stack.count, unknowns = 2 * (layers - 1);
    profiler p = {modes, sqrt(roots->scale), ONDA_TAKE(&modes->arena, onda_complex, BAND_ROWS * unknowns),
                  ONDA_TAKE(&modes->arena, lapack_int, unknowns), .seed = 1};
    modes->mode = ONDA_TAKE(&modes->arena, onda_mode, roots->list.count);
    onda_complex *store =
        ONDA_TAKE(&modes->arena, onda_complex, (layers + unknowns) * (size_t)roots->list.count);
    if (modes->arena.failed) return ONDA_EMEMORY;
    onda_gauss(NODES, p.node, p.weight);
    for (int32_t m = 0; m < roots->list.count; m++, store += layers + unknowns) {
        ONDA_TRY(onda_progress(ctx, NULL, 0));
        onda_mode *mode = &modes->mode[m];
        *mode = (onda_mode){csqrt(roots->origin + roots->list.at[m]), store, store + layers};
        for (size_t i = 0; i < layers; i++)
            if (!modes->stack.layer[i].is_conductor)
                mode->gamma[i] = onda_decay_rate(&modes->stack.layer[i], roots->origin, roots->list.at[m]);
        solve_profile(&p, mode);
        separate(&p, m);
        normalise(&p, m);
    }
    modes->count = roots->list.count;
    qsort(modes->mode, (size_t)modes->count, sizeof *modes->mode, compare_modes);
    return ONDA_OK;
}

onda_status onda_modes_find(const onda_multilayer *stack, double bound, onda_modes *modes, onda_context *ctx)
{
    *modes = (onda_modes){.arena.ctx = ctx};
    onda_layer *layer = ONDA_TAKE(&modes->arena, onda_layer, stack->count);
    double *face = ONDA_TAKE(&modes->arena, double, stack->count);
    if (modes->arena.failed) return ONDA_EMEMORY;
    for (int32_t i = 0; i < stack->count; i++) layer[i] = stack->layer[i];
    for (int32_t i = 0; i + 1 < stack->count; i++) face[i] = stack->face[i];
    modes->stack = (onda_multilayer){stack->count, layer, face, stack->is_te};

    onda_roots roots;
    onda_status status = onda_roots_find(stack, bound, &roots, ctx);
    if (status == ONDA_OK && roots.list.count > 0) status = find_profiles(modes, &roots, ctx);
    onda_free(roots.list.at);
    return status;
}

void onda_modes_clear(onda_modes *modes)
{
    onda_arena_release(&modes->arena);
    *modes = (onda_modes){0};
}
