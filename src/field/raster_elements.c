/* raster_elements.c: the element polynomials on a band of pixels.
 *
 * On a rectangle the pixels are a tensor grid, and cost O(p) each. A curved element is cut into triangles
 * that are straight to a small part of a pixel, which gives each pixel its (u, v) without Newton's method. */
#include <cblas.h>
#include <string.h>

#include "field/raster_band.h"

enum { CELLS = 8, NODES = CELLS + 1, DEEPEST_CUT = 40 };
static const double STRAIGHT_ENOUGH = 0.03; /* pixels */

/* A point in the band's pixel coordinates, in which centres are integers, and in the element's. */
typedef struct {
    double x, y, u, v;
} node;

/* The half-open ranges of the band's pixels whose centres lie in a box. */
typedef struct {
    int32_t x0, x1, y0, y1;
} block;

static onda_point in_pixels(const onda_band *band, onda_point at)
{
    const onda_box box = band->pixels.box;
    return (onda_point){(at.x - box.x0) / (box.x1 - box.x0) * band->pixels.columns - 0.5,
                        (box.y1 - at.y) / (box.y1 - box.y0) * band->pixels.rows - 0.5 - band->first_row};
}

static int32_t first_from(double x, int32_t count)
{
    if (!(x > 0)) return 0;
    if (x >= count) return count;
    const int32_t whole = (int32_t)x;
    return whole + (whole < x);
}

static block block_within(const onda_band *band, onda_box box)
{
    return (block){first_from(box.x0, band->pixels.columns), first_from(box.x1, band->pixels.columns),
                   first_from(box.y0, band->rows), first_from(box.y1, band->rows)};
}

static bool is_empty(block b)
{
    return b.x0 >= b.x1 || b.y0 >= b.y1;
}

static void include(onda_box *box, const node *n)
{
    if (n->x < box->x0) box->x0 = n->x;
    if (n->x > box->x1) box->x1 = n->x;
    if (n->y < box->y0) box->y0 = n->y;
    if (n->y > box->y1) box->y1 = n->y;
}

static uint8_t cover_of(const onda_band *band, int32_t e)
{
    return band->field->mesh->elements[e].region == 0 ? ONDA_IN_BACKGROUND : ONDA_IN_REGION;
}

/* table[i + ONDA_BATCH k] = P_k(x[i]). */
static void tabulate_legendre(int32_t degree, int32_t count, const double *x, double *table)
{
    for (int32_t i = 0; i < count; i++) {
        table[i] = 1;
        table[i + ONDA_BATCH] = x[i];
    }
    for (int32_t k = 2; k <= degree; k++) {
        const double b = (k - 1.0) / k, a = 1 + b;
        double *row = table + (size_t)ONDA_BATCH * (size_t)k;
#pragma omp simd
        for (int32_t i = 0; i < count; i++)
            row[i] = a * x[i] * row[i - ONDA_BATCH] - b * row[i - 2 * ONDA_BATCH];
    }
}

/* partial[i + ONDA_BATCH j] = the sum over k of c[k + (pu + 1) j] P_k(u[i]). */
static void sum_over_u(onda_band *band, int32_t plane, int32_t count)
{
    const onda_planar *p = &band->polynomial;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, count, p->pv + 1, p->pu + 1, 1, band->in_u,
                ONDA_BATCH, p->c[plane], p->pu + 1, 0, band->partial, ONDA_BATCH);
}

void onda_band_evaluate_grid(onda_band *band, int32_t nu, int32_t nv, double *const out[2], int32_t stride)
{
    tabulate_legendre(band->polynomial.pu, nu, band->u, band->in_u);
    tabulate_legendre(band->polynomial.pv, nv, band->v, band->in_v);
    for (int32_t plane = 0; plane < onda_min(band->plane_count, 2); plane++) {
        sum_over_u(band, plane, nu);
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, nu, nv, band->polynomial.pv + 1, 1,
                    band->partial, ONDA_BATCH, band->in_v, ONDA_BATCH, 0, out[plane], stride);
    }
}

static void evaluate_waiting(onda_band *band)
{
    const int32_t count = band->waiting;
    if (count == 0) return;
    band->waiting = 0;
    tabulate_legendre(band->polynomial.pu, count, band->u, band->in_u);
    tabulate_legendre(band->polynomial.pv, count, band->v, band->in_v);
    for (int32_t plane = 0; plane < band->plane_count; plane++) {
        double sum[ONDA_BATCH] = {0};
        sum_over_u(band, plane, count);
        for (int32_t j = 0; j <= band->polynomial.pv * ONDA_BATCH; j += ONDA_BATCH) {
#pragma omp simd
            for (int32_t i = 0; i < count; i++) sum[i] += band->partial[i + j] * band->in_v[i + j];
        }
        for (int32_t i = 0; i < count; i++) band->plane[plane][band->index[i]] = sum[i];
    }
}

/* The least degree in one direction for which the terms left out, each at most |c|, sum to `slack` at most.
 * sizes[k] is the sum of |c| over the terms of degree k. */
static int32_t visible_degree(const double *sizes, int32_t degree, double slack)
{
    while (degree > 0 && sizes[degree] <= slack) slack -= sizes[degree--];
    return degree;
}

static void load_polynomial(onda_band *band, int32_t e)
{
    const onda_piecewise *piecewise = band->field->polynomials;
    onda_planar *p = &band->polynomial;
    p->pu = p->pv = 0;
    p->c[0][0] = p->c[1][0] = 0;
    if (!piecewise) return;
    const int32_t pu = piecewise->degree[e][0], pv = piecewise->degree[e][1];
    const onda_complex *c = piecewise->coefficients + piecewise->offset[e];
    double by_u[ONDA_MODES] = {0}, by_v[ONDA_MODES] = {0};
    for (int32_t j = 0; j <= pv; j++)
        for (int32_t i = 0; i <= pu; i++) {
            const double size = fabs(creal(c[i + (pu + 1) * j])) + fabs(cimag(c[i + (pu + 1) * j]));
            by_u[i] += size;
            by_v[j] += size;
        }
    p->pu = visible_degree(by_u, pu, band->slack / 2);
    p->pv = visible_degree(by_v, pv, band->slack / 2);
    for (int32_t j = 0; j <= p->pv; j++)
        for (int32_t i = 0; i <= p->pu; i++) {
            const onda_complex turned = band->rotation * c[i + (pu + 1) * j];
            p->c[0][i + (p->pu + 1) * j] = creal(turned);
            p->c[1][i + (p->pu + 1) * j] = cimag(turned);
        }
}

static void fill_rectangle(onda_band *band, onda_box box, block b, uint8_t cover)
{
    const size_t columns = (size_t)band->pixels.columns;
    for (int32_t y = b.y0; y < b.y1; y++) {
        band->v[y - b.y0] = 1 - 2 * (y - box.y0) / (box.y1 - box.y0);
        memset(band->cover + b.x0 + columns * y, cover, (size_t)(b.x1 - b.x0));
    }
    for (int32_t x = b.x0; x < b.x1; x += ONDA_BATCH) {
        const int32_t count = onda_min(ONDA_BATCH, b.x1 - x);
        const size_t corner = x + columns * b.y0;
        for (int32_t i = 0; i < count; i++) band->u[i] = 2 * (x + i - box.x0) / (box.x1 - box.x0) - 1;
        onda_band_evaluate_grid(band, count, b.y1 - b.y0,
                                (double *[2]){band->plane[0] + corner, band->plane[1] + corner},
                                (int32_t)columns);
    }
}

static void fill_triangle(onda_band *band, const node *a, const node *b, const node *c, uint8_t cover)
{
    onda_box box = {a->x, a->x, a->y, a->y};
    include(&box, b);
    include(&box, c);
    const block near = block_within(band, box);
    const node ab = {b->x - a->x, b->y - a->y, b->u - a->u, b->v - a->v};
    const node ac = {c->x - a->x, c->y - a->y, c->u - a->u, c->v - a->v};
    const double area = ab.x * ac.y - ab.y * ac.x;
    if (is_empty(near) || area == 0) return;
    const double inverse = 1 / area;
    for (int32_t y = near.y0; y < near.y1; y++)
        for (int32_t x = near.x0; x < near.x1; x++) {
            const double s = ((x - a->x) * ac.y - (y - a->y) * ac.x) * inverse;
            const double t = ((y - a->y) * ab.x - (x - a->x) * ab.y) * inverse;
            const size_t index = x + (size_t)band->pixels.columns * y;
            if (s < 0 || t < 0 || s + t > 1 || band->cover[index]) continue;
            band->cover[index] = cover;
            band->index[band->waiting] = index;
            band->u[band->waiting] = a->u + s * ab.u + t * ac.u;
            band->v[band->waiting] = a->v + s * ab.v + t * ac.v;
            if (++band->waiting == ONDA_BATCH) evaluate_waiting(band);
        }
}

/* How far linear interpolation strays between neighbours a and b: an eighth of the second difference. */
static double sag(const node *a, const node *b, const node *c)
{
    return (fabs(a->x - 2 * b->x + c->x) + fabs(a->y - 2 * b->y + c->y)) / 8;
}

/* Maps a grid on part of the reference square; returns how far its triangles stray from the map. */
static double map_nodes(const onda_band *band, int32_t e, onda_box part, node grid[NODES][NODES],
                        onda_box *box)
{
    double u[NODES], v[NODES], error = 0;
    onda_frame frames[NODES * NODES];
    for (int32_t i = 0; i < NODES; i++) {
        u[i] = part.x0 + (part.x1 - part.x0) * i / CELLS;
        v[i] = part.y0 + (part.y1 - part.y0) * i / CELLS;
    }
    onda_mesh_map(band->field->mesh, e, NODES, u, NODES, v, frames);
    *box = (onda_box){INFINITY, -INFINITY, INFINITY, -INFINITY};
    for (int32_t j = 0; j < NODES; j++)
        for (int32_t i = 0; i < NODES; i++) {
            const onda_point at = in_pixels(band, frames[i + NODES * j].at);
            grid[j][i] = (node){at.x, at.y, u[i], v[j]};
            include(box, &grid[j][i]);
        }
    for (int32_t j = 1; j < CELLS; j += 2)
        for (int32_t i = 1; i < CELLS; i += 2) {
            error = fmax(error, sag(&grid[j][i - 1], &grid[j][i], &grid[j][i + 1]));
            error = fmax(error, sag(&grid[j - 1][i], &grid[j][i], &grid[j + 1][i]));
            error = fmax(error, sag(&grid[j - 1][i - 1], &grid[j][i], &grid[j + 1][i + 1]));
        }
    return error;
}

static void fill_curved(onda_band *band, int32_t e, onda_box part, int32_t depth)
{
    node grid[NODES][NODES];
    onda_box box;
    const double error = map_nodes(band, e, part, grid, &box), margin = 4 * error;
    if (is_empty(block_within(
            band, (onda_box){box.x0 - margin, box.x1 + margin, box.y0 - margin, box.y1 + margin})))
        return;
    if (error > STRAIGHT_ENOUGH && depth < DEEPEST_CUT && box.x1 - box.x0 + box.y1 - box.y0 > CELLS) {
        const double u = (part.x0 + part.x1) / 2, v = (part.y0 + part.y1) / 2;
        fill_curved(band, e, (onda_box){part.x0, u, part.y0, v}, depth + 1);
        fill_curved(band, e, (onda_box){u, part.x1, part.y0, v}, depth + 1);
        fill_curved(band, e, (onda_box){part.x0, u, v, part.y1}, depth + 1);
        fill_curved(band, e, (onda_box){u, part.x1, v, part.y1}, depth + 1);
        return;
    }
    const uint8_t cover = cover_of(band, e);
    for (int32_t j = 0; j < CELLS; j++)
        for (int32_t i = 0; i < CELLS; i++) {
            fill_triangle(band, &grid[j][i], &grid[j][i + 1], &grid[j + 1][i + 1], cover);
            fill_triangle(band, &grid[j][i], &grid[j + 1][i + 1], &grid[j + 1][i], cover);
        }
}

static bool has_covered_neighbour(const onda_band *band, int32_t x, int32_t y)
{
    const int32_t columns = band->pixels.columns;
    const uint8_t *here = band->cover + x + (size_t)columns * y;
    return (x > 0 && here[-1]) || (x + 1 < columns && here[1]) || (y > 0 && here[-columns]) ||
           (y + 1 < band->rows && here[columns]);
}

/* Neighbours' triangles do not quite meet. The few pixels between them are located one by one. */
static void fill_cracks(onda_band *band)
{
    const onda_field *field = band->field;
    size_t index = 0;
    for (int32_t y = 0; y < band->rows; y++)
        for (int32_t x = 0; x < band->pixels.columns; x++, index++) {
            if (band->cover[index] || !has_covered_neighbour(band, x, y)) continue;
            double u, v;
            const int32_t e = onda_mesh_locate(
                field->mesh, onda_pixel_center(&band->pixels, x, band->first_row + y), &u, &v);
            if (e < 0 || !onda_field_is_physical(field, e)) continue;
            const onda_complex value =
                field->polynomials ? band->rotation * onda_piecewise_value(field->polynomials, e, u, v) : 0;
            band->cover[index] = cover_of(band, e);
            band->plane[0][index] = creal(value);
            if (band->plane_count == 2) band->plane[1][index] = cimag(value);
        }
}

onda_status onda_band_fill_elements(onda_band *band, onda_context *ctx)
{
    const onda_mesh *mesh = band->field->mesh;
    memset(band->cover, ONDA_UNCOVERED, (size_t)band->pixels.columns * (size_t)band->rows);
    for (int32_t e = 0; e < mesh->element_count; e++) {
        const onda_box bounds = mesh->elements[e].bounds;
        const onda_point top_left = in_pixels(band, (onda_point){bounds.x0, bounds.y1});
        const onda_point bottom_right = in_pixels(band, (onda_point){bounds.x1, bounds.y0});
        const onda_box box = {top_left.x, bottom_right.x, top_left.y, bottom_right.y};
        const block near = block_within(band, box);
        if (is_empty(near) || !onda_field_is_physical(band->field, e)) continue;
        ONDA_TRY(onda_status_of(ctx));
        load_polynomial(band, e);
        if (mesh->elements[e].is_rectangle) {
            fill_rectangle(band, box, near, cover_of(band, e));
        } else {
            fill_curved(band, e, (onda_box){-1, 1, -1, 1}, 0);
            evaluate_waiting(band);
        }
    }
    fill_cracks(band);
    return ONDA_OK;
}
