#include "base/elimination.h"

#include <float.h>
#include <string.h>

#include "base/memory.h"

/* Resonances of higher multiplicity than this are left to the pivoting. */
enum { MOST_RETAINED = 12 };

typedef struct {
    const onda_matrix *a;
    int32_t kept, n;   /* n unknowns are eliminated */
    double *scale;     /* sqrt of the largest entry of each row of a; NULL until needed */
    onda_matrix modes; /* the vectors z, which are real */
    onda_elimination *out;
    onda_context *ctx;
} eliminator;

/* Columns go to a task this many at a time. Narrow panels waste less of a symmetric product. */
static int32_t panel_width(int32_t columns)
{
    return columns < 600 ? 96 : 192;
}

static bool is_worth_tasks(const eliminator *w)
{
    return (double)w->n * w->kept * w->a->rows * w->a->parts > 4e6;
}

/* Factors A_ee + sum z z^T. A pivot of exactly zero becomes one of rounding size, so that X shows the mode.
 */
static onda_status factor(eliminator *w)
{
    onda_matrix *f = &w->out->factors.lower;
    double largest = 0;
    for (int32_t j = 0; j < w->n; j++) {
        const double *column = onda_matrix_at(w->a, w->kept + j, w->kept + j);
        const size_t length = (size_t)(w->n - j) * (size_t)f->parts;
        memcpy(onda_matrix_at(f, j, j), column, sizeof(double) * length);
        largest = fmax(largest, onda_largest_part(column, length));
        for (int32_t m = 0; m < w->out->retained; m++)
            onda_row_add(onda_matrix_at(f, j, j), *onda_matrix_at(&w->modes, j, m),
                         onda_matrix_at(&w->modes, j, m), (int32_t)length);
    }
    for (int32_t j = 0; j < w->kept && largest == 0; j++)
        largest = onda_largest_part(onda_matrix_at(w->a, j, j), (size_t)(w->a->rows - j) * (size_t)f->parts);
    return onda_ldl_factor(&w->out->factors, DBL_EPSILON * largest + DBL_MIN, w->ctx);
}

/* Columns first to end of X = A_ee^-1 [-A_ek, z]. Gives the largest number in those of kept unknowns. */
static double respond(const eliminator *w, int32_t first, int32_t end)
{
    const onda_matrix *x = &w->out->response;
    const int32_t length = w->n * x->parts;
    for (int32_t j = first; j < end; j++) {
        const double *from =
            j < w->kept ? onda_matrix_at(w->a, w->kept, j) : onda_matrix_at(&w->modes, 0, j - w->kept);
        double *to = onda_matrix_at(x, 0, j), sign = j < w->kept ? -1 : 1;
        for (int32_t i = 0; i < length; i++) to[i] = sign * from[i];
    }
    onda_ldl_solve(&w->out->factors, end - first, onda_matrix_at(x, 0, first));
    return onda_largest_part(onda_matrix_at(x, 0, first),
                             (size_t)length * (size_t)onda_max(0, onda_min(end, w->kept) - first));
}

static onda_status find_response(eliminator *w)
{
    onda_elimination *el = w->out;
    const int32_t columns = w->kept + el->retained, width = panel_width(columns);
    onda_matrix_clear(&el->response);
    ONDA_TRY(onda_matrix_init(&el->response, w->n, columns, w->a->parts, w->ctx));
    ONDA_TRY(factor(w));
    el->growth = 0;
#pragma omp taskloop num_tasks(ONDA_TASKS) if (is_worth_tasks(w))
    for (size_t panel = 0; panel < (size_t)onda_divide_up(columns, width); panel++) {
        if (is_worth_tasks(w) && onda_progress(w->ctx, NULL, -1) != ONDA_OK) continue;
        const int32_t first = (int32_t)panel * width;
        const double growth = respond(w, first, onda_min(columns, first + width));
#pragma omp critical(onda_growth)
        el->growth = fmax(el->growth, growth);
    }
    return onda_status_of(w->ctx);
}

static onda_status find_scales(eliminator *w)
{
    const int32_t size = w->a->rows;
    if (!(w->scale = ONDA_NEW(double, size, w->ctx))) return ONDA_EMEMORY;
    ONDA_TRY(onda_matrix_init(&w->modes, w->n, MOST_RETAINED, w->a->parts, w->ctx));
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
    const int32_t m = w->out->retained++;
    double norm2 = 0;
    for (int32_t i = 0; i < w->n; i++) {
        const double z = scale[i] * creal(onda_matrix_get(x, i, column) / onda_matrix_get(x, row, column));
        *onda_matrix_at(&w->modes, i, m) = z;
        norm2 += z * z;
    }
    for (int32_t i = 0; i < w->n; i++) *onda_matrix_at(&w->modes, i, m) *= scale[i] / sqrt(norm2);
    return true;
}

static onda_status form_schur(eliminator *w)
{
    onda_matrix *s = &w->out->schur, *x = &w->out->response;
    const int32_t kept = w->kept, retained = w->out->retained, width = panel_width(kept);
    ONDA_TRY(onda_matrix_init_lower(s, kept + retained, w->a->parts, w->ctx));
#pragma omp taskloop num_tasks(ONDA_TASKS) if (is_worth_tasks(w))
    for (size_t panel = 0; panel < (size_t)onda_divide_up(kept, width); panel++) {
        if (is_worth_tasks(w) && onda_progress(w->ctx, NULL, -1) != ONDA_OK) continue;
        const int32_t first = (int32_t)panel * width, end = onda_min(kept, first + width);
        for (int32_t j = first; j < end; j++)
            memcpy(onda_matrix_at(s, j, j), onda_matrix_at(w->a, j, j),
                   sizeof(double) * (size_t)(kept - j) * (size_t)s->parts);
        onda_add_product(onda_submatrix_at(s, first, first), 1, onda_submatrix_at(w->a, kept, first), true,
                         onda_submatrix_at(x, 0, first), (int32_t[]){kept - first, end - first, w->n});
    }
    if (retained > 0)
        onda_add_product(onda_submatrix_at(s, kept, 0), -1, onda_submatrix_at(&w->modes, 0, 0), true,
                         onda_submatrix_at(x, 0, 0), (int32_t[]){retained, kept + retained, w->n});
    for (int32_t m = kept; m < kept + retained; m++) onda_matrix_add(s, m, m, 1);
    return onda_status_of(w->ctx);
}

static onda_status eliminate(eliminator *w, double growth_limit, onda_load_use use)
{
    onda_elimination *el = w->out;
    ONDA_TRY(onda_ldl_init(&el->factors, w->n, w->a->parts, w->ctx));
    do {
        ONDA_TRY(find_response(w));
        if (el->retained == MOST_RETAINED || el->growth <= growth_limit) break;
        if (!w->scale) ONDA_TRY(find_scales(w));
    } while (retain_mode(w, growth_limit));
    ONDA_TRY(form_schur(w));
    if (use != ONDA_MANY_LOADS) return ONDA_OK;
    ONDA_TRY(onda_matrix_init(&el->inverse, w->n, w->n, w->a->parts, w->ctx));
    onda_ldl_invert(&el->factors, &el->inverse);
    return ONDA_OK;
}

onda_status onda_eliminate(const onda_matrix *a, int32_t kept, double growth_limit, onda_load_use use,
                           onda_elimination *out, onda_context *ctx)
{
    *out = (onda_elimination){0};
    eliminator w = {.a = a, .kept = kept, .n = a->rows - kept, .out = out, .ctx = ctx};
    const onda_status status = eliminate(&w, growth_limit, use);
    if (use != ONDA_FEW_LOADS) onda_ldl_clear(&out->factors);
    onda_matrix_clear(&w.modes);
    onda_free(w.scale);
    return status;
}

void onda_elimination_clear(onda_elimination *elimination)
{
    onda_ldl_clear(&elimination->factors);
    onda_matrix_clear(&elimination->schur);
    onda_matrix_clear(&elimination->response);
    onda_matrix_clear(&elimination->inverse);
}

void onda_elimination_solve(const onda_elimination *elimination, onda_complex *x, onda_complex *scratch)
{
    const int32_t n = elimination->factors.lower.rows;
    if (elimination->factors.lower.parts == 2) {
        onda_ldl_solve(&elimination->factors, 1, (double *)x);
        return;
    }
    double *real = (double *)scratch, *imaginary = real + n;
    for (int32_t i = 0; i < n; i++) {
        real[i] = creal(x[i]);
        imaginary[i] = cimag(x[i]);
    }
    onda_ldl_solve(&elimination->factors, 2, real);
    for (int32_t i = 0; i < n; i++) x[i] = onda_complex_of(real[i], imaginary[i]);
}
