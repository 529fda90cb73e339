#include "base/elimination.h"

#include <float.h>
#include <lapacke.h>
#include <string.h>

#include "base/memory.h"

/* Resonances of higher multiplicity than this are left to the pivoting. */
enum { MOST_RETAINED = 12, LAPACK_BLOCK = 64 };

typedef struct {
    const onda_matrix *a;
    int32_t kept, n;      /* n unknowns are eliminated */
    double *scale;        /* sqrt of the largest entry of each row of a; NULL until needed */
    double *modes;        /* the vectors z, n each */
    onda_matrix coupling; /* [A_ek, -z] */
    onda_matrix work;
    onda_elimination *out;
} eliminator;

static void solve_in_place(const onda_elimination *el, int32_t count, double *b)
{
    const int32_t n = el->factors.rows;
    if (n == 0 || count == 0) return;
    if (el->factors.parts == 1)
        LAPACKE_dsytrs_3_work(LAPACK_COL_MAJOR, 'L', n, count, el->factors.entry, n, el->subdiagonal.entry,
                              el->pivots, b, n);
    else
        LAPACKE_zsytrs_3_work(LAPACK_COL_MAJOR, 'L', n, count, (onda_complex *)el->factors.entry, n,
                              (onda_complex *)el->subdiagonal.entry, el->pivots, (onda_complex *)b, n);
}

/* Factors A_ee + sum z z^T. A pivot of exactly zero becomes one of rounding size, so that X shows the mode.
 */
static void factor(eliminator *w)
{
    onda_elimination *el = w->out;
    onda_matrix *f = &el->factors;
    const int32_t n = w->n, room = n * LAPACK_BLOCK;
    for (int32_t j = 0; j < n; j++)
        memcpy(onda_matrix_at(f, j, j), onda_matrix_at(w->a, w->kept + j, w->kept + j),
               sizeof(double) * (size_t)(n - j) * (size_t)f->parts);
    for (int32_t m = 0; m < el->retained; m++) {
        const double *z = onda_row(w->modes, n, m);
        for (int32_t j = 0; j < n; j++)
            for (int32_t i = j; i < n; i++) *onda_matrix_at(f, i, j) += z[i] * z[j];
    }
    const int32_t zero_pivot =
        f->parts == 1 ? LAPACKE_dsytrf_rk_work(LAPACK_COL_MAJOR, 'L', n, f->entry, n, el->subdiagonal.entry,
                                               el->pivots, w->work.entry, room)
                      : LAPACKE_zsytrf_rk_work(LAPACK_COL_MAJOR, 'L', n, (onda_complex *)f->entry, n,
                                               (onda_complex *)el->subdiagonal.entry, el->pivots,
                                               (onda_complex *)w->work.entry, room);
    if (zero_pivot == 0) return;
    const double tiny = DBL_EPSILON * onda_largest_part(w->a->entry, (size_t)w->a->rows * (size_t)w->a->rows *
                                                                         (size_t)f->parts) +
                        DBL_MIN;
    for (int32_t i = 0; i < n; i++)
        if (el->pivots[i] > 0 && onda_matrix_get(f, i, i) == 0) onda_matrix_add(f, i, i, tiny);
}

static onda_status find_response(eliminator *w, onda_context *ctx)
{
    onda_elimination *el = w->out;
    const int32_t n = w->n, parts = w->a->parts, columns = w->kept + el->retained;
    onda_matrix_clear(&w->coupling);
    onda_matrix_clear(&el->response);
    ONDA_TRY(onda_matrix_init(&w->coupling, n, columns, parts, ctx));
    ONDA_TRY(onda_matrix_init(&el->response, n, columns, parts, ctx));
    if (n == 0) return ONDA_OK;
    for (int32_t j = 0; j < w->kept; j++)
        memcpy(onda_matrix_at(&w->coupling, 0, j), onda_matrix_at(w->a, w->kept, j),
               sizeof(double) * (size_t)n * (size_t)parts);
    for (int32_t m = 0; m < el->retained; m++)
        for (int32_t i = 0; i < n; i++)
            onda_matrix_add(&w->coupling, i, w->kept + m, -onda_row(w->modes, n, m)[i]);
    for (size_t i = 0; i < (size_t)n * (size_t)columns * (size_t)parts; i++)
        el->response.entry[i] = -w->coupling.entry[i];
    factor(w);
    solve_in_place(el, columns, el->response.entry);
    return ONDA_OK;
}

static onda_status find_scales(eliminator *w, onda_context *ctx)
{
    const int32_t size = w->a->rows;
    w->scale = ONDA_NEW(double, size, ctx);
    w->modes = ONDA_NEW(double, (size_t)w->n *MOST_RETAINED, ctx);
    if (!w->scale || !w->modes) return ONDA_EMEMORY;
    for (int32_t j = 0; j < size; j++)
        for (int32_t i = j; i < size; i++) {
            const double square = onda_abs2(onda_matrix_get(w->a, i, j));
            if (square > w->scale[i]) w->scale[i] = square;
            if (square > w->scale[j]) w->scale[j] = square;
        }
    for (int32_t i = 0; i < size; i++) w->scale[i] = sqrt(sqrt(w->scale[i])) + DBL_MIN;
    return ONDA_OK;
}

/* Retains the mode that dominates X, if X passes the limit both as it is and with a's rows scaled to 1.
 * Growth in only one of those is a mismatch of scales, not a resonance. */
static bool retain_mode(eliminator *w, double limit)
{
    const onda_matrix *x = &w->out->response;
    const double *scale = w->scale + w->kept;
    double worst = limit * limit;
    int32_t row = -1, column = -1;
    for (int32_t j = 0; j < w->kept; j++)
        for (int32_t i = 0; i < w->n; i++) {
            const double square = onda_abs2(onda_matrix_get(x, i, j));
            if (square <= worst) continue;
            const double ratio = fmin(1, scale[i] / w->scale[j]);
            if (square * ratio * ratio <= worst) continue;
            worst = square * ratio * ratio;
            row = i;
            column = j;
        }
    if (row < 0) return false;
    double *z = onda_row(w->modes, w->n, w->out->retained++), norm2 = 0;
    for (int32_t i = 0; i < w->n; i++) {
        z[i] = scale[i] * creal(onda_matrix_get(x, i, column) / onda_matrix_get(x, row, column));
        norm2 += z[i] * z[i];
    }
    for (int32_t i = 0; i < w->n; i++) z[i] *= scale[i] / sqrt(norm2);
    return true;
}

static onda_status form_schur(eliminator *w, onda_context *ctx)
{
    onda_matrix *s = &w->out->schur;
    const int32_t size = w->kept + w->out->retained;
    ONDA_TRY(onda_matrix_init(s, size, size, w->a->parts, ctx));
    for (int32_t j = 0; j < w->kept; j++)
        memcpy(onda_matrix_at(s, j, j), onda_matrix_at(w->a, j, j),
               sizeof(double) * (size_t)(w->kept - j) * (size_t)s->parts);
    for (int32_t m = w->kept; m < size; m++) onda_matrix_add(s, m, m, 1);
    onda_matrix_add_product(s, &w->coupling, &w->out->response);
    onda_matrix_mirror(s);
    return ONDA_OK;
}

static onda_status eliminate(eliminator *w, double growth_limit, onda_load_use use, onda_context *ctx)
{
    onda_elimination *el = w->out;
    const int32_t n = w->n, parts = w->a->parts;
    ONDA_TRY(onda_matrix_init(&el->factors, n, n, parts, ctx));
    ONDA_TRY(onda_matrix_init(&el->subdiagonal, n, 1, parts, ctx));
    ONDA_TRY(onda_matrix_init(&w->work, n, LAPACK_BLOCK, parts, ctx));
    if (!(el->pivots = ONDA_NEW(int32_t, n, ctx))) return ONDA_EMEMORY;
    do {
        ONDA_TRY(find_response(w, ctx));
        if (el->retained == MOST_RETAINED ||
            onda_largest_part(el->response.entry, (size_t)n * (size_t)w->kept * (size_t)parts) <=
                growth_limit)
            break;
        if (!w->scale) ONDA_TRY(find_scales(w, ctx));
    } while (retain_mode(w, growth_limit));
    ONDA_TRY(form_schur(w, ctx));
    if (use != ONDA_MANY_LOADS) return ONDA_OK;
    ONDA_TRY(onda_matrix_init(&el->inverse, n, n, parts, ctx));
    for (int32_t i = 0; i < n; i++) onda_matrix_add(&el->inverse, i, i, 1);
    solve_in_place(el, n, el->inverse.entry);
    return ONDA_OK;
}

static void drop_factors(onda_elimination *el)
{
    onda_matrix_clear(&el->factors);
    onda_matrix_clear(&el->subdiagonal);
    onda_free(el->pivots);
    el->pivots = NULL;
}

onda_status onda_eliminate(const onda_matrix *a, int32_t kept, double growth_limit, onda_load_use use,
                           onda_elimination *out, onda_context *ctx)
{
    *out = (onda_elimination){0};
    eliminator w = {.a = a, .kept = kept, .n = a->rows - kept, .out = out};
    const onda_status status = eliminate(&w, growth_limit, use, ctx);
    if (use != ONDA_FEW_LOADS) drop_factors(out);
    onda_matrix_clear(&w.coupling);
    onda_matrix_clear(&w.work);
    onda_free(w.scale);
    onda_free(w.modes);
    return status;
}

void onda_elimination_clear(onda_elimination *elimination)
{
    drop_factors(elimination);
    onda_matrix_clear(&elimination->schur);
    onda_matrix_clear(&elimination->response);
    onda_matrix_clear(&elimination->inverse);
}

void onda_elimination_solve(const onda_elimination *elimination, onda_complex *x, onda_complex *scratch)
{
    const int32_t n = elimination->factors.rows;
    if (elimination->factors.parts == 2) {
        solve_in_place(elimination, 1, (double *)x);
        return;
    }
    double *real = (double *)scratch, *imaginary = real + n;
    for (int32_t i = 0; i < n; i++) {
        real[i] = creal(x[i]);
        imaginary[i] = cimag(x[i]);
    }
    solve_in_place(elimination, 2, real);
    for (int32_t i = 0; i < n; i++) x[i] = onda_complex_of(real[i], imaginary[i]);
}
