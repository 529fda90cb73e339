#include "solver/sparse/matrix.h"

#include "base/memory.h"

size_t onda_sparse_entry_count(const onda_sparse_matrix *matrix)
{
    size_t count = 0;
    for (int32_t c = 0; c < matrix->clique_count; c++) {
        const size_t n = (size_t)matrix->cliques[c].matrix->rows;
        count += matrix->is_unsymmetric ? n * (size_t)matrix->cliques[c].matrix->columns : n * (n + 1) / 2;
    }
    return count;
}

onda_status onda_fail_singular(onda_context *ctx)
{
    return onda_fail(
        ctx, ONDA_ESINGULAR,
        "the problem is singular: it is at a resonance, or nothing fixes the level of the solution");
}

onda_status onda_triplets_init(onda_triplets *out, const onda_sparse_matrix *matrix, int32_t base,
                               size_t spare, onda_context *ctx)
{
    *out = (onda_triplets){.count = onda_sparse_entry_count(matrix)};
    ONDA_TRY(onda_memory_check((double)out->count * (8 + 8 * matrix->parts), "the coarse matrix", ctx));
    out->row = ONDA_NEW(int32_t, out->count + spare, ctx);
    out->column = ONDA_NEW(int32_t, out->count + spare, ctx);
    out->value = ONDA_NEW(double, (out->count + spare) * (size_t)matrix->parts, ctx);
    if (!out->row || !out->column || !out->value) return ONDA_EMEMORY;
    const bool is_whole = matrix->is_unsymmetric;
    size_t next = 0;
    for (int32_t c = 0; c < matrix->clique_count; c++) {
        const onda_clique clique = matrix->cliques[c];
        for (int32_t j = 0; j < clique.matrix->columns; j++)
            for (int32_t i = is_whole ? 0 : j; i < clique.matrix->rows; i++, next++) {
                const int32_t row = clique.index[i],
                              column = (is_whole ? clique.column_index : clique.index)[j];
                out->row[next] = base + (is_whole ? row : onda_max(row, column));
                out->column[next] = base + (is_whole ? column : onda_min(row, column));
                onda_row_copy(out->value + next * (size_t)matrix->parts, onda_matrix_at(clique.matrix, i, j),
                              clique.matrix->parts);
            }
    }
    return ONDA_OK;
}

void onda_triplets_clear(onda_triplets *triplets)
{
    onda_free(triplets->row);
    onda_free(triplets->column);
    onda_free(triplets->value);
    *triplets = (onda_triplets){0};
}
