/* closed.h: K with a closure. With u = P v for the unknowns v that are not tied, and Q the same for test
 * functions, it is
 *
 *     [ Q^T K P       Q^T shape c ]
 *     [ weight^T P    -d          ],   c / d = admittance,  max(|c|, |d|) = 1.
 */
#ifndef ONDA_SOLVER_DUAL_PRIMAL_CLOSED_H
#define ONDA_SOLVER_DUAL_PRIMAL_CLOSED_H

#include "base/memory.h"
#include "solver/closure.h"
#include "solver/sparse/sparse.h"

/* An entry of P, and the one of Q in its place. */
typedef struct {
    int32_t column;
    onda_complex trial, test;
} onda_closed_term;

typedef struct {
    int32_t open_size, size; /* of K without the closure, and with it */
    int32_t *first;          /* row i of P has the terms first[i] to first[i + 1] */
    onda_closed_term *terms;
    onda_sparse *factors;
    onda_arena arena;
} onda_closed;

/* Factors it, and leaves the symmetric K as it was. row_of gives the row of each of the closure's unknowns,
 * or -1 if it is fixed. Collective. Clear *out afterwards, also on failure. */
onda_status onda_closed_init(onda_closed *out, const onda_sparse_matrix *open, const int32_t *row_of,
                             const onda_closure *closure, onda_backend backend, onda_context *ctx);
void onda_closed_clear(onda_closed *closed);

/* As onda_sparse_solve, for a complex block with the rows of the symmetric K. */
onda_status onda_closed_solve(const onda_closed *closed, int32_t width, double *x, onda_context *ctx);

#endif
