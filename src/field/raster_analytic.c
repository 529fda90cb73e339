/* raster_analytic.c: a field's analytic part and its continuation on a strip of pixels.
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

/* One term of the field, with its weight under each cover. */
typedef struct {
    onda_analytic function;
    double weight[ONDA_COVERS];
    bool is_partial; /* it may be sampled only where its weight is not 0 */
    double k;        /* its wavenumber, or 0 if that is not known */
} term;

/* Of the strip's pixels. */
typedef struct {
    int32_t column, row, columns, rows;
} block;

/* Pixel (i, j) of its block is values[plane][i + TILE j]. */
typedef struct {
    term term;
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
    const onda_analytic *analytic = &t->term.function;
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

static onda_point center_of(const onda_strip *strip, block b, double i, double j)
{
    return onda_pixel_center(&strip->pixels, b.column + i, strip->first_row + b.row + j);
}

/* A rule with fewer nodes is not worth trying on a wave that gains this phase across a block. A slack asks
 * for about three digits. */
static double fewest_nodes(const onda_strip *strip, double phase)
{
    const double digits = strip->slack > 0 ? 3 : -log10(TOLERANCE);
    return phase / 2 + 1.5 * cbrt(digits * digits * phase / 2) + 2;
}

/* The nodes lie between the centres of the block's outermost pixels. */
static onda_status fill_block(onda_strip *strip, tile *t, block b, onda_context *ctx)
{
    const int32_t nx = b.columns, ny = b.rows;
    const onda_point first = center_of(strip, b, 0, 0), last = center_of(strip, b, nx - 1, ny - 1);
    const double fewest = fewest_nodes(strip, t->term.k * fmax(last.x - first.x, first.y - last.y));
    for (const rule *r = t->rules; r < t->rules + RULE_COUNT && r->n * r->n < nx * ny; r++) {
        if (r->n < fewest) continue;
        for (int32_t j = 0; j < r->n; j++)
            for (int32_t i = 0; i < r->n; i++)
                t->at[i + r->n * j] =
                    center_of(strip, b, (nx - 1) * (1 + r->node[i]) / 2, (ny - 1) * (1 + r->node[j]) / 2);
        ONDA_TRY(sample(strip, t, r->n, r->n, ctx));
        if (!fit(strip, t, r)) continue;
        for (int32_t i = 0; i < nx; i++) strip->u[i] = (2 * i + 1.0 - nx) / (nx - 1);
        for (int32_t j = 0; j < ny; j++) strip->v[j] = (2 * j + 1.0 - ny) / (ny - 1);
        onda_strip_evaluate_grid(strip, nx, ny, (double *[2]){t->values[0], t->values[1]}, TILE);
        return ONDA_OK;
    }
    for (int32_t j = 0; j < ny; j++)
        for (int32_t i = 0; i < nx; i++) t->at[i + nx * j] = center_of(strip, b, i, j);
    return sample(strip, t, nx, ny, ctx);
}

static size_t row_start(const onda_strip *strip, block b, int32_t j)
{
    return (size_t)b.column + (size_t)strip->pixels.columns * (size_t)(b.row + j);
}

/* Shrinks a block to the pixels that need the term, and counts those. */
static int32_t trim(const onda_strip *strip, const double *weight, block *b)
{
    int32_t count = 0, left = b->columns, right = 0, top = b->rows, bottom = 0;
    for (int32_t j = 0; j < b->rows; j++) {
        const uint8_t *cover = strip->cover + row_start(strip, *b, j);
        for (int32_t i = 0; i < b->columns; i++) {
            if (weight[cover[i]] == 0) continue;
            count++;
            left = onda_min(left, i);
            right = onda_max(right, i + 1);
            top = onda_min(top, j);
            bottom = j + 1;
        }
    }
    *b = (block){b->column + left, b->row + top, right - left, bottom - top};
    return count;
}

static onda_status add_block(onda_strip *strip, tile *t, block b, onda_context *ctx)
{
    const double *weight = t->term.weight;
    const int32_t needed = trim(strip, weight, &b);
    if (needed == 0) return ONDA_OK;
    if (t->term.is_partial && needed < b.columns * b.rows) {
        const int32_t across = b.columns > b.rows ? b.columns / 2 : 0, down = across ? 0 : b.rows / 2;
        ONDA_TRY(add_block(strip, t, (block){b.column, b.row, b.columns - across, b.rows - down}, ctx));
        return add_block(strip, t,
                         across ? (block){b.column + b.columns - across, b.row, across, b.rows}
                                : (block){b.column, b.row + b.rows - down, b.columns, down},
                         ctx);
    }
    ONDA_TRY(fill_block(strip, t, b, ctx));
    for (int32_t plane = 0; plane < strip->plane_count; plane++)
        for (int32_t j = 0; j < b.rows; j++) {
            const uint8_t *cover = strip->cover + row_start(strip, b, j);
            double *sum = strip->plane[plane] + row_start(strip, b, j);
            const double *known = t->values[plane] + (size_t)TILE * j;
            for (int32_t i = 0; i < b.columns; i++)
                if (weight[cover[i]] != 0) sum[i] += weight[cover[i]] * known[i];
        }
    return onda_progress(ctx, "sampling", (double)strip->first_row / strip->pixels.rows);
}

static onda_status add_term(onda_strip *strip, tile *t, term own, onda_context *ctx)
{
    t->term = own;
    for (int32_t column = 0; column < strip->pixels.columns; column += TILE)
        ONDA_TRY(add_block(
            strip, t, (block){column, 0, onda_min(TILE, strip->pixels.columns - column), strip->rows}, ctx));
    return ONDA_OK;
}

static onda_status sample_continuation(const void *state, size_t count, const onda_point *at, onda_jet *out,
                                       onda_context *ctx)
{
    onda_continuation *continuation = ((const onda_field *)state)->continuation;
    return continuation->sample(continuation, count, at, false, out, ctx);
}

onda_status onda_strip_add_analytic(onda_strip *strip, onda_context *ctx)
{
    const onda_field *field = strip->field;
    if (!field->analytic.sample && !field->continuation) return ONDA_OK;
    tile *t = ONDA_NEW(tile, 1, ctx);
    if (!t) return ONDA_EMEMORY;
    for (int32_t r = 0; r < RULE_COUNT; r++) make_rule(NODE_COUNTS[r], &t->rules[r]);
    const double k = field->continuation ? field->continuation->k : 0;
    const term known = {.function = field->analytic,
                        .weight = {[ONDA_IN_BACKGROUND] = field->background_weight,
                                   [ONDA_IN_REGION] = field->region_weight,
                                   [ONDA_BEYOND_WINDOW] = field->background_weight},
                        .k = k};
    const term continued = {{sample_continuation, field, true}, {[ONDA_BEYOND_WINDOW] = 1}, true, k};
    onda_status status = field->analytic.sample ? add_term(strip, t, known, ctx) : ONDA_OK;
    if (status == ONDA_OK && field->continuation) status = add_term(strip, t, continued, ctx);
    onda_free(t);
    return status;
}
