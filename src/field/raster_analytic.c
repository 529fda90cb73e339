/* raster_analytic.c: a field's analytic part on a strip of pixels.
 *
 * Sampling a Bessel function, or a function in Lua, at every pixel would take most of a figure's time. So
 * each square tile is fitted by a polynomial, and sampled pixel by pixel only if that does not converge. */
#include <cblas.h>

#include "base/memory.h"
#include "field/raster_strip.h"
#include "spectral/legendre.h"

enum { TILE = ONDA_BATCH, RULE_COUNT = 3, MOST_NODES = 32 };
static const int32_t NODE_COUNTS[RULE_COUNT] = {12, 20, MOST_NODES};
static const double TOLERANCE = 1e-10; /* on the last two coefficients each way, against the largest sample */

/* Gauss nodes, and the matrix that takes values there to Legendre coefficients. */
typedef struct {
    int32_t n;
    double node[MOST_NODES], transform[MOST_NODES * MOST_NODES];
} rule;

/* Its pixel (i, j) is values[plane][i + TILE j]. */
typedef struct {
    int32_t first_column, columns;
    rule rules[RULE_COUNT];
    onda_point at[TILE * TILE];
    onda_jet known[TILE * TILE];
    double values[2][TILE * TILE];
} tile;

static void make_rule(int32_t n, rule *out)
{
    double weight[MOST_NODES], legendre[MOST_NODES];
    out->n = n;
    onda_gauss(n, out->node, weight);
    for (int32_t i = 0; i < n; i++) {
        onda_legendre(n - 1, out->node[i], legendre, NULL);
        for (int32_t k = 0; k < n; k++) out->transform[k + n * i] = (k + 0.5) * weight[i] * legendre[k];
    }
}

/* Samples at t->at, an nx by ny array, into t->values. */
static onda_status sample(const onda_strip *strip, tile *t, int32_t nx, int32_t ny, onda_context *ctx)
{
    const onda_analytic *analytic = &strip->field->analytic;
    ONDA_TRY(analytic->sample(analytic->state, (size_t)nx * (size_t)ny, t->at, t->known, ctx));
    for (int32_t j = 0; j < ny; j++)
        for (int32_t i = 0; i < nx; i++) {
            const onda_complex value = strip->rotation * t->known[i + nx * j].value;
            t->values[0][i + TILE * j] = creal(value);
            t->values[1][i + TILE * j] = cimag(value);
        }
    return ONDA_OK;
}

/* Makes strip->polynomial from the samples. False if it has not converged, or is not finite. */
static bool fit(onda_strip *strip, const tile *t, const rule *r)
{
    const int32_t n = r->n;
    double largest = 0;
    for (int32_t i = 0; i < n * n; i++) {
        const double size = fabs(creal(t->known[i].value)) + fabs(cimag(t->known[i].value));
        if (!isfinite(size)) return false;
        if (size > largest) largest = size;
    }
    const double allowed = fmax(TOLERANCE * largest, strip->slack / 4);
    strip->polynomial.pu = strip->polynomial.pv = n - 1;
    for (int32_t plane = 0; plane < strip->plane_count; plane++) {
        double *c = strip->polynomial.c[plane];
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, r->transform, n, t->values[plane],
                    TILE, 0, strip->partial, n);
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, n, n, n, 1, strip->partial, n, r->transform, n,
                    0, c, n);
        for (int32_t last = n - 2; last < n; last++)
            for (int32_t k = 0; k < n; k++)
                if (fabs(c[k + n * last]) + fabs(c[last + n * k]) > allowed) return false;
    }
    return true;
}

static onda_status fill_tile(onda_strip *strip, tile *t, onda_context *ctx)
{
    const int32_t nx = t->columns, ny = strip->rows;
    for (const rule *r = t->rules; r < t->rules + RULE_COUNT && r->n * r->n < nx * ny; r++) {
        for (int32_t j = 0; j < r->n; j++)
            for (int32_t i = 0; i < r->n; i++)
                t->at[i + r->n * j] =
                    onda_pixel_center(&strip->pixels, t->first_column + (nx * (1 + r->node[i]) - 1) / 2,
                                      strip->first_row + (ny * (1 + r->node[j]) - 1) / 2);
        ONDA_TRY(sample(strip, t, r->n, r->n, ctx));
        if (!fit(strip, t, r)) continue;
        for (int32_t i = 0; i < nx; i++) strip->u[i] = (2 * i + 1.0) / nx - 1;
        for (int32_t j = 0; j < ny; j++) strip->v[j] = (2 * j + 1.0) / ny - 1;
        onda_strip_evaluate_grid(strip, nx, ny, (double *[2]){t->values[0], t->values[1]}, TILE);
        return ONDA_OK;
    }
    for (int32_t j = 0; j < ny; j++)
        for (int32_t i = 0; i < nx; i++)
            t->at[i + nx * j] = onda_pixel_center(&strip->pixels, t->first_column + i, strip->first_row + j);
    return sample(strip, t, nx, ny, ctx);
}

static bool is_needed(const onda_strip *strip, const tile *t, const double *weight)
{
    for (int32_t j = 0; j < strip->rows; j++) {
        const uint8_t *cover = strip->cover + t->first_column + (size_t)strip->pixels.columns * j;
        for (int32_t i = 0; i < t->columns; i++)
            if (weight[cover[i]] != 0) return true;
    }
    return false;
}

static void add_tile(onda_strip *strip, const tile *t, const double *weight)
{
    for (int32_t plane = 0; plane < strip->plane_count; plane++)
        for (int32_t j = 0; j < strip->rows; j++) {
            const size_t first = t->first_column + (size_t)strip->pixels.columns * j;
            const uint8_t *cover = strip->cover + first;
            double *sum = strip->plane[plane] + first;
            const double *known = t->values[plane] + (size_t)TILE * j;
            for (int32_t i = 0; i < t->columns; i++)
                if (weight[cover[i]] != 0) sum[i] += weight[cover[i]] * known[i];
        }
}

onda_status onda_strip_add_analytic(onda_strip *strip, onda_context *ctx)
{
    const double weight[] = {[ONDA_UNCOVERED] = 0,
                             [ONDA_IN_BACKGROUND] = strip->field->background_weight,
                             [ONDA_IN_REGION] = strip->field->region_weight};
    if (!strip->field->analytic.sample || (weight[ONDA_IN_BACKGROUND] == 0 && weight[ONDA_IN_REGION] == 0))
        return ONDA_OK;
    tile *t = ONDA_NEW(tile, 1, ctx);
    if (!t) return ONDA_EMEMORY;
    for (int32_t r = 0; r < RULE_COUNT; r++) make_rule(NODE_COUNTS[r], &t->rules[r]);
    onda_status status = ONDA_OK;
    for (; t->first_column < strip->pixels.columns && status == ONDA_OK; t->first_column += TILE) {
        t->columns = onda_min(TILE, strip->pixels.columns - t->first_column);
        if (!is_needed(strip, t, weight)) continue;
        status = fill_tile(strip, t, ctx);
        if (status != ONDA_OK) break;
        add_tile(strip, t, weight);
        status = onda_progress(ctx, "sampling", (double)strip->first_row / strip->pixels.rows);
    }
    onda_free(t);
    return status;
}
