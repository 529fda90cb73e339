/* operator.h: one element's matrix, condensed to its boundary. Unknowns are ordered as in layout.h. */
#ifndef ONDA_OPERATOR_H
#define ONDA_OPERATOR_H

#include "element/separable.h"

/* For any coefficients, given on the quadrature grid: O(p^6). Clear *op afterwards, also on failure. */
onda_status onda_operator_init_dense(onda_operator *op, const int32_t degree[2],
                                     const onda_effective *effective, const onda_operator_options *options,
                                     onda_tables *tables, onda_context *ctx);

/* The same by the Kronecker form where that is cheaper, at high degree; otherwise dense. */
onda_status onda_operator_init(onda_operator *op, const int32_t degree[2], const onda_effective *effective,
                               const onda_operator_options *options, onda_tables *tables, onda_context *ctx);

void onda_operator_clear(onda_operator *op);

/* The two calls below need this many complex numbers of scratch. */
enum { ONDA_OPERATOR_SCRATCH = 4 * ONDA_MAX_MODES * ONDA_MAX_MODES + 3 * ONDA_MAX_POINTS * ONDA_MAX_POINTS };

/* The boundary load that is equivalent to a tensor of moments. */
void onda_operator_condense(const onda_operator *op, const onda_complex *load, onda_complex *boundary,
                            onda_complex *scratch);

/* The tensor that has these boundary values and solves the interior equations, with a load unless NULL. */
void onda_operator_extend(const onda_operator *op, const onda_complex *boundary, const onda_complex *load,
                          onda_complex *tensor, onda_complex *scratch);

/* The same two for several tensors, `stride` apart. Their boundary vectors are the columns of a row-major
 * block. Extending overwrites the loads with the tensors. */
typedef struct {
    int32_t columns;
    size_t stride;
    onda_complex *tensors, *boundary;
    onda_complex *line, *tensor, *scratch; /* room for one boundary vector, one tensor, and the scratch */
} onda_operator_block;

void onda_operator_condense_block(const onda_operator *op, const onda_operator_block *block);
void onda_operator_extend_block(const onda_operator *op, const onda_operator_block *block);

#endif
