#include "element/kronecker_form.h"

#include <cblas.h>
#include <float.h>
#include <lapacke.h>

enum { VALUE, SLOPE };

/* The operator is the sum, over these, of (test factor in u and v) coefficient (trial factor in u and v). */
enum { PAIRINGS = 5 };
static const struct {
    int32_t coefficient, test[2], trial[2];
} PAIRING[PAIRINGS] = {{ONDA_XX, {SLOPE, VALUE}, {SLOPE, VALUE}},
                       {ONDA_YY, {VALUE, SLOPE}, {VALUE, SLOPE}},
                       {ONDA_BETA, {VALUE, VALUE}, {VALUE, VALUE}},
                       {ONDA_XY, {SLOPE, VALUE}, {VALUE, SLOPE}},
                       {ONDA_XY, {VALUE, SLOPE}, {SLOPE, VALUE}}};

/* A column-major matrix, or its transpose. */
typedef struct {
    const double *entry;
    int32_t rows, columns;
    bool transposed;
} factor;

static factor transpose(factor a)
{
    return (factor){a.entry, a.columns, a.rows, !a.transposed};
}

static factor shape(const onda_kronecker_form *form, int32_t direction, int32_t kind)
{
    return (factor){form->shape[direction][kind], form->points[direction], form->size[direction], false};
}

static factor square(const onda_kronecker_form *form, int32_t direction, const double *entry)
{
    return (factor){entry, form->size[direction], form->size[direction], false};
}

/* y = keep y + a x, where x has `count` columns. */
static void along_u(factor a, int32_t count, const double *x, double keep, double *y)
{
    cblas_dgemm(CblasColMajor, a.transposed ? CblasTrans : CblasNoTrans, CblasNoTrans, a.rows, count,
                a.columns, 1, a.entry, a.transposed ? a.columns : a.rows, x, a.columns, keep, y, a.rows);
}

/* y = keep y + x a^T, where x has `count` rows. */
static void along_v(factor a, int32_t count, const double *x, double keep, double *y)
{
    cblas_dgemm(CblasColMajor, CblasNoTrans, a.transposed ? CblasNoTrans : CblasTrans, count, a.rows,
                a.columns, 1, x, count, a.entry, a.transposed ? a.columns : a.rows, keep, y, count);
}

size_t onda_kronecker_work(const onda_kronecker_form *form)
{
    return (size_t)5 * onda_max(form->points[0], form->size[0]) * onda_max(form->points[1], form->size[1]);
}

static bool has_alpha(double *const coefficient[ONDA_TERMS])
{
    return coefficient[ONDA_XX] || coefficient[ONDA_XY] || coefficient[ONDA_YY];
}

/* Turns u and its two slopes into beta u and the flux, in place. With alpha, its three entries are there. */
static void multiply_on_grid(const onda_kronecker_form *form, double *const coefficient[ONDA_TERMS],
                             int32_t width, double *restrict value, double *restrict du, double *restrict dv)
{
    const size_t rows = (size_t)form->points[0];
    for (size_t column = 0; column < (size_t)form->points[1] * width; column++) {
        const size_t at = rows * column, from = rows * (column / width);
        const double *beta = coefficient[ONDA_BETA], *xx = coefficient[ONDA_XX], *xy = coefficient[ONDA_XY],
                     *yy = coefficient[ONDA_YY];
        if (beta)
            for (size_t a = 0; a < rows; a++) value[at + a] *= beta[from + a];
        if (!xx) continue;
        for (size_t a = 0; a < rows; a++) {
            const double along = du[at + a], across = dv[at + a];
            du[at + a] = xx[from + a] * along + xy[from + a] * across;
            dv[at + a] = xy[from + a] * along + yy[from + a] * across;
        }
    }
}

/* y += the operator of these coefficients times x, by sum factorisation. */
static void add_on_grid(const onda_kronecker_form *form, double *const coefficient[ONDA_TERMS], int32_t width,
                        const double *x, double *y, double *work)
{
    const size_t step = onda_kronecker_work(form) / 5 * width;
    const int32_t columns = width * form->size[1], rows = width * form->points[0];
    const bool alpha = has_alpha(coefficient), beta = coefficient[ONDA_BETA];
    double *half_value = work, *half_slope = work + step, *value = work + 2 * step, *du = work + 3 * step,
           *dv = work + 4 * step;
    if (!alpha && !beta) return;
    along_u(shape(form, 0, VALUE), columns, x, 0, half_value);
    if (beta) along_v(shape(form, 1, VALUE), rows, half_value, 0, value);
    if (alpha) {
        along_u(shape(form, 0, SLOPE), columns, x, 0, half_slope);
        along_v(shape(form, 1, VALUE), rows, half_slope, 0, du);
        along_v(shape(form, 1, SLOPE), rows, half_value, 0, dv);
    }
    multiply_on_grid(form, coefficient, width, value, du, dv);
    if (alpha) {
        along_v(transpose(shape(form, 1, SLOPE)), rows, dv, 0, half_value);
        along_v(transpose(shape(form, 1, VALUE)), rows, du, 0, half_slope);
        along_u(transpose(shape(form, 0, SLOPE)), columns, half_slope, 1, y);
    }
    if (beta) along_v(transpose(shape(form, 1, VALUE)), rows, value, alpha ? 1 : 0, half_value);
    along_u(transpose(shape(form, 0, VALUE)), columns, half_value, 1, y);
}

static double cost_on_grid(const onda_kronecker_form *form, double *const coefficient[ONDA_TERMS])
{
    const double first = 4.0 * form->points[0] * form->size[0] * form->size[1];
    const double second = 4.0 * form->points[0] * form->points[1] * form->size[1];
    const double beta = coefficient[ONDA_BETA] ? 1 : 0;
    return has_alpha(coefficient) ? 2 * first + (2 + beta) * second : beta * (first + second);
}

void onda_kronecker_apply(const onda_kronecker_form *form, int32_t width, const double *x, double *y,
                          double *work)
{
    for (size_t i = 0; i < (size_t)width * form->size[0] * form->size[1]; i++) y[i] = 0;
    add_on_grid(form, form->whole, width, x, y, work);
}

void onda_kronecker_apply_interior(const onda_kronecker_form *form, int32_t width, const double *x, double *y,
                                   double *work)
{
    const size_t rows = (size_t)form->size[0];
    for (size_t column = 0; column < (size_t)form->size[1] * width; column++) {
        const double *diagonal = form->diagonal + rows * (column / width);
        for (size_t i = 0; i < rows; i++) y[rows * column + i] = diagonal[i] * x[rows * column + i];
    }
    if (form->term_count < 0) add_on_grid(form, form->varying, width, x, y, work);
    for (int32_t t = 0; t < form->term_count; t++) {
        along_u(square(form, 0, form->term[t][0]), width * form->size[1], x, 0, work);
        along_v(square(form, 1, form->term[t][1]), width * form->size[0], work, 1, y);
    }
}

void onda_kronecker_rotate(const onda_kronecker_form *form, int32_t width, bool back, double *x, double *work)
{
    const factor u = square(form, 0, form->rotation[0]), v = square(form, 1, form->rotation[1]);
    along_u(back ? u : transpose(u), width * form->size[1], x, 0, work);
    along_v(back ? v : transpose(v), width * form->size[0], work, 0, x);
}

/* Splits each coefficient into its mean and the rest; varies[t] is false if that is only rounding. */
static onda_status split_coefficients(onda_kronecker_form *form, const onda_effective *effective,
                                      const onda_rule *rule[2], double mean[ONDA_TERMS],
                                      double negligible[ONDA_TERMS], onda_arena *arena)
{
    const int32_t rows = form->points[0], count = rows * form->points[1];
    double largest[ONDA_TERMS] = {0}, spread[ONDA_TERMS] = {0};
    for (int32_t t = 0; t < ONDA_TERMS; t++) {
        form->whole[t] = ONDA_TAKE(arena, double, count);
        form->varying[t] = ONDA_TAKE(arena, double, count);
        if (!form->whole[t] || !form->varying[t]) return ONDA_EMEMORY;
        const double first = creal(effective->value[t][0]);
        double offset = 0;
        for (int32_t q = 0; q < count; q++) {
            const double weight = rule[0]->weight[q % rows] * rule[1]->weight[q / rows],
                         value = creal(effective->value[t][q]);
            form->varying[t][q] = weight;
            form->whole[t][q] = weight * value;
            offset += weight * (value - first) / 4;
        }
        mean[t] = t == ONDA_XY ? 0 : first + offset;
        for (int32_t q = 0; q < count; q++) {
            const double value = creal(effective->value[t][q]);
            form->varying[t][q] *= value - mean[t];
            largest[t] = fmax(largest[t], fabs(value));
            spread[t] = fmax(spread[t], fabs(value - mean[t]));
        }
    }
    largest[ONDA_XY] = sqrt(largest[ONDA_XX]) * sqrt(largest[ONDA_YY]);
    bool alpha_varies = false;
    for (int32_t t = 0; t < ONDA_TERMS; t++) {
        negligible[t] = 64 * DBL_EPSILON * largest[t];
        if (t != ONDA_BETA && spread[t] > negligible[t]) alpha_varies = true;
    }
    if (!alpha_varies) form->varying[ONDA_XX] = form->varying[ONDA_XY] = form->varying[ONDA_YY] = NULL;
    if (spread[ONDA_BETA] <= negligible[ONDA_BETA]) form->varying[ONDA_BETA] = NULL;
    if (largest[ONDA_BETA] == 0) form->whole[ONDA_BETA] = NULL;
    return ONDA_OK;
}

/* The matrix of sum_a weight[a stride] test(a) trial(a), in one direction. */
static double *weighted_matrix(const onda_kronecker_form *form, int32_t pairing, int32_t direction,
                               const double *weight, size_t stride, double *work, onda_arena *arena)
{
    const size_t points = (size_t)form->points[direction], size = (size_t)form->size[direction];
    const double *trial = form->shape[direction][PAIRING[pairing].trial[direction]];
    double *matrix = ONDA_TAKE(arena, double, size *size);
    if (!matrix) return NULL;
    for (size_t i = 0; i < points * size; i++) work[i] = weight[i % points * stride] * trial[i];
    along_u(transpose(shape(form, direction, PAIRING[pairing].test[direction])), (int32_t)size, work, 0,
            matrix);
    return matrix;
}

/* Adds a term for each singular value of the pairing's coefficient, or gives up if that makes more than
 * `most`. */
static onda_status add_terms(onda_kronecker_form *form, int32_t pairing, double negligible, int32_t most,
                             double *work, onda_arena *arena)
{
    enum { ROOM = ONDA_MAX_POINTS * ONDA_MAX_POINTS };
    const int32_t m = form->points[0], n = form->points[1], least = onda_min(m, n);
    const double *samples = form->varying[PAIRING[pairing].coefficient];
    double *u = work + ROOM, *vt = u + ROOM, sigma[ONDA_MAX_POINTS];
    if (!samples) return ONDA_OK;
    for (int32_t q = 0; q < m * n; q++) u[q] = samples[q];
    if (LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, 'O', 'S', m, n, u, m, sigma, NULL, 1, vt, least, work, ROOM) !=
        0)
        return onda_fail(arena->ctx, ONDA_EINTERNAL, "the singular value decomposition did not converge");
    for (int32_t r = 0; r < least && sigma[r] > 4 * negligible / sqrt(m * n);
         r++) { /* the weights have norm 2/sqrt(n) */
        if (form->term_count == most) {
            form->term_count = -1;
            break;
        }
        double **term = form->term[form->term_count++], *column = u + (size_t)m * r;
        for (int32_t a = 0; a < m; a++) column[a] *= sigma[r];
        term[0] = weighted_matrix(form, pairing, 0, column, 1, work, arena);
        term[1] = weighted_matrix(form, pairing, 1, vt + r, (size_t)least, work, arena);
        if (arena->failed) return ONDA_EMEMORY;
    }
    return ONDA_OK;
}

static onda_status choose_method(onda_kronecker_form *form, onda_kronecker_method method,
                                 const double negligible[ONDA_TERMS], onda_arena *arena)
{
    const double term_cost = 2.0 * form->size[0] * form->size[1] * (form->size[0] + form->size[1]);
    form->whole_cost = cost_on_grid(form, form->whole);
    form->interior_cost = cost_on_grid(form, form->varying);
    form->term_count = -1;
    if (method == ONDA_KRONECKER_ON_GRID) return ONDA_OK;
    const double affordable = method == ONDA_KRONECKER_LOW_RANK ? INFINITY : form->interior_cost / term_cost;
    double *work = ONDA_NEW(double, 3 * ONDA_MAX_POINTS * ONDA_MAX_POINTS, arena->ctx);
    onda_status status = work ? ONDA_OK : ONDA_EMEMORY;
    form->term_count = 0;
    for (int32_t s = 0; s < PAIRINGS && status == ONDA_OK && form->term_count >= 0; s++)
        status = add_terms(form, s, negligible[PAIRING[s].coefficient],
                           (int32_t)fmin(affordable, ONDA_MAX_KRONECKER_TERMS), work, arena);
    onda_free(work);
    if (form->term_count >= 0) form->interior_cost = form->term_count * term_cost;
    return status;
}

onda_status onda_kronecker_form_init(onda_kronecker_form *form, const int32_t degree[2],
                                     const onda_effective *effective, onda_kronecker_method method,
                                     onda_tables *tables, onda_arena *arena)
{
    const onda_rule *rule[2];
    const onda_eigenbasis *basis[2];
    *form = (onda_kronecker_form){.size = {degree[0] + 1, degree[1] + 1},
                                  .points = {effective->n[0], effective->n[1]}};
    for (int32_t d = 0; d < 2; d++) {
        rule[d] = onda_tables_rule(tables, form->points[d], arena->ctx);
        basis[d] = onda_tables_eigenbasis(tables, degree[d], arena->ctx);
        if (!rule[d] || !basis[d]) return onda_status_of(arena->ctx);
        form->rotation[d] = basis[d]->rotation;
        for (int32_t kind = VALUE; kind <= SLOPE; kind++) {
            const factor plain = {kind == VALUE ? rule[d]->basis : rule[d]->slope, form->points[d],
                                  form->size[d], false};
            form->shape[d][kind] = ONDA_TAKE(arena, double, form->points[d] * form->size[d]);
            if (!form->shape[d][kind]) return ONDA_EMEMORY;
            along_u(plain, form->size[d], basis[d]->rotation, 0, form->shape[d][kind]);
        }
    }
    double mean[ONDA_TERMS], negligible[ONDA_TERMS];
    ONDA_TRY(split_coefficients(form, effective, rule, mean, negligible, arena));
    form->diagonal = ONDA_TAKE(arena, double, form->size[0] * form->size[1]);
    form->inverse_diagonal = ONDA_TAKE(arena, double, form->size[0] * form->size[1]);
    if (!form->diagonal || !form->inverse_diagonal) return ONDA_EMEMORY;
    for (int32_t j = 2; j <= degree[1]; j++) {
        for (int32_t i = 2; i <= degree[0]; i++) {
            const double mu = basis[0]->mass[i], mv = basis[1]->mass[j],
                         stiffness = mean[ONDA_XX] * mv + mean[ONDA_YY] * mu;
            const double entry = stiffness + mean[ONDA_BETA] * mu * mv;
            form->diagonal[i + form->size[0] * j] = entry;
            /* The mean operator's resonances are not the element's: keep clear of them. */
            form->inverse_diagonal[i + form->size[0] * j] =
                1 / copysign(fmax(fabs(entry), 1e-3 * fabs(stiffness)), entry);
        }
    }
    return choose_method(form, method, negligible, arena);
}
