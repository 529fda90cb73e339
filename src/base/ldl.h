/* ldl.h: a real or complex symmetric matrix as P L D L^T P^T, with solves at the speed of a matrix product.
 */
#ifndef ONDA_LDL_H
#define ONDA_LDL_H

#include "base/dense.h"

typedef struct {
    onda_matrix lower;   /* L, with each block on its diagonal inverted */
    onda_matrix inverse; /* of D: its diagonal, then its subdiagonal */
    int32_t *pivots;     /* as LAPACK's */
} onda_ldl;

/* Makes room, and leaves ldl->lower for the caller to fill. Clear *ldl afterwards, also on failure. */
onda_status onda_ldl_init(onda_ldl *ldl, int32_t n, int32_t parts, onda_context *ctx);
void onda_ldl_clear(onda_ldl *ldl);

/* Factors the lower triangle of ldl->lower, with rook pivoting. A pivot of exactly zero becomes `tiny`. */
onda_status onda_ldl_factor(onda_ldl *ldl, double tiny, onda_context *ctx);

/* b = A^-1 b, for `count` consecutive columns of A's own kind. */
void onda_ldl_solve(const onda_ldl *ldl, int32_t count, double *b);

/* Fills a zero matrix with A^-1. */
void onda_ldl_invert(const onda_ldl *ldl, onda_matrix *out);

#endif
