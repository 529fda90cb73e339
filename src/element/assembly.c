/* With N and D the basis and its slope at the Gauss points, the entry for N_i N_j and N_k N_l is
 *
 *   sum over v-points b and four pairings s of  G_s[(i, k), b] H_s[b, (j, l)],
 *
 *   s = 0:  G = sum_a (xx D_i D_k + beta N_i N_k),  H = N_j N_l
 *   s = 1:  G = sum_a yy N_i N_k,                   H = D_j D_l
 *   s = 2:  G = sum_a xy D_i N_k,                   H = N_j D_l
 *   s = 3:  G = sum_a xy N_i D_k,                   H = D_j N_l
 *
 * with the weights folded into the coefficients. The outer sum is one product for each l, over j >= l. */
#include "element/assembly.h"

#include <cblas.h>

#include "base/memory.h"
#include "element/layout.h"

typedef struct {
    const int32_t *degree;
    const onda_effective *effective;
    const onda_rule *u, *v;
    int32_t parts, pairings;
    double *pairs, *weighted; /* scratch of add_inner_sum */
    double *inner;            /* G: rows (i, k, part), columns (s, b) */
} assembler;

static bool any_nonzero(const onda_complex *value, int32_t count, bool imaginary_only)
{
    for (int32_t i = 0; i < count; i++)
        if (cimag(value[i]) != 0 || (!imaginary_only && creal(value[i]) != 0)) return true;
    return false;
}

static void add_inner_sum(const assembler *w, int32_t pairing, int32_t coefficient, const double *left,
                          const double *right)
{
    const int32_t n = w->degree[0] + 1, qu = w->u->n, qv = w->v->n, rows = n * n * w->parts;
    for (int32_t a = 0; a < qu; a++)
        for (int32_t k = 0; k < n; k++)
            for (int32_t i = 0; i < n; i++)
                w->pairs[i + n * (k + n * a)] = left[a + qu * i] * right[a + qu * k];
    for (int32_t part = 0; part < w->parts; part++) {
        const double *value = (const double *)w->effective->value[coefficient] + part;
        for (int32_t b = 0; b < qv; b++)
            for (int32_t a = 0; a < qu; a++)
                w->weighted[a + qu * b] = w->u->weight[a] * w->v->weight[b] * *onda_row(value, 2, a + qu * b);
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n * n, qv, qu, 1, w->pairs, n * n, w->weighted,
                    qu, 1, onda_row(onda_row(w->inner, rows, pairing * qv), n * n, part), rows);
    }
}

/* Writes the entries of rows (i, j) and columns (k, l), given as block[i + n k + n^2 part]. */
static void store_block(const assembler *w, int32_t j, int32_t l, const double *block, onda_matrix *out)
{
    const int32_t n = w->degree[0] + 1;
    int32_t row[ONDA_MAX_MODES];
    for (int32_t i = 0; i < n; i++) row[i] = onda_layout_place(w->degree, i, j);
    for (int32_t k = 0; k < n; k++) {
        const int32_t column = onda_layout_place(w->degree, k, l);
        for (int32_t i = 0; i < n; i++) {
            double *entry = onda_matrix_at(out, onda_max(row[i], column), onda_min(row[i], column));
            entry[0] = block[i + n * k];
            if (w->parts == 2) entry[1] = block[i + n * (k + n)];
        }
    }
}

static onda_status assemble(assembler *w, onda_matrix *out, onda_arena *arena)
{
    const int32_t nu = w->degree[0] + 1, nv = w->degree[1] + 1, qu = w->u->n, qv = w->v->n;
    const int32_t rows = nu * nu * w->parts, depth = w->pairings * qv;
    w->pairs = ONDA_TAKE(arena, double, nu *nu *qu);
    w->weighted = ONDA_TAKE(arena, double, qu *qv);
    w->inner = ONDA_TAKE(arena, double, rows *depth);
    double *outer = ONDA_TAKE(arena, double, depth *nv), *blocks = ONDA_TAKE(arena, double, rows *nv);
    if (!w->pairs || !w->weighted || !w->inner || !outer || !blocks) return ONDA_EMEMORY;
    ONDA_TRY(onda_matrix_init(out, nu * nv, nu * nv, w->parts, arena->ctx));

    add_inner_sum(w, 0, ONDA_XX, w->u->slope, w->u->slope);
    add_inner_sum(w, 0, ONDA_BETA, w->u->basis, w->u->basis);
    add_inner_sum(w, 1, ONDA_YY, w->u->basis, w->u->basis);
    if (w->pairings == 4) {
        add_inner_sum(w, 2, ONDA_XY, w->u->slope, w->u->basis);
        add_inner_sum(w, 3, ONDA_XY, w->u->basis, w->u->slope);
    }
    const double *const of_j[4] = {w->v->basis, w->v->slope, w->v->basis, w->v->slope};
    const double *const of_l[4] = {w->v->basis, w->v->slope, w->v->slope, w->v->basis};
    for (int32_t l = 0; l < nv; l++) {
        for (int32_t j = l; j < nv; j++)
            for (int32_t s = 0; s < (w->pairings == 4 ? 4 : 2); s++)
                for (int32_t b = 0; b < qv; b++)
                    outer[b + qv * s + depth * (j - l)] = of_j[s][b + qv * j] * of_l[s][b + qv * l];
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, nv - l, depth, 1, w->inner, rows, outer,
                    depth, 0, blocks, rows);
        for (int32_t j = l; j < nv; j++) store_block(w, j, l, onda_row(blocks, rows, j - l), out);
    }
    return ONDA_OK;
}

onda_status onda_assemble_matrix(const int32_t degree[2], const onda_effective *effective,
                                 onda_tables *tables, onda_matrix *out, onda_context *ctx)
{
    const int32_t count = effective->n[0] * effective->n[1];
    *out = (onda_matrix){0};
    assembler w = {
        .degree = degree,
        .effective = effective,
        .u = onda_tables_rule(tables, effective->n[0], ctx),
        .v = onda_tables_rule(tables, effective->n[1], ctx),
        .parts = any_nonzero(effective->value[0], ONDA_TERMS * count, true) ? 2 : 1,
        .pairings = any_nonzero(effective->value[ONDA_XY], count, false) ? 4 : 2,
    };
    if (!w.u || !w.v) return ONDA_EMEMORY;
    onda_arena arena = {.ctx = ctx};
    const onda_status status = assemble(&w, out, &arena);
    onda_arena_release(&arena);
    return status;
}

onda_status onda_assemble_load(const int32_t degree[2], const onda_effective *effective, onda_tables *tables,
                               onda_complex *load, onda_context *ctx)
{
    const int32_t qu = effective->n[0], qv = effective->n[1];
    const onda_rule *u = onda_tables_rule(tables, qu, ctx), *v = onda_tables_rule(tables, qv, ctx);
    onda_complex *weighted = u && v ? ONDA_NEW(onda_complex, 3 * qu * qv, ctx) : NULL;
    if (!weighted) return ONDA_EMEMORY;
    for (int32_t b = 0; b < qv; b++)
        for (int32_t a = 0; a < qu; a++)
            weighted[a + qu * b] = u->weight[a] * v->weight[b] * effective->value[ONDA_F][a + qu * b];
    onda_tensor_apply((onda_factor){u->basis, degree[0] + 1, qu, qu, true},
                      (onda_factor){v->basis, degree[1] + 1, qv, qv, true}, weighted,
                      weighted + (size_t)qu * (size_t)qv, load);
    onda_free(weighted);
    return ONDA_OK;
}
