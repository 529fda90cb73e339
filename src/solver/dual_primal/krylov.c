#include "solver/dual_primal/krylov.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

#include "base/memory.h"
#include "base/ranks.h"

enum { RESTART = 200 };

static size_t block_length(const onda_krylov *k)
{
    return (size_t)k->rows * (size_t)k->columns * (size_t)k->parts;
}

/* out[c] = x_c^H y_c, over this rank's rows. */
static void local_dots(const onda_krylov *k, const double *x, const double *y, onda_complex *out)
{
    if (k->columns == 1 && k->parts == 2) {
        cblas_zdotc_sub(k->rows, x, 1, y, 1, out);
        return;
    }
    for (int32_t c = 0; c < k->columns; c++) out[c] = 0;
    for (size_t row = 0, i = 0; row < (size_t)k->rows; row++)
        for (int32_t c = 0; c < k->columns; c++, i++)
            out[c] += k->parts == 1 ? x[i] * y[i]
                                    : conj(((const onda_complex *)x)[i]) * ((const onda_complex *)y)[i];
}

static onda_status dots(const onda_krylov *k, const double *x, const double *y, onda_complex *out,
                        onda_context *ctx)
{
    local_dots(k, x, y, out);
    return onda_ranks_sum((double *)out, 2 * (size_t)k->columns, ctx);
}

onda_status onda_column_norms(const onda_krylov *problem, const double *x, double *norm, onda_context *ctx)
{
    onda_complex square[ONDA_MAX_COLUMNS];
    ONDA_TRY(dots(problem, x, x, square, ctx));
    for (int32_t c = 0; c < problem->columns; c++) norm[c] = sqrt(creal(square[c]));
    return ONDA_OK;
}

/* y_c = keep y_c + a[c] x_c; x may be y. */
static void combine(const onda_krylov *k, double keep, double *y, const onda_complex *a, const double *x)
{
    if (k->columns == 1 && k->parts == 2 && keep == 1) {
        cblas_zaxpy(k->rows, a, x, 1, y, 1);
        return;
    }
    for (size_t row = 0, i = 0; row < (size_t)k->rows; row++)
        for (int32_t c = 0; c < k->columns; c++, i++) {
            if (k->parts == 1)
                y[i] = keep * y[i] + creal(a[c]) * x[i];
            else
                ((onda_complex *)y)[i] = keep * ((onda_complex *)y)[i] + a[c] * ((const onda_complex *)x)[i];
        }
}

static onda_status record(onda_history *history, double residual, onda_context *ctx)
{
    ONDA_TRY(ONDA_RESERVE(history->residuals, history->capacity, history->iterations + 1, ctx));
    history->residuals[history->iterations++] = residual;
    return onda_progress(ctx, "iterating", -1);
}

static double ratio(double a, double b)
{
    return b == 0 ? 0 : a / b;
}

/* The largest eigenvalue of the Lanczos matrix with T_ii = 1/a_i + b_{i-1}/a_{i-1}, T_{i,i+1} =
 * sqrt(b_i)/a_i. Overwrites the steps a and the ratios b. */
static double largest_ritz_value(int32_t n, double *a, double *b)
{
    double carried = 0;
    for (int32_t i = 0; i < n; i++) {
        const double inverse = ratio(1, a[i]);
        a[i] = inverse + carried;
        carried = b[i] * inverse;
        b[i] = sqrt(fabs(b[i])) * inverse;
    }
    return n > 0 && LAPACKE_dsterf_work(n, a, b) == 0 ? a[n - 1] : 0;
}

static onda_status run_cg(const onda_krylov *k, const double *b, double *x, onda_history *history,
                          onda_arena *arena)
{
    onda_context *ctx = arena->ctx;
    const size_t length = block_length(k);
    double *r = ONDA_TAKE(arena, double, length), *p = ONDA_TAKE(arena, double, length),
           *q = ONDA_TAKE(arena, double, length);
    double *steps = ONDA_TAKE(arena, double, k->max_iterations),
           *ratios = ONDA_TAKE(arena, double, k->max_iterations);
    if (!r || !p || !q || !steps || !ratios) return ONDA_EMEMORY;
    onda_complex first[ONDA_MAX_COLUMNS], energy[ONDA_MAX_COLUMNS], next[ONDA_MAX_COLUMNS],
        scale[ONDA_MAX_COLUMNS];
    double start[ONDA_MAX_COLUMNS], norm[ONDA_MAX_COLUMNS];
    memcpy(r, b, sizeof *r * length);
    ONDA_TRY(onda_column_norms(k, r, start, ctx));
    ONDA_TRY(k->precondition(k->state, r, p, ctx));
    ONDA_TRY(dots(k, r, p, first, ctx));
    memcpy(energy, first, sizeof energy);
    int32_t n = 0;
    for (bool done = false; !done && history->iterations < k->max_iterations; n++) {
        ONDA_TRY(k->apply(k->state, p, q, ctx));
        ONDA_TRY(dots(k, p, q, scale, ctx));
        for (int32_t c = 0; c < k->columns; c++) scale[c] = ratio(creal(energy[c]), creal(scale[c]));
        steps[n] = creal(scale[0]);
        combine(k, 1, x, scale, p);
        for (int32_t c = 0; c < k->columns; c++) scale[c] = -scale[c];
        combine(k, 1, r, scale, q);
        ONDA_TRY(k->precondition(k->state, r, q, ctx));
        ONDA_TRY(dots(k, r, q, next, ctx));
        ONDA_TRY(onda_column_norms(k, r, norm, ctx));
        double worst = 0;
        done = true;
        for (int32_t c = 0; c < k->columns; c++) {
            const double reduction = sqrt(fabs(ratio(creal(next[c]), creal(first[c]))));
            done = done && reduction * start[c] <= k->target[c] && norm[c] <= k->slack * k->target[c];
            worst = fmax(worst, reduction);
            scale[c] = ratio(creal(next[c]), creal(energy[c]));
            energy[c] = next[c];
        }
        ratios[n] = creal(scale[0]);
        combine(k, 1, q, scale, p);
        memcpy(p, q, sizeof *p * length);
        ONDA_TRY(record(history, worst, ctx));
    }
    history->lambda_max = fmax(history->lambda_max, largest_ritz_value(n, steps, ratios));
    return ONDA_OK;
}

onda_status onda_cg(const onda_krylov *problem, const double *b, double *x, onda_history *history,
                    onda_context *ctx)
{
    onda_arena arena = {.ctx = ctx};
    memset(x, 0, sizeof *x * block_length(problem));
    const onda_status status = run_cg(problem, b, x, history, &arena);
    onda_arena_release(&arena);
    return status;
}

/* Every small array has an entry for each column: [i * columns + c]. */
typedef struct {
    const onda_krylov *problem;
    double *basis[RESTART + 1];
    onda_complex *hessenberg[RESTART];     /* column j, made upper triangular by the rotations */
    onda_complex *cosine, *sine, *rotated; /* rotated is the right-hand side of the least-squares problem */
    double *scratch;
} arnoldi;

static onda_status normalise(const onda_krylov *k, double *v, onda_complex *length, onda_context *ctx)
{
    double norm[ONDA_MAX_COLUMNS];
    onda_complex inverse[ONDA_MAX_COLUMNS];
    ONDA_TRY(onda_column_norms(k, v, norm, ctx));
    for (int32_t c = 0; c < k->columns; c++) {
        length[c] = norm[c];
        inverse[c] = ratio(1, norm[c]);
    }
    combine(k, 0, v, inverse, v);
    return ONDA_OK;
}

/* basis[j + 1] = A P^-1 basis[j], orthonormalised by modified Gram-Schmidt. */
static onda_status extend_basis(arnoldi *a, int32_t j, onda_arena *arena)
{
    const onda_krylov *k = a->problem;
    double *v = a->basis[j + 1] = ONDA_TAKE(arena, double, block_length(k));
    onda_complex *h = a->hessenberg[j] = ONDA_TAKE(arena, onda_complex, (j + 2) * k->columns);
    if (!v || !h) return ONDA_EMEMORY;
    ONDA_TRY(k->precondition(k->state, a->basis[j], a->scratch, arena->ctx));
    ONDA_TRY(k->apply(k->state, a->scratch, v, arena->ctx));
    for (int32_t i = 0; i <= j; i++, h += k->columns) {
        onda_complex negated[ONDA_MAX_COLUMNS];
        ONDA_TRY(dots(k, a->basis[i], v, h, arena->ctx));
        for (int32_t c = 0; c < k->columns; c++) negated[c] = -h[c];
        combine(k, 1, v, negated, a->basis[i]);
    }
    return normalise(k, v, h, arena->ctx);
}

/* Applies Givens rotations to the new column j of column c's problem, and returns its residual. */
static double rotate(arnoldi *a, int32_t j, int32_t c)
{
    const int32_t stride = a->problem->columns, last = j * stride + c;
    onda_complex *h = a->hessenberg[j];
    for (int32_t i = c; i < last; i += stride) {
        const onda_complex upper = conj(a->cosine[i]) * h[i] + conj(a->sine[i]) * h[i + stride];
        h[i + stride] = a->cosine[i] * h[i + stride] - a->sine[i] * h[i];
        h[i] = upper;
    }
    const double length = hypot(cabs(h[last]), cabs(h[last + stride]));
    a->cosine[last] = length == 0 ? 1 : h[last] / length;
    a->sine[last] = length == 0 ? 0 : h[last + stride] / length;
    h[last] = length;
    a->rotated[last + stride] = -a->sine[last] * a->rotated[last];
    a->rotated[last] *= conj(a->cosine[last]);
    return cabs(a->rotated[last + stride]);
}

/* Preconditioned on the right, so that the residual it minimises is the true one. One cycle of RESTART steps.
 */
static onda_status run_gmres(const onda_krylov *k, const double *b, double *x, onda_history *history,
                             onda_arena *arena)
{
    const size_t length = block_length(k), columns = (size_t)k->columns;
    arnoldi a = {.problem = k,
                 .basis = {ONDA_TAKE(arena, double, length)},
                 .scratch = ONDA_TAKE(arena, double, length)};
    a.cosine = ONDA_TAKE(arena, onda_complex, RESTART * columns);
    a.sine = ONDA_TAKE(arena, onda_complex, RESTART * columns);
    a.rotated = ONDA_TAKE(arena, onda_complex, (RESTART + 1) * columns);
    if (!a.basis[0] || !a.scratch || !a.cosine || !a.sine || !a.rotated) return ONDA_EMEMORY;
    onda_complex start[ONDA_MAX_COLUMNS];
    memcpy(a.basis[0], b, sizeof *b * length);
    ONDA_TRY(normalise(k, a.basis[0], start, arena->ctx));
    memcpy(a.rotated, start, sizeof *start * columns);

    const double reached = history->iterations > 0 ? history->residuals[history->iterations - 1] : 1;
    int32_t n = 0;
    for (bool done = false; !done && n < RESTART && history->iterations < k->max_iterations; n++) {
        ONDA_TRY(extend_basis(&a, n, arena));
        double worst = 0;
        done = true;
        for (int32_t c = 0; c < k->columns; c++) {
            const double residual = rotate(&a, n, c);
            done = done && residual <= k->target[c];
            worst = fmax(worst, ratio(residual, creal(start[c])));
        }
        ONDA_TRY(record(history, reached * worst, arena->ctx));
    }

    memset(a.scratch, 0, sizeof *a.scratch * length);
    for (int32_t j = n - 1; j >= 0; j--) {
        onda_complex *y = a.rotated + (size_t)j * columns;
        for (size_t c = 0; c < columns; c++) {
            y[c] *= ratio(1, creal(a.hessenberg[j][(size_t)j * columns + c]));
            for (size_t i = c; i < (size_t)j * columns; i += columns)
                a.rotated[i] -= a.hessenberg[j][i] * y[c];
        }
        combine(k, 1, a.scratch, y, a.basis[j]);
    }
    return k->precondition(k->state, a.scratch, x, arena->ctx);
}

onda_status onda_gmres(const onda_krylov *problem, const double *b, double *x, onda_history *history,
                       onda_context *ctx)
{
    onda_arena arena = {.ctx = ctx};
    const onda_status status = run_gmres(problem, b, x, history, &arena);
    onda_arena_release(&arena);
    return status;
}
