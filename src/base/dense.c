#include "base/dense.h"

#include <cblas.h>

#include "base/memory.h"
#include "base/mixed.h"

/* Some of OpenBLAS's gemv kernels read a few numbers past the end of an array. */
enum { PADDING = 8 };

onda_status onda_matrix_init(onda_matrix *a, int32_t rows, int32_t columns, int32_t parts, onda_context *ctx)
{
    *a = (onda_matrix){rows, columns, parts, ONDA_NEW(double, (size_t)rows *columns *parts + PADDING, ctx)};
    return a->entry ? ONDA_OK : ONDA_EMEMORY;
}

onda_status onda_matrix_init_lower(onda_matrix *a, int32_t n, int32_t parts, onda_context *ctx)
{
    ONDA_TRY(onda_matrix_init(a, n, n, parts, ctx));
    onda_alloc_is_sparse(a->entry);
    return ONDA_OK;
}

void onda_matrix_clear(onda_matrix *a)
{
    onda_free(a->entry);
    a->entry = NULL;
}

/* Columns are read this many at a time, so that their rows are written a cache line at a time. */
enum { TILE = 16 };

/* Where a run of consecutive places ends. */
static int32_t run_end(const int32_t *place, int32_t i, int32_t limit)
{
    for (i++; i < limit && place[i] == place[i - 1] + 1;) i++;
    return i;
}

static inline void add_entries(double *restrict to, int32_t to_parts, const double *restrict from,
                               int32_t from_parts, size_t stride, int32_t count)
{
    if (to_parts == from_parts && stride == (size_t)from_parts) {
        onda_row_add(to, 1, from, count * from_parts);
    } else if (from_parts == 2) {
        for (size_t k = 0; k < (size_t)count; k++)
            ((onda_complex *)to)[k] += *(const onda_complex *)(from + k * stride);
    } else {
        for (size_t k = 0; k < (size_t)count; k++) to[k * (size_t)to_parts] += from[k * stride];
    }
}

/* Columns j0 to j1 have consecutive places. A run of rows that lands above a's diagonal goes in transposed.
 */
static void scatter_columns(onda_matrix *a, const onda_matrix *b, const int32_t *place, int32_t j0,
                            int32_t j1)
{
    for (int32_t i0 = j0, i1; i0 < b->rows; i0 = i1) {
        i1 = run_end(place, i0, b->rows);
        if (place[i0] >= place[j0]) {
            for (int32_t j = j0; j < j1; j++) {
                const int32_t i = onda_max(i0, j);
                add_entries(onda_matrix_at(a, place[i], place[j]), a->parts, onda_matrix_at(b, i, j),
                            b->parts, (size_t)b->parts, i1 - i);
            }
        } else {
            for (int32_t i = i0; i < i1; i++)
                add_entries(onda_matrix_at(a, place[j0], place[i]), a->parts, onda_matrix_at(b, i, j0),
                            b->parts, (size_t)b->rows * (size_t)b->parts, j1 - j0);
        }
    }
}

void onda_matrix_scatter(onda_matrix *a, const onda_matrix *b, const int32_t *place)
{
    const int32_t n = b->columns, width = 4 * TILE;
#pragma omp taskloop num_tasks(ONDA_TASKS) if (n > 8 * width)
    for (size_t panel = 0; panel < (size_t)onda_divide_up(n, width); panel++)
        for (int32_t j0 = (int32_t)panel * width, j1, end = onda_min(n, j0 + width); j0 < end; j0 = j1)
            scatter_columns(a, b, place, j0, j1 = run_end(place, j0, onda_min(end, j0 + TILE)));
}

void onda_matrix_transpose(const onda_matrix *from, onda_matrix *to)
{
    const size_t m = (size_t)from->rows, n = (size_t)from->columns;
    for (size_t first = 0; first < n; first += TILE)
        for (size_t i = 0; i < m; i++) {
            const size_t end = first + TILE < n ? first + TILE : n;
            if (from->parts == 1)
                for (size_t j = first; j < end; j++) to->entry[j + n * i] = from->entry[i + m * j];
            else
                for (size_t j = first; j < end; j++)
                    ((onda_complex *)to->entry)[j + n * i] = ((const onda_complex *)from->entry)[i + m * j];
        }
}

void onda_matrix_mirror(onda_matrix *a)
{
    const size_t n = (size_t)a->rows;
    for (size_t first = 0; first < n; first += TILE)
        for (size_t i = first + 1; i < n; i++) {
            const size_t end = first + TILE < i ? first + TILE : i;
            if (a->parts == 1)
                for (size_t j = first; j < end; j++) a->entry[j + n * i] = a->entry[i + n * j];
            else
                for (size_t j = first; j < end; j++)
                    ((onda_complex *)a->entry)[j + n * i] = ((onda_complex *)a->entry)[i + n * j];
        }
}

void onda_add_product(onda_submatrix c, double sign, onda_submatrix a, bool transposed, onda_submatrix b,
                      const int32_t size[3])
{
    const enum CBLAS_TRANSPOSE how = transposed ? CblasTrans : CblasNoTrans;
    const onda_complex one = 1, factor = sign;
    if (size[0] == 0 || size[1] == 0 || size[2] == 0) return;
    if (c.parts == 1)
        cblas_dgemm(CblasColMajor, how, CblasNoTrans, size[0], size[1], size[2], sign, a.entry, a.stride,
                    b.entry, b.stride, 1, c.entry, c.stride);
    else
        cblas_zgemm(CblasColMajor, how, CblasNoTrans, size[0], size[1], size[2], &factor, a.entry, a.stride,
                    b.entry, b.stride, &one, c.entry, c.stride);
}

void onda_matrix_apply(const onda_matrix *a, bool transposed, int32_t width, const double *x, double keep,
                       double *y)
{
    const int32_t out = transposed ? a->columns : a->rows, in = transposed ? a->rows : a->columns;
    const int32_t count = a->parts == 2 ? width / 2 : width;
    const onda_complex one = 1, kept = keep;
    const enum CBLAS_TRANSPOSE as_asked = transposed ? CblasTrans : CblasNoTrans;
    const enum CBLAS_TRANSPOSE flipped = transposed ? CblasNoTrans : CblasTrans;
    if (out == 0) return;
    if (in == 0 || (width == 2 && a->parts == 1)) {
        for (size_t i = 0; i < (size_t)out * (size_t)width; i++) y[i] = keep == 0 ? 0 : keep * y[i];
        if (in > 0)
            onda_mixed_apply(a->rows, a->columns, a->entry, transposed, (const onda_complex *)x,
                             (onda_complex *)y);
    } else if (width == 1) {
        cblas_dgemv(CblasColMajor, as_asked, a->rows, a->columns, 1, a->entry, a->rows, x, 1, keep, y, 1);
    } else if (width <= 2) {
        cblas_zgemv(CblasColMajor, as_asked, a->rows, a->columns, &one, a->entry, a->rows, x, 1, &kept, y, 1);
    } else if (a->parts == 1) { /* a block is the transpose of a column-major matrix: y^T = x^T A^T */
        cblas_dgemm(CblasColMajor, CblasNoTrans, flipped, count, out, in, 1, x, count, a->entry, a->rows,
                    keep, y, count);
    } else {
        cblas_zgemm(CblasColMajor, CblasNoTrans, flipped, count, out, in, &one, x, count, a->entry, a->rows,
                    &kept, y, count);
    }
}

/* to = (from F^T)^T, for a complex array `from` with `count` rows; scratch holds from F^T. */
static void multiply_and_transpose(onda_factor f, int32_t count, const onda_complex *from,
                                   onda_complex *scratch, onda_complex *to)
{
    cblas_dgemm(CblasColMajor, CblasNoTrans, f.transposed ? CblasNoTrans : CblasTrans, 2 * count, f.rows,
                f.columns, 1, (const double *)from, 2 * count, f.entry, f.stride, 0, (double *)scratch,
                2 * count);
    onda_matrix_transpose(&(onda_matrix){count, f.rows, 2, (double *)scratch},
                          &(onda_matrix){f.rows, count, 2, (double *)to});
}

void onda_tensor_apply(onda_factor u, onda_factor v, const onda_complex *x, onda_complex *scratch,
                       onda_complex *y)
{
    onda_complex *halfway = scratch + (size_t)onda_max(u.rows, u.columns) * (size_t)v.rows;
    multiply_and_transpose(v, u.columns, x, scratch, halfway);
    multiply_and_transpose(u, v.rows, halfway, scratch, y);
}

double onda_largest_part(const double *x, size_t count)
{
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (size_t i = 0; i < count; i++) largest = fabs(x[i]) > largest ? fabs(x[i]) : largest;
    return largest;
}

double *onda_block_new(int32_t rows, int32_t width, onda_context *ctx)
{
    return ONDA_NEW(double, (size_t)rows *(size_t)width + PADDING, ctx);
}

void onda_rows_gather(int32_t count, const int32_t *index, int32_t width, const double *block, double *packed)
{
    for (int32_t i = 0; i < count; i++)
        if (index[i] >= 0) onda_row_copy(onda_row(packed, width, i), onda_row(block, width, index[i]), width);
}

void onda_rows_put(int32_t count, const int32_t *index, int32_t width, const double *packed, double *block)
{
    for (int32_t i = 0; i < count; i++)
        if (index[i] >= 0) onda_row_copy(onda_row(block, width, index[i]), onda_row(packed, width, i), width);
}

void onda_rows_add(int32_t count, const int32_t *index, int32_t width, const double *packed, double *block)
{
    for (int32_t i = 0; i < count; i++)
        onda_row_add(onda_row(block, width, index[i]), 1, onda_row(packed, width, i), width);
}
