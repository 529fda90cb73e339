/* raster_elements.c: the element polynomials on a strip of pixels.
 *
 * On a rectangle the pixels are a tensor grid, and cost O(p) each. A curved element is cut into triangles
 * that are straight to a small part of a pixel, which gives each pixel its (u, v) without Newton's method. */
#include <cblas.h>
#include <string.h>

#include "field/raster_strip.h"
#include "geometry/plane.h"

enum { CELLS = 8, NODES = CELLS + 1, DEEPEST_CUT = 40 };
static const double STRAIGHT_ENOUGH = 0.03; /* pixels */

/* A point in the strip's pixel coordinates, in which centres are integers, and in the element's. */
typedef struct {
    double x, y, u, v;
} node;

/* The half-open ranges of the strip's pixels whose centres lie in a box. */
typedef struct {
    int32_t x0, x1, y0, y1;
} block;

/* A pixel's centre, in the mesh's axes. */
static onda_point in_mesh(const onda_strip *strip, int32_t x, int32_t y)
{
    return turned(onda_pixel_center(&strip->pixels, x, strip->first_row + y),
                  (onda_point){strip->turn.x, -strip->turn.y});
}

static onda_point in_pixels(const onda_strip *strip, onda_point at)
{
    const onda_box box = strip->pixels.box;
    return (onda_point){(at.x - box.x0) / (box.x1 - box.x0) * strip->pixels.columns - 0.5,
                        (box.y1 - at.y) / (box.y1 - box.y0) * strip->pixels.rows - 0.5 - strip->first_row};
}

static int32_t first_from(double x, int32_t count)
{
    if (!(x > 0)) return 0;
    if (x >= count) return count;
    const int32_t whole = (int32_t)x;
    return whole + (whole < x);
}

static block block_within(const onda_strip *strip, onda_box box)
{
    return (block){first_from(box.x0, strip->pixels.columns), first_from(box.x1, strip->pixels.columns),
                   first_from(box.y0, strip->rows), first_from(box.y1, strip->rows)};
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

static uint8_t cover_of(const onda_strip *strip, int32_t e)
{
    return onda_field_is_background(strip->field, strip->field->mesh->elements[e].region) ? ONDA_IN_BACKGROUND
                                                                                          : ONDA_IN_REGION;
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
static void sum_over_u(onda_strip *strip, int32_t plane, int32_t count)
{
    const onda_planar *p = &strip->polynomial;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, count, p->pv + 1, p->pu + 1, 1, strip->in_u,
                ONDA_BATCH, p->c[plane], p->pu + 1, 0, strip->partial, ONDA_BATCH);
}

void onda_strip_evaluate_grid(onda_strip *strip, int32_t nu, int32_t nv, double *const out[2], int32_t stride)
{
    tabulate_legendre(strip->polynomial.pu, nu, strip->u, strip->in_u);
    tabulate_legendre(strip->polynomial.pv, nv, strip->v, strip->in_v);
    for (int32_t plane = 0; plane < onda_min(strip->plane_count, 2); plane++) {
        sum_over_u(strip, plane, nu);
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, nu, nv, strip->polynomial.pv + 1, 1,
                    strip->partial, ONDA_BATCH, strip->in_v, ONDA_BATCH, 0, out[plane], stride);
    }
}

static void evaluate_waiting(onda_strip *strip)
{
    const int32_t count = strip->waiting;
    if (count == 0) return;
    strip->waiting = 0;
    tabulate_legendre(strip->polynomial.pu, count, strip->u, strip->in_u);
    tabulate_legendre(strip->polynomial.pv, count, strip->v, strip->in_v);
    for (int32_t plane = 0; plane < strip->plane_count; plane++) {
        double sum[ONDA_BATCH] = {0};
        sum_over_u(strip, plane, count);
        for (int32_t j = 0; j <= strip->polynomial.pv * ONDA_BATCH; j += ONDA_BATCH) {
#pragma omp simd
            for (int32_t i = 0; i < count; i++) sum[i] += strip->partial[i + j] * strip->in_v[i + j];
        }
        for (int32_t i = 0; i < count; i++) strip->plane[plane][strip->index[i]] = sum[i];
    }
}

/* The least degree in one direction for which the terms left out, each at most |c|, sum to `slack` at most.
 * sizes[k] is the sum of |c| over the terms of degree k. */
static int32_t visible_degree(const double *sizes, int32_t degree, double slack)
{
    while (degree > 0 && sizes[degree] <= slack) slack -= sizes[degree--];
    return degree;
}

static void load_polynomial(onda_strip *strip, int32_t e)
{
    const onda_piecewise *piecewise = strip->field->polynomials;
    onda_planar *p = &strip->polynomial;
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
    p->pu = visible_degree(by_u, pu, strip->slack / 2);
    p->pv = visible_degree(by_v, pv, strip->slack / 2);
    for (int32_t j = 0; j <= p->pv; j++)
        for (int32_t i = 0; i <= p->pu; i++) {
            const onda_complex turned = strip->rotation * c[i + (pu + 1) * j];
            p->c[0][i + (p->pu + 1) * j] = creal(turned);
            p->c[1][i + (p->pu + 1) * j] = cimag(turned);
        }
}

static void fill_rectangle(onda_strip *strip, onda_box box, block b, uint8_t cover)
{
    const size_t columns = (size_t)strip->pixels.columns;
    for (int32_t y = b.y0; y < b.y1; y++) {
        strip->v[y - b.y0] = 1 - 2 * (y - box.y0) / (box.y1 - box.y0);
        memset(strip->cover + b.x0 + columns * y, cover, (size_t)(b.x1 - b.x0));
    }
    for (int32_t x = b.x0; x < b.x1; x += ONDA_BATCH) {
        const int32_t count = onda_min(ONDA_BATCH, b.x1 - x);
        const size_t corner = x + columns * b.y0;
        for (int32_t i = 0; i < count; i++) strip->u[i] = 2 * (x + i - box.x0) / (box.x1 - box.x0) - 1;
        onda_strip_evaluate_grid(strip, count, b.y1 - b.y0,
                                 (double *[2]){strip->plane[0] + corner, strip->plane[1] + corner},
                                 (int32_t)columns);
    }
}

static void fill_triangle(onda_strip *strip, const node *a, const node *b, const node *c, uint8_t cover)
{
    onda_box box = {a->x, a->x, a->y, a->y};
    include(&box, b);
    include(&box, c);
    const block near = block_within(strip, box);
    const node ab = {b->x - a->x, b->y - a->y, b->u - a->u, b->v - a->v};
    const node ac = {c->x - a->x, c->y - a->y, c->u - a->u, c->v - a->v};
    const double area = ab.x * ac.y - ab.y * ac.x;
    if (is_empty(near) || area == 0) return;
    const double inverse = 1 / area;
    for (int32_t y = near.y0; y < near.y1; y++)
        for (int32_t x = near.x0; x < near.x1; x++) {
            const double s = ((x - a->x) * ac.y - (y - a->y) * ac.x) * inverse;
            const double t = ((y - a->y) * ab.x - (x - a->x) * ab.y) * inverse;
            const size_t index = x + (size_t)strip->pixels.columns * y;
            if (s < 0 || t < 0 || s + t > 1 || strip->cover[index]) continue;
            strip->cover[index] = cover;
            strip->index[strip->waiting] = index;
            strip->u[strip->waiting] = a->u + s * ab.u + t * ac.u;
            strip->v[strip->waiting] = a->v + s * ab.v + t * ac.v;
            if (++strip->waiting == ONDA_BATCH) evaluate_waiting(strip);
        }
}

/* How far linear interpolation strays between neighbours a and b: an eighth of the second difference. */
static double sag(const node *a, const node *b, const node *c)
{
    return (fabs(a->x - 2 * b->x + c->x) + fabs(a->y - 2 * b->y + c->y)) / 8;
}

/* Maps a grid on part of the reference square; returns how far its triangles stray from the map. */
static double map_nodes(const onda_strip *strip, int32_t e, onda_box part, node grid[NODES][NODES],
                        onda_box *box)
{
    double u[NODES], v[NODES], error = 0;
    onda_frame frames[NODES * NODES];
    for (int32_t i = 0; i < NODES; i++) {
        u[i] = part.x0 + (part.x1 - part.x0) * i / CELLS;
        v[i] = part.y0 + (part.y1 - part.y0) * i / CELLS;
    }
    onda_mesh_map(strip->field->mesh, e, NODES, u, NODES, v, frames);
    *box = (onda_box){INFINITY, -INFINITY, INFINITY, -INFINITY};
    for (int32_t j = 0; j < NODES; j++)
        for (int32_t i = 0; i < NODES; i++) {
            const onda_point at = in_pixels(strip, turned(frames[i + NODES * j].at, strip->turn));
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

static void fill_curved(onda_strip *strip, int32_t e, onda_box part, int32_t depth)
{
    node grid[NODES][NODES];
    onda_box box;
    const double error = map_nodes(strip, e, part, grid, &box), margin = 4 * error;
    if (is_empty(block_within(
            strip, (onda_box){box.x0 - margin, box.x1 + margin, box.y0 - margin, box.y1 + margin})))
        return;
    if (error > STRAIGHT_ENOUGH && depth < DEEPEST_CUT && box.x1 - box.x0 + box.y1 - box.y0 > CELLS) {
        const double u = (part.x0 + part.x1) / 2, v = (part.y0 + part.y1) / 2;
        fill_curved(strip, e, (onda_box){part.x0, u, part.y0, v}, depth + 1);
        fill_curved(strip, e, (onda_box){u, part.x1, part.y0, v}, depth + 1);
        fill_curved(strip, e, (onda_box){part.x0, u, v, part.y1}, depth + 1);
        fill_curved(strip, e, (onda_box){u, part.x1, v, part.y1}, depth + 1);
        return;
    }
    const uint8_t cover = cover_of(strip, e);
    for (int32_t j = 0; j < CELLS; j++)
        for (int32_t i = 0; i < CELLS; i++) {
            fill_triangle(strip, &grid[j][i], &grid[j][i + 1], &grid[j + 1][i + 1], cover);
            fill_triangle(strip, &grid[j][i], &grid[j + 1][i + 1], &grid[j + 1][i], cover);
        }
}

static bool has_covered_neighbour(const onda_strip *strip, int32_t x, int32_t y)
{
    const int32_t columns = strip->pixels.columns;
    const uint8_t *here = strip->cover + x + (size_t)columns * y;
    return (x > 0 && here[-1]) || (x + 1 < columns && here[1]) || (y > 0 && here[-columns]) ||
           (y + 1 < strip->rows && here[columns]);
}

static void mark_beyond(onda_strip *strip)
{
    size_t index = 0;
    for (int32_t y = 0; y < strip->rows; y++)
        for (int32_t x = 0; x < strip->pixels.columns; x++, index++) {
            if (strip->cover[index] || !onda_field_is_beyond(strip->field, in_mesh(strip, x, y))) continue;
            strip->cover[index] = ONDA_BEYOND_WINDOW;
            strip->plane[0][index] = strip->plane[1][index] = 0;
        }
}

/* Neighbours' triangles do not quite meet. The few pixels between them are located one by one. */
static void fill_cracks(onda_strip *strip)
{
    const onda_field *field = strip->field;
    size_t index = 0;
    for (int32_t y = 0; y < strip->rows; y++)
        for (int32_t x = 0; x < strip->pixels.columns; x++, index++) {
            if (strip->cover[index] || !has_covered_neighbour(strip, x, y)) continue;
            double u, v;
            const int32_t e = onda_mesh_locate(field->mesh, in_mesh(strip, x, y), &u, &v);
            if (e < 0 || !onda_field_is_physical(field, e)) continue;
            const onda_complex value =
                field->polynomials ? strip->rotation * onda_piecewise_value(field->polynomials, e, u, v) : 0;
            strip->cover[index] = cover_of(strip, e);
            strip->plane[0][index] = creal(value);
            if (strip->plane_count == 2) strip->plane[1][index] = cimag(value);
        }
}

onda_status onda_strip_fill_elements(onda_strip *strip, onda_context *ctx)
{
    const onda_mesh *mesh = strip->field->mesh;
    memset(strip->cover, ONDA_UNCOVERED, (size_t)strip->pixels.columns * (size_t)strip->rows);
    for (int32_t e = 0; e < mesh->element_count; e++) {
        const onda_box bounds =
            box_moved(mesh->elements[e].bounds, &(onda_similarity){.turn = strip->turn, .scale = 1});
        const onda_point top_left = in_pixels(strip, (onda_point){bounds.x0, bounds.y1});
        const onda_point bottom_right = in_pixels(strip, (onda_point){bounds.x1, bounds.y0});
        const onda_box box = {top_left.x, bottom_right.x, top_left.y, bottom_right.y};
        const block near = block_within(strip, box);
        if (is_empty(near) || !onda_field_is_physical(strip->field, e)) continue;
        ONDA_TRY(onda_status_of(ctx));
        load_polynomial(strip, e);
        if (mesh->elements[e].is_rectangle && strip->field->angle == 0) {
            fill_rectangle(strip, box, near, cover_of(strip, e));
        } else {
            fill_curved(strip, e, (onda_box){-1, 1, -1, 1}, 0);
            evaluate_waiting(strip);
        }
    }
    if (strip->field->is_endless) mark_beyond(strip);
    fill_cracks(strip);
    return ONDA_OK;
}
