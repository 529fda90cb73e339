/* operator.h: one element's matrix, condensed to its boundary. Unknowns are ordered as in layout.h. */
#ifndef ONDA_OPERATOR_H
#define ONDA_OPERATOR_H

#include "base/elimination.h"
#include "element/layout.h"
#include "element/medium.h"

typedef struct {
    double growth_limit; /* past it, an interior resonance is retained rather than eliminated */
    bool has_loads;      /* onda_operator_extend will be given loads */
    bool keeps_uncondensed;
    double accuracy; /* of an interior that is solved by iteration */
} onda_operator_options;

typedef struct {
    int32_t degree[2];
    onda_elimination condensed; /* a separable operator has only `schur` and `retained` */
    onda_matrix uncondensed;    /* the boundary block before condensation, if asked for */

    struct onda_kronecker *iterative; /* NULL, or what solves the interior in place of the factors */

    /* A = term[XX] K (x) M + term[YY] M (x) K + term[BETA] M (x) M, with 1D stiffness K and mass M. */
    bool is_separable;
    onda_complex term[ONDA_TERMS];
    const onda_eigenbasis *basis[2];
    double growth_limit;
} onda_operator;

/* For constant effective coefficients with no cross term: O(p^3). Clear *op afterwards, also on failure. */
onda_status onda_operator_init_separable(onda_operator *op, const int32_t degree[2],
                                         const onda_complex term[ONDA_TERMS],
                                         const onda_operator_options *options, onda_tables *tables,
                                         onda_context *ctx);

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

#endif
