#include "element/operator.h"

#include <string.h>

#include "element/assembly.h"
#include "element/kronecker.h"
#include "element/separable.h"

_Static_assert(ONDA_OPERATOR_SCRATCH >= ONDA_MAX_MODES * ONDA_MAX_MODES + ONDA_KRONECKER_SCRATCH,
               "a tensor and the iteration must fit");

/* With zero rows for the retained unknowns. */
static onda_status keep_boundary_block(onda_operator *op, const onda_matrix *block, onda_context *ctx)
{
    const int32_t size = op->condensed.schur.rows;
    ONDA_TRY(onda_matrix_init(&op->uncondensed, size, size, block->parts, ctx));
    onda_matrix_copy_lower(block, &op->uncondensed);
    onda_matrix_mirror(&op->uncondensed);
    return ONDA_OK;
}

static onda_status condense_dense(onda_operator *op, onda_frontal *a, const onda_operator_options *options,
                                  onda_matrix *block, onda_context *ctx)
{
    if (options->keeps_uncondensed) {
        ONDA_TRY(onda_matrix_init_lower(block, a->outer.rows, a->outer.parts, ctx));
        onda_matrix_copy_lower(&a->outer, block);
    }
    ONDA_TRY(onda_eliminate_frontal(a, options->growth_limit,
                                    options->has_loads ? ONDA_FEW_LOADS : ONDA_WITHOUT_LOADS, &op->condensed,
                                    ctx));
    onda_matrix_mirror(&op->condensed.schur);
    return options->keeps_uncondensed ? keep_boundary_block(op, block, ctx) : ONDA_OK;
}

onda_status onda_operator_init_dense(onda_operator *op, const int32_t degree[2],
                                     const onda_effective *effective, const onda_operator_options *options,
                                     onda_tables *tables, onda_context *ctx)
{
    *op = (onda_operator){.degree = {degree[0], degree[1]}};
    onda_frontal a;
    onda_matrix block = {0};
    onda_status status = onda_assemble_matrix(degree, effective, tables, &a, ctx);
    if (status == ONDA_OK) status = condense_dense(op, &a, options, &block, ctx);
    onda_frontal_clear(&a);
    onda_matrix_clear(&block);
    return status;
}

onda_status onda_operator_init(onda_operator *op, const int32_t degree[2], const onda_effective *effective,
                               const onda_operator_options *options, onda_tables *tables, onda_context *ctx)
{
    const onda_kronecker_options limits = {options->accuracy, 1, ONDA_KRONECKER_CHEAPER};
    onda_kronecker *solver = NULL;
    ONDA_TRY(onda_kronecker_condense(op, degree, effective, options, &limits, tables, &solver, ctx));
    op->iterative = solver;
    return solver ? ONDA_OK : onda_operator_init_dense(op, degree, effective, options, tables, ctx);
}

void onda_operator_clear(onda_operator *op)
{
    onda_kronecker_release(op->iterative);
    op->iterative = NULL;
    onda_elimination_clear(&op->condensed);
    onda_matrix_clear(&op->uncondensed);
}

/* Reorders a tensor: its boundary first, then its interior. */
static void split_tensor(const int32_t degree[2], const onda_complex *tensor, onda_complex *split)
{
    for (int32_t j = 0; j <= degree[1]; j++)
        for (int32_t i = 0; i <= degree[0]; i++) split[onda_layout_place(degree, i, j)] = *tensor++;
}

void onda_operator_condense(const onda_operator *op, const onda_complex *load, onda_complex *boundary,
                            onda_complex *scratch)
{
    if (op->is_separable) {
        onda_separable_condense(op, load, boundary, scratch);
        return;
    }
    const int32_t size = onda_boundary_size(op->degree);
    split_tensor(op->degree, load, scratch);
    for (int32_t i = 0; i < op->condensed.schur.rows; i++) boundary[i] = i < size ? scratch[i] : 0;
    onda_matrix_apply(&op->condensed.response, true, 2, (const double *)(scratch + size), 1,
                      (double *)boundary);
}

void onda_operator_extend(const onda_operator *op, const onda_complex *boundary, const onda_complex *load,
                          onda_complex *tensor, onda_complex *scratch)
{
    if (op->is_separable) {
        onda_separable_extend(op, boundary, load, tensor, scratch);
        return;
    }
    const int32_t size = onda_boundary_size(op->degree);
    onda_complex *interior = scratch + size;
    if (load) {
        split_tensor(op->degree, load, scratch);
        if (op->iterative)
            onda_kronecker_solve(op->iterative, interior, scratch + onda_tensor_size(op->degree));
        else
            onda_elimination_solve(&op->condensed, 1, interior, scratch + onda_tensor_size(op->degree));
    }
    onda_matrix_apply(&op->condensed.response, false, 2, (const double *)boundary, load ? 1 : 0,
                      (double *)interior);
    memcpy(scratch, boundary, sizeof *scratch * (size_t)size);
    for (int32_t j = 0; j <= op->degree[1]; j++)
        for (int32_t i = 0; i <= op->degree[0]; i++) *tensor++ = scratch[onda_layout_place(op->degree, i, j)];
}

/* Otherwise the columns go one by one, while the operator is in the cache. */
static bool takes_products(const onda_operator *op, const onda_operator_block *block)
{
    return block->columns > 1 && !op->is_separable && !op->iterative &&
           2 * block->columns * onda_tensor_size(op->degree) <= ONDA_OPERATOR_SCRATCH;
}

/* Copies the tensors to the scratch, as a row-major block in the order of split_tensor, or back. */
static void split_block(const int32_t degree[2], const onda_operator_block *block, bool back)
{
    onda_complex *entry = block->tensors;
    for (int32_t j = 0; j <= degree[1]; j++)
        for (int32_t i = 0; i <= degree[0]; i++, entry++) {
            onda_complex *row = block->scratch + (ptrdiff_t)block->columns * onda_layout_place(degree, i, j);
            for (size_t c = 0; c < (size_t)block->columns; c++)
                if (back)
                    entry[c * block->stride] = row[c];
                else
                    row[c] = entry[c * block->stride];
        }
}

void onda_operator_condense_block(const onda_operator *op, const onda_operator_block *block)
{
    const int32_t columns = block->columns, rows = op->condensed.schur.rows;
    if (!takes_products(op, block)) {
        for (int32_t c = 0; c < columns; c++) {
            onda_operator_condense(op, block->tensors + (size_t)c * block->stride, block->line,
                                   block->scratch);
            for (int32_t i = 0; i < rows; i++) block->boundary[c + columns * i] = block->line[i];
        }
        return;
    }
    const int32_t edge = columns * onda_boundary_size(op->degree);
    split_block(op->degree, block, false);
    for (int32_t i = 0; i < rows * columns; i++) block->boundary[i] = i < edge ? block->scratch[i] : 0;
    onda_matrix_apply(&op->condensed.response, true, 2 * columns, (const double *)(block->scratch + edge), 1,
                      (double *)block->boundary);
}

void onda_operator_extend_block(const onda_operator *op, const onda_operator_block *block)
{
    const int32_t columns = block->columns, size = onda_tensor_size(op->degree);
    if (!takes_products(op, block)) {
        for (int32_t c = 0; c < columns; c++) {
            onda_complex *own = block->tensors + (size_t)c * block->stride;
            for (int32_t i = 0; i < op->condensed.schur.rows; i++)
                block->line[i] = block->boundary[c + columns * i];
            onda_operator_extend(op, block->line, own, block->tensor, block->scratch);
            memcpy(own, block->tensor, sizeof *own * (size_t)size);
        }
        return;
    }
    const int32_t edge = columns * onda_boundary_size(op->degree);
    onda_complex *interior = block->scratch + edge;
    split_block(op->degree, block, false);
    onda_elimination_solve(&op->condensed, columns, interior, block->scratch + (ptrdiff_t)columns * size);
    onda_matrix_apply(&op->condensed.response, false, 2 * columns, (const double *)block->boundary, 1,
                      (double *)interior);
    memcpy(block->scratch, block->boundary, sizeof *interior * (size_t)edge);
    split_block(op->degree, block, true);
}
